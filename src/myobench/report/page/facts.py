"""What was recorded, counted from the stored data set, and how the stored runs divided it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import pandas as pd
import xarray as xr

from myobench.config.protocols import Splits
from myobench.datasets.capture import BLOCK, PAUSE
from myobench.datasets.ragged import capture_table, factors_of
from myobench.evaluation.evidence import by_subject
from myobench.evaluation.runs import Run
from myobench.report.wording import count, listed

UNITS_LISTED = 4


@dataclass(frozen=True)
class Facts:
    """Of the subjects that are not excluded. Durations are in `seconds`."""

    cuts: pd.DataFrame  # a row for each repetition, block or pause
    captures: pd.DataFrame
    factors: Sequence[str]

    @property
    def made(self) -> pd.DataFrame:
        """The cuts that are no pauses."""
        return self.cuts[self.cuts["cut"] != PAUSE]

    @property
    def in_blocks(self) -> list[str]:
        """The movements of which some recording was cut into blocks."""
        return list(self.made["movement"][self.made["cut"] == BLOCK].unique())

    @property
    def part(self) -> str:
        """The word for what `repetition` numbers."""
        return "block" if len(self.made) and (self.made["cut"] == BLOCK).all() else "repetition"

    def unit_of(self, splits: Splits, run: Run) -> str:
        """What the run's split went by, as `evaluation.splits.split_column` decided it."""
        if splits.by not in ("auto", "repetition"):
            return splits.by
        own = self.cuts[self.cuts["subject"] == run.subject]
        own = own if len(own) else self.cuts
        own = own[own["session"].isin(splits.sessions)] if splits.sessions else own
        once = own["repetition"].nunique() <= 1
        if own["session"].nunique() > 1 and (splits.by == "auto" or once):
            return "session"
        return "time" if splits.by == "auto" and once and run.continuous else "repetition"

    def levels(self, unit: str, stored: str) -> list[str]:
        """The names on one side of a split. A run stores them joined by spaces."""
        if unit == "repetition" or unit not in self.cuts:
            return stored.split()
        return [name for name in self.cuts[unit].unique() if f" {name} " in f" {stored} "]

    def named(self, unit: str, names: Sequence[str]) -> str | None:
        """A side of a split in words, such as "sessions pre and post"; None if it is long."""
        noun = self.part if unit == "repetition" else unit
        if len(names) == 1:
            return f"{noun} {names[0]}"
        numbers = [int(name) for name in names if name.isdecimal()]
        if len(numbers) == len(names) > 2 and numbers[-1] - numbers[0] == len(names) - 1:
            return f"{noun}s {names[0]} to {names[-1]}"
        return f"{noun}s {listed(names)}" if 0 < len(names) <= UNITS_LISTED else None


def facts_of(shards: Sequence[xr.Dataset], subjects: Collection[str]) -> Facts:
    """Reads the labels of these stored data sets, and none of their samples."""
    factors, rate = factors_of(shards[0]), shards[0].attrs["sampling_rate"]
    names = ["subject", "session", "movement", "repetition", "cut", "length", *factors]
    cuts = pd.concat(pd.DataFrame({name: each[name].values for name in names}) for each in shards)
    captures = pd.concat(map(capture_table, shards))

    def used(frame: pd.DataFrame) -> pd.DataFrame:
        return frame[frame["subject"].isin(subjects)].assign(seconds=lambda f: f["length"] / rate)

    return Facts(used(cuts), used(captures[~captures["background"]]), factors)


def say_split(facts: Facts, splits: Splits, runs: Sequence[Run]) -> str:
    """A sentence on what trained and what tested in these runs of one condition."""
    unit = facts.unit_of(splits, runs[0])
    noun = {"repetition": facts.part, "session": "session", "time": "stretch"}.get(unit)
    many = {None: f"levels of {unit}", "stretch": "stretches of time"}.get(noun, f"{noun}s")
    folds = sorted({len({run.trial for run in own}) for own in by_subject(runs).values()})
    number = str(folds[0]) if len(folds) == 1 else f"{folds[0]} to {folds[-1]}"
    whose = {
        "own": f"Each {splits.each or 'subject'}'s model was",
        "others": "Each subject's model came from other subjects, and was",
        "pooled": "One model for all subjects was",
    }[splits.subjects]
    whose = whose.replace("capture", "recording")
    sides = {(run.train, run.test) for run in runs}
    trained, tested = (facts.levels(unit, side) for side in min(sides))
    train, test = facts.named(unit, trained), facts.named(unit, tested)
    apart = not set(trained) & set(tested) or splits.subjects != "own"
    if splits.kind == "first_half" and unit == "time":
        how = "trained on the first half of the time and tested on the second"
    elif len(sides) == 1 and apart and train and test:
        how = f"trained on {train} and tested on {test}"
    elif len(sides) == 1 and _interleaved(runs[0]):
        how = f"trained on {many} {listed(runs[0].train.split())} and tested on the others"
    elif splits.kind == "first_half":
        how = f"trained on the first half of the {many} and tested on the others"
    elif splits.kind == "leave_one_out":
        one = noun or f"level of {unit}"
        how = f"cross-validated by leaving one {one} out ({number} folds)"
    else:
        kind = "random half" if splits.kind == "random_halves" else "fixed"
        times = count(1, f"{kind} split") if folds == [1] else f"{number} {kind} splits"
        how = f"trained and tested on {times} of the {many}"
    only = {"session": splits.sessions, **splits.where}
    within = [f"{name} {listed(levels)}" for name, levels in only.items() if levels]
    return f"{whose} {how}{f', within {listed(within)}' if within else ''}."


def _interleaved(run: Run) -> bool:
    train, test = run.train.split(), run.test.split()
    numbered = train and test and all(name.isdecimal() for name in (*train, *test))
    return bool(numbered and not set(train) & set(test) and int(train[-1]) > int(test[0]))
