"""What trains and what tests in a use protocol, for each subject."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from myobench.config.arms import Arm
from myobench.datasets.ragged import select_recordings
from myobench.errors import UnsupportedError, suggest
from myobench.evaluation.folds import Fold, own_folds
from myobench.evaluation.task import Task, borrowed_name
from myobench.evaluation.window_table import WindowTable, join, window_table
from myobench.experiments.use_protocols import UseProtocol
from myobench.signal.windows import NONE

MOST_TURNS = 8  # with more movements than this, several are left out at once


@dataclass(frozen=True, eq=False)
class Trial:
    """One model's training rows, and the windows that it then decides on.

    `tests` are named for the method of `use_scores.Decisions` that scores them.
    """

    fold: Fold
    tests: dict[str, WindowTable]
    background: np.ndarray | None = None  # rows of features that teach the guard


class Trials:
    """A protocol's trials, with one arm's features on these `channels` (by default all)."""

    def __init__(
        self,
        task: Task,
        arm: Arm,
        protocol: UseProtocol,
        rest: str | None,
        channels: Sequence[int] | None = None,
    ) -> None:
        self._arm, self._protocol, self._rest, self._channels = arm, protocol, rest, channels
        self._own = self._task = task
        if protocol.trains_on:
            lent = task.signals[borrowed_name(protocol.trains_on, arm.recipe.filters)]
            self._task = Task(list(lent.by_subject), task.seed, signals={arm.recipe.filters: lent})
        self.subjects = self._task.subjects

    def of(self, subject: str) -> Iterator[Trial]:
        """Raises `UnsupportedError` if the subject's data do not allow the protocol."""
        kinds = {"idle": self._idle, "untrained": self._untrained, "continuous": self._continuous}
        return kinds[self._protocol.kind](subject)

    def _rows(self, subject: str) -> WindowTable:
        return self._task.fresh_rows(subject, self._arm.recipe, self._arm.windows, self._channels)

    def _folds(self, rows: WindowTable) -> Iterator[Fold]:
        return own_folds(rows, self._arm, self._task.seed)

    def _idle(self, subject: str) -> Iterator[Trial]:
        spared, idle = self._activities if self._protocol.trains_on else self._background(subject)
        background = spared.values if self._protocol.learns_background else None
        for fold in self._folds(self._rows(subject)):
            if fold.train.columns != idle.columns or fold.train.rate != idle.rate:
                raise UnsupportedError("the two data sets differ in their channels or their rate")
            yield Trial(fold, {"meant": fold.test, "idle": idle}, background)

    @cached_property
    def _activities(self) -> tuple[WindowTable, WindowTable]:
        """The rows of the job's own data set: its background movements, and the others."""
        arm, named = self._arm, self._protocol.background
        rows = join([self._own.fresh_rows(s, arm.recipe, arm.windows) for s in self._own.subjects])
        spared = np.isin(rows.labels, _codes(named, rows.classes))
        return rows.take(spared), rows.take(~spared)

    def _background(self, subject: str) -> tuple[WindowTable, WindowTable]:
        """The two halves of the subject's background captures, which share no sample."""
        signal = self._task.signal(subject, self._arm.recipe.filters)
        # One recording keeps the subject; the other captures need no features here.
        signal = select_recordings(signal, np.arange(signal.sizes["recording"]) == 0)
        if self._channels is not None:
            signal = signal.isel(channel=list(self._channels))
        windows = self._arm.windows.through_captures()
        rows = window_table(signal, windows, self._arm.recipe, subject)
        rows = rows.take(rows["background"].astype(bool))
        if len(rows) and (capture := rows.groups("capture")).any():
            return rows.take(capture % 2 == 0), rows.take(capture % 2 == 1)
        middle = rows["span"] // 2
        halves = rows.take(rows.offset + rows.length <= middle), rows.take(rows.offset >= middle)
        if not all(map(len, halves)):
            raise UnsupportedError("no background capture is as long as two windows")
        return halves

    def _untrained(self, subject: str) -> Iterator[Trial]:
        rows = self._rows(subject)
        movements = [name for name in rows.classes if name != self._rest]
        turns = min(MOST_TURNS, len(movements))
        groups = self._protocol.left_out or [movements[turn::turns] for turn in range(turns)]
        if len(rows.classes) < 3:
            raise UnsupportedError("leaving a movement out needs at least three classes")
        for fold in self._folds(rows):
            for group in groups:
                codes = _codes(group, rows.classes)
                left_out = np.isin(fold.test.labels, codes)
                train = fold.train.take(~np.isin(fold.train.labels, codes))
                tests = {"meant": fold.test.take(~left_out), "untrained": fold.test.take(left_out)}
                if train.target.varies(train.truth) and all(map(len, tests.values())):
                    yield Trial(replace(fold, train=train), tests)

    def _continuous(self, subject: str) -> Iterator[Trial]:
        recipe = self._arm.recipe
        if not has_continuous_captures(self._task.signal(subject, recipe.filters)):
            return
        rows = self._rows(subject)
        steady = self._protocol.steady_training
        for fold in self._folds(rows.take(rows.recording != NONE) if steady else rows):
            learnt = learnt_until(rows, fold.train)
            tested = np.isin(rows["capture"], np.unique(fold.test["capture"]))
            test = rows.take(tested & (rows["start"] >= learnt))
            if not len(test.with_truth()):
                raise UnsupportedError("no labelled capture goes on after its training windows")
            if steady and recipe.needs_history:
                before = rows["start"] + rows.length <= learnt
                fold = replace(fold, train=rows.take(before).with_truth())
            yield Trial(fold, {"whole": test})


def has_continuous_captures(signal: xr.Dataset) -> bool:
    """Whether a capture's labels hold several movements. Cuts found in the EMG do not count."""
    cuts = pd.DataFrame({key: signal[key].values for key in ("from_capture", "movement", "cut")})
    counts = cuts[cuts["cut"] == ""].groupby("from_capture")["movement"].nunique()
    return bool((counts > 1).any())


def learnt_until(rows: WindowTable, train: WindowTable) -> np.ndarray:
    """For each row, the sample after the last one of its capture that trained, or else 0."""
    ends = train.frame.groupby(train["capture"])["start"].max() + train.length
    return ends.reindex(rows["capture"], fill_value=0).to_numpy()


def _codes(names: Sequence[str], classes: Sequence[str]) -> list[int]:
    for name in (name for name in names if name not in classes):
        raise UnsupportedError(f"there is no movement '{name}'. {suggest(name, classes)}")
    return [classes.index(name) for name in names]
