"""Stored predictions. Every table, statistic and figure derives from these."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from myobench.evaluation.targets import Classes, Continuous, Target
from myobench.signal.frame_storage import frame_coordinates, join_frames, stored_frame
from myobench.storage import open_stored, save

PER_DECISION = {"truth": np.int16, "predicted": np.int16, "window": np.int32}
NOT_LABELS = (*PER_DECISION, "frame", "probabilities")


@dataclass(frozen=True, eq=False)
class Run:
    """The decisions of one fitted model on one subject's test windows.

    With a `continuous` target, `truth` and `predicted` are (decision, output) in its units.
    """

    subject: str
    condition: dict[str, Any]
    classes: tuple[str, ...]
    truth: NDArray[Any]  # positions in `classes`
    predicted: NDArray[Any]  # the same, or -1 for no decision
    window: NDArray[np.integer]  # each window's number within its subject
    trial: int = 1
    train: str = ""
    test: str = ""
    details: dict[str, Any] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)  # CPU time; never enters a table
    recordings: Sequence[int] = ()  # the decisions that each test recording gave, in turn
    frame: pd.DataFrame | None = None  # the windows' rows of the table; earlier releases kept none
    continuous: Continuous | None = None
    probabilities: NDArray[np.floating] | None = None  # (decision, class); never stored

    @property
    def target(self) -> Target:
        return self.continuous or Classes(self.classes)

    def score(self, metric: str | None = None) -> float:
        """One of the target's `metrics`; by default the first, which is accuracy or R²."""
        target = self.target
        return target.score(self.truth, self.predicted, metric or target.metrics[0])

    def chance(self, metric: str | None = None) -> float:
        """What a model that ignores the signal would score."""
        target = self.target
        return target.chance(self.truth, metric or target.metrics[0])

    @property
    def scores(self) -> dict[str, float]:
        """What every table of this target gives: the accuracy, or all of a regression's scores."""
        metrics = self.target.metrics if self.continuous else self.target.metrics[:1]
        return {metric: self.score(metric) for metric in metrics}

    @property
    def accuracy(self) -> float:
        """The share of test windows classified rightly, in percent."""
        return self.score("accuracy")


@dataclass(frozen=True)
class Omission:
    """A run that could not be made. With `stops`, the experiment gives no table at all."""

    subject: str
    condition: dict[str, Any]
    reason: str
    stops: bool = False
    kind: str | None = None  # these two are the error's
    option: str | None = None


Outcome = Run | Omission


def save_outcomes(outcomes: Iterable[Outcome], path: Path) -> None:
    """Write one NetCDF file. Runs that tested the same windows share their rows of the frame."""
    outcomes = list(outcomes)
    runs = [outcome for outcome in outcomes if isinstance(outcome, Run)]
    omissions = [asdict(outcome) for outcome in outcomes if isinstance(outcome, Omission)]
    frames, first_rows = _distinct_frames(runs)
    labels = [_labels(run) | {"first_row": row} for run, row in zip(runs, first_rows, strict=True)]
    stored = xr.Dataset(
        {name: _joined(runs, name) for name in PER_DECISION},
        coords={
            "subject": ("run", np.array([run.subject for run in runs], dtype=str)),
            "decisions": ("run", np.array([len(run.truth) for run in runs], dtype=np.int64)),
            "labels": ("run", np.array([json.dumps(each) for each in labels], dtype=object)),
        },
        attrs={"omissions": json.dumps(omissions)},
    )
    if frames:
        described = join_frames(frames).drop(columns="fingerprint", errors="ignore")
        stored = stored.assign(frame_coordinates(described, "row"))
    save(stored if runs else stored.drop_vars("labels"), path)


def _labels(run: Run) -> dict[str, Any]:
    labels = {key: value for key, value in vars(run).items() if key not in NOT_LABELS}
    return labels | {"continuous": run.continuous and asdict(run.continuous)}


def _joined(runs: Sequence[Run], name: str) -> xr.Variable:
    if runs and getattr(runs[0], name).ndim > 1:
        values = np.concatenate([getattr(run, name) for run in runs], dtype=np.float32)
        return xr.Variable(("decision", "output"), values)
    values = np.concatenate([np.empty(0, np.int8), *(getattr(run, name) for run in runs)])
    return xr.Variable("decision", values.astype(PER_DECISION[name]))


def _distinct_frames(runs: Sequence[Run]) -> tuple[list[pd.DataFrame], list[int | None]]:
    """The frames to store end to end, and the row at which each run's begins."""
    frames: list[pd.DataFrame] = []
    by_object: dict[int, int] = {}
    by_content: dict[tuple[str, bytes], int] = {}
    for run in runs:
        if run.frame is not None and id(run.frame) not in by_object:
            places = [run.frame[name].to_numpy(float) for name in ("start", "time", "window")]
            key = run.subject, np.array(places).tobytes()
            if key not in by_content:
                by_content[key] = sum(map(len, frames))
                frames.append(run.frame)
            by_object[id(run.frame)] = by_content[key]
    return frames, [by_object.get(id(run.frame)) for run in runs]


def load_outcomes(paths: Iterable[Path]) -> list[Outcome]:
    """What `save_outcomes` of this or an earlier release wrote to these files."""
    outcomes: list[Outcome] = []
    for path in paths:
        with open_stored(path) as stored:
            outcomes += _stored_runs(stored) if stored.sizes["run"] else []
            outcomes += [Omission(**each) for each in json.loads(stored.attrs["omissions"])]
    return outcomes


def _stored_runs(stored: xr.Dataset) -> Iterator[Run]:
    counts = stored["decisions"].values
    arrays = {name: np.split(stored[name].values, counts.cumsum()[:-1]) for name in PER_DECISION}
    described = stored_frame(stored) if "frame" in stored else pd.DataFrame()
    frames: dict[int, pd.DataFrame] = {}
    for position, text in enumerate(stored["labels"].values):
        labels = json.loads(text)
        labels["classes"] = tuple(labels["classes"])
        if target := labels.get("continuous"):
            labels["continuous"] = Continuous(**{key: tuple(own) for key, own in target.items()})
        if (first := labels.pop("first_row", None)) is not None:
            if first not in frames:
                rows = described.iloc[first : first + counts[position]]
                frames[first] = rows.reset_index(drop=True)
            labels["frame"] = frames[first]
        yield Run(**labels | {name: parts[position] for name, parts in arrays.items()})
