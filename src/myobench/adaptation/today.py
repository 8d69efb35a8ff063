"""Today's windows: where each lies in time, and which are held back to test on."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

HELD_BACK = 0.35  # of each block
BLOCK_WINDOWS = 4  # window lengths


@dataclass(frozen=True, eq=False)
class Today:
    """Filtered windows to calibrate on. Those of a stretch follow each other, in order of time."""

    windows: np.ndarray  # (window, channel, sample)
    labels: np.ndarray | None  # the training movements, counted from 0
    stretch: np.ndarray  # which unbroken, evenly labelled stretch of signal each is from
    start: np.ndarray  # in samples, on its stretch's clock
    seconds: np.ndarray  # how much signal each adds to the window before it

    @classmethod
    def placed(
        cls,
        windows: np.ndarray,
        labels: np.ndarray | None,
        stretch: np.ndarray,
        start: np.ndarray,
        rate: float,
    ) -> Self:
        """From windows at any step."""
        steps = np.empty(len(windows))
        for own in np.split(np.arange(len(windows)), np.flatnonzero(np.diff(stretch)) + 1):
            steps[own] = np.min(np.diff(start[own]), initial=windows.shape[2])
        return cls(windows, labels, stretch, start, steps / rate)

    @classmethod
    def from_overlaps(cls, windows: np.ndarray, labels: np.ndarray | None, rate: float) -> Self:
        """From bare windows. One that shares samples with the one before continues its stretch."""
        steps = np.array([0, *map(_step_between, windows[:-1], windows[1:])])
        if labels is not None:
            steps[1:][np.diff(labels) != 0] = 0
        return cls.placed(windows, labels, np.cumsum(steps == 0), np.cumsum(steps), rate)

    def __len__(self) -> int:
        return len(self.windows)

    def take(self, rows: Any) -> Self:
        return type(self)(*(None if each is None else each[rows] for each in vars(self).values()))  # type: ignore[arg-type]

    def stretches(self) -> list[np.ndarray]:
        """The positions of each stretch's windows, in order of time."""
        order = np.lexsort((self.start, self.stretch))
        return np.split(order, np.flatnonzero(np.diff(self.stretch[order])) + 1)


def _step_between(earlier: np.ndarray, later: np.ndarray) -> int:
    """0 if they share no samples."""
    length = earlier.shape[1]
    for shared in np.flatnonzero((later[:, :-1] == earlier[:, -1:]).all(axis=0))[::-1] + 1:
        if np.array_equal(earlier[:, -shared:], later[:, :shared]):
            return int(length - shared)
    return 0


def hold_back(today: Today) -> tuple[np.ndarray, np.ndarray]:
    """Marks the windows to fit on and those to test on. The two share no sample."""
    fit, test = np.zeros((2, len(today)), bool)
    length, lone = today.windows.shape[2], []
    for own in today.stretches():
        start = today.start[own] - today.start[own[0]]
        if start[-1] < length:
            lone.append(own)
            continue
        span = start[-1] + length
        block = span / max(1, round(span / (BLOCK_WINDOWS * length)))
        late = start % block >= min((1 - HELD_BACK) * block, block - length)
        late &= start % block + length <= block + 1
        late[-1] = True
        test[own] = late
        fit[own] = (np.abs(start[:, None] - start[late]) >= length).all(axis=1)
    # Stretches too short to divide take turns, in an order that owes nothing to their files'.
    lone.sort(key=lambda own: float(np.abs(today.windows[own[0]]).sum()))
    for turn, own in enumerate(lone):
        (test if turn % 3 == 2 else fit)[own] = True
    return fit, test
