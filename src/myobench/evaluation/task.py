"""What an experiment is given: its settings, and each subject's data on demand."""

import json
import logging
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import xarray as xr

from myobench.config.arms import Arm
from myobench.config.protocols import Windows
from myobench.config.recipes import Recipe
from myobench.datasets.ragged import select_subject, subjects_of
from myobench.errors import MyobenchError, UnsupportedError
from myobench.evaluation.runs import Omission, Outcome
from myobench.evaluation.splits import LeakError
from myobench.evaluation.window_table import WindowTable, stored_table, window_table
from myobench.features.catalogue import Entry, expand
from myobench.features.memory import EARLIER, SENSOR
from myobench.features.windowing import RUN_VALUES

log = logging.getLogger(__name__)
Item = TypeVar("Item")

PROGRESS_SECONDS = 10
RECORDED = "as recorded"  # among `signals`, the unfiltered one; no filter chain can have this name


class Shards:
    """Lazily opened files of one stage, found by subject."""

    def __init__(self, shards: Sequence[xr.Dataset] = ()) -> None:
        for shard in shards:
            for coordinate in shard.coords.values():
                coordinate.variable.load()
        self.by_subject = {subject: shard for shard in shards for subject in subjects_of(shard)}


@dataclass(frozen=True)
class Task:
    subjects: Sequence[str]  # those to test; `features` may hold others to train on
    seed: int
    features: Shards = field(default_factory=Shards)
    signals: Mapping[str, Shards] = field(default_factory=dict)  # filtered, by the chain's name
    earlier: Mapping[str, Sequence[Outcome]] = field(default_factory=dict)  # see `Part.after`
    room: int = 0  # for so many values of `fresh_rows`, where a job asks for the same ones again
    _kept: dict[str, WindowTable] = field(default_factory=dict, init=False, repr=False)
    # A sweep asks for one subject's signal many times in a row.
    _latest: dict[tuple[str, str], xr.Dataset] = field(default_factory=dict, init=False, repr=False)

    def channels(self) -> list[str]:
        stages = [self.features, *self.signals.values()]
        shard = next(shard for stage in stages for shard in stage.by_subject.values())
        return shard["channel"].values.tolist()

    def cohort(self) -> list[str]:
        """Every subject that the job can read, whether tested or not."""
        stages = [self.features, *self.signals.values()]
        return next((list(stage.by_subject) for stage in stages if stage.by_subject), [])

    def check_features(self, recipe: Recipe, windows: Windows) -> None:
        """Refuse stored features that another recipe or other windows gave."""
        own_features = expand(recipe.features) if recipe.reads_emg else ()
        wanted = list(dict.fromkeys(spec.name for spec in own_features))
        for shard in self.features.by_subject.values():
            labels = dict.fromkeys(shard["feature"].values.tolist())
            of_emg = [label for label in labels if not label.startswith((SENSOR, EARLIER))]
            stored = list(dict.fromkeys(label.partition("(")[0] for label in of_emg))
            remedy = "Compute them with window_features(signal, arm.windows, arm.recipe)."
            if stored != wanted:
                raise MyobenchError(
                    f"the features are {', '.join(stored)}, but the recipe's are "
                    f"{', '.join(wanted)}. {remedy}"
                )
            if (own := Windows(**json.loads(shard.attrs["windows"]))) != windows:
                raise MyobenchError(
                    f"the features' windows have {own}, but the arm's have {windows}. {remedy}"
                )

    def rows(self, subject: str) -> WindowTable:
        return stored_table(self.features.by_subject[subject], subject)

    def signal(self, subject: str, filters: str) -> xr.Dataset:
        return select_subject(self.signals[filters].by_subject[subject], subject)

    def fresh_rows(
        self,
        subject: str,
        recipe: Recipe,
        windows: Windows,
        channels: Sequence[int] | None = None,
        features: Sequence[Entry] = (),
    ) -> WindowTable:
        """The recipe's features, or else `features`, computed now from these channels alone."""
        asked = repr((subject, recipe, windows, channels, features)) if self.room else ""
        if (rows := self._kept.get(asked)) is None:
            rows = self._computed(subject, recipe, windows, channels, features)
            # A window's description weighs about as much as twenty values.
            tables = [rows, *self._kept.values()]
            if sum(len(each) * (len(each.columns) + 20) for each in tables) < self.room:
                self._kept[asked] = rows
        return rows

    def _computed(
        self,
        subject: str,
        recipe: Recipe,
        windows: Windows,
        channels: Sequence[int] | None,
        features: Sequence[Entry],
    ) -> WindowTable:
        if (key := (subject, recipe.filters)) not in self._latest:
            self._latest.clear()
            signal = self.signal(*key)
            self._latest[key] = signal.compute() if signal["emg"].size <= RUN_VALUES else signal
        signal = self._latest[key]
        if channels is not None:
            signal = signal.isel(channel=list(channels))
        return window_table(signal, windows, features or recipe, subject)


def borrowed_name(dataset: str, filters: str) -> str:
    """The key of another data set's filtered signal in `Task.signals`."""
    return f"{dataset}/{filters}"


def omission(subject: str, condition: dict[str, Any], error: UnsupportedError) -> Omission:
    """The record of a run that this error prevented."""
    stops = isinstance(error, LeakError)
    return Omission(subject, condition, str(error), stops, error.kind, error.option)


def by_subject(
    subjects: Sequence[str], arm: Arm, work: Callable[[str], Iterable[Outcome]]
) -> Iterator[Outcome]:
    """Each subject's outcomes, or else the reason why there are none."""
    for subject in with_progress(subjects, "subjects"):
        try:
            yield from list(work(subject))
        except UnsupportedError as error:
            yield omission(subject, arm.condition, error)


def with_progress(items: Sequence[Item], what: str) -> Iterator[Item]:
    """Yield the items, and say now and then how far the work has come."""
    reported = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - reported > PROGRESS_SECONDS:
            log.info("%d of %d %s done", done, len(items), what)
            reported = time.monotonic()
        yield item
