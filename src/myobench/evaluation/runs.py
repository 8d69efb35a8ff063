"""Stored predictions. Every table, statistic and figure derives from these."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from myobench.storage import open_stored, save

PER_DECISION = {"truth": np.int16, "predicted": np.int16, "window": np.int32}


@dataclass(frozen=True, eq=False)
class Run:
    """The decisions of one fitted model on one subject's test windows."""

    subject: str
    condition: dict[str, Any]
    classes: tuple[str, ...]
    truth: NDArray[np.integer]  # positions in `classes`
    predicted: NDArray[np.integer]  # the same, or -1 for no decision
    window: NDArray[np.integer]  # each window's number within its subject
    trial: int = 1
    train: str = ""
    test: str = ""
    details: dict[str, Any] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)  # CPU time; never enters a table
    recordings: Sequence[int] = ()  # the decisions that each test recording gave, in turn

    @property
    def accuracy(self) -> float:
        """The share of test windows classified rightly, in percent."""
        return 100 * int(np.count_nonzero(self.truth == self.predicted)) / len(self.truth)


@dataclass(frozen=True)
class Omission:
    """A run that could not be made. With `stops`, the experiment gives no table at all."""

    subject: str
    condition: dict[str, Any]
    reason: str
    stops: bool = False


Outcome = Run | Omission


def save_outcomes(outcomes: Iterable[Outcome], path: Path) -> None:
    outcomes = list(outcomes)
    runs = [outcome for outcome in outcomes if isinstance(outcome, Run)]
    omissions = [asdict(outcome) for outcome in outcomes if isinstance(outcome, Omission)]
    labels = [{k: v for k, v in vars(run).items() if k not in PER_DECISION} for run in runs]
    stored = xr.Dataset(
        {
            name: ("decision", np.concatenate([[], *(getattr(r, name) for r in runs)]).astype(kind))
            for name, kind in PER_DECISION.items()
        },
        coords={
            "subject": ("run", np.array([run.subject for run in runs], dtype=str)),
            "decisions": ("run", np.array([len(run.truth) for run in runs], dtype=np.int64)),
            "labels": ("run", np.array([json.dumps(each) for each in labels], dtype=object)),
        },
        attrs={"omissions": json.dumps(omissions)},
    )
    save(stored if runs else stored.drop_vars("labels"), path)


def load_outcomes(paths: Iterable[Path]) -> list[Outcome]:
    outcomes: list[Outcome] = []
    for path in paths:
        with open_stored(path) as stored:
            ends = np.cumsum(stored["decisions"].values)
            arrays = {name: np.split(stored[name].values, ends[:-1]) for name in PER_DECISION}
            for position, text in enumerate(stored["labels"].values if len(ends) else ()):
                labels = json.loads(text)
                labels["classes"] = tuple(labels["classes"])
                labels |= {name: parts[position] for name, parts in arrays.items()}
                outcomes.append(Run(**labels))
            outcomes += [Omission(**each) for each in json.loads(stored.attrs["omissions"])]
    return outcomes
