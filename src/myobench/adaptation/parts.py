"""The three parts of a wear protocol: training, calibration and test."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from myobench.config.arms import Arm
from myobench.errors import UnsupportedError
from myobench.evaluation.folds import Fold, Folds
from myobench.evaluation.splits import check_sides
from myobench.evaluation.task import Task
from myobench.evaluation.window_table import WindowTable

CALIBRATION_SECONDS = 1


@dataclass(frozen=True, eq=False)
class Wearing:
    fold: Fold
    calibration: WindowTable | None = None


def wearings(
    task: Task, folds: Folds, arm: Arm, subject: str, calibration: str
) -> Iterator[Wearing]:
    """Those that have one training part share its object."""
    if calibration == "each_session":
        yield from _later_sessions(task.rows(subject), arm, subject)
        return
    for fold in folds.of(subject):
        if calibration == "none":
            yield Wearing(fold)
            continue
        rows = task.rows(subject).with_classes(fold.train.classes)
        used = np.append(fold.test.recording, fold.train.recording[fold.train.subject == subject])
        spare = rows.take(~np.isin(rows.recording, used) & np.isin(rows.labels, fold.train.labels))
        if not len(spare):
            raise UnsupportedError("the splits leave no repetition spare to calibrate on")
        spare = spare.take(spare.session == _in_order(spare.session)[0])
        yield _checked(fold, spare.take(_first_repetitions(spare)), arm)


def _later_sessions(rows: WindowTable, arm: Arm, subject: str) -> Iterator[Wearing]:
    sessions = _in_order(rows.session)
    first = arm.splits.train[0] if arm.splits.train else sessions[:1]
    later = [name for name in sessions if name not in first and name in (arm.splits.test or [name])]
    train = rows.take(np.isin(rows.session, first))
    if not (later and len(train)):
        raise UnsupportedError("it needs a session to train on, and a later one")
    found = 0
    for trial, session in enumerate(later, start=1):
        own = rows.take((rows.session == session) & np.isin(rows.labels, train.labels))
        if not (opening := _first_repetitions(own)).all():
            found += 1
            fold = Fold(subject, trial, train, own.take(~opening), ", ".join(first), session)
            check_sides(train, fold.test)
            yield _checked(fold, own.take(opening), arm)
    if not found:
        raise UnsupportedError(
            "a later session needs two repetitions of each movement: one to calibrate, one to test"
        )


def _in_order(sessions: np.ndarray) -> list[str]:
    return list(dict.fromkeys(sessions.tolist()))


def _first_repetitions(rows: WindowTable) -> np.ndarray:
    """Marks each movement's recording with the lowest number."""
    first = np.zeros(len(rows), bool)
    for label in np.unique(rows.labels):
        own = rows.labels == label
        first |= own & (rows.repetition == rows.repetition[own].min())
    return first


def _checked(fold: Fold, opening: WindowTable, arm: Arm) -> Wearing:
    end = arm.windows.skip + max(CALIBRATION_SECONDS * opening.rate, opening.length)
    part = opening.take(opening.offset + opening.length <= end)
    _, earliest = np.unique(part.labels, return_index=True)  # a repetition may be in pieces
    part = part.take(np.isin(part.recording, part.recording[earliest]))
    check_sides(part, fold.test)
    return Wearing(fold, part)


class Signals:
    """The filtered samples behind rows."""

    def __init__(self, task: Task, filters: str) -> None:
        self._task, self._filters = task, filters
        self._read: dict[str, tuple[np.ndarray, np.ndarray]] = {}

    def windows(self, rows: WindowTable) -> np.ndarray:
        """(window, channel, sample)."""
        windows = np.empty((len(rows), len(rows.channels), rows.length), np.float32)
        for subject in np.unique(rows.subject).tolist():
            if subject not in self._read:
                signal = self._task.signal(subject, self._filters)
                self._read[subject] = signal["emg"].values, signal["start"].values
            (emg, starts), own = self._read[subject], rows.subject == subject
            first = starts[rows.recording[own]] + rows.offset[own]
            windows[own] = emg[first[:, None] + np.arange(rows.length)].swapaxes(1, 2)
        return windows
