"""The guard, which rejects a movement whose signal is unlike that movement's training windows."""

from dataclasses import dataclass

import numpy as np

from myobench.decisions.codes import REJECTED


@dataclass(frozen=True, eq=False)
class Guard:
    """What `fit_guard` learns. For a window x that the classifier takes for class k::

        point = projection @ (x - mean)
        residual = whitening[k] @ (point - centres[k])
        likeness = background[k] @ (x - mean) + background_offsets[k]

    Both are averaged since the classifier's choice last changed: the n-th such window gets the
    weight max(1 / n, smoothing). The window's strangeness is the larger of |residual| / limit and
    likeness. After `wait` windows, a strangeness below 1 starts the movement, and one below `hold`
    lets it go on. Rest is never rejected.
    """

    mean: np.ndarray  # (input,)
    projection: np.ndarray  # (axis, input)
    centres: np.ndarray  # (class, axis)
    whitening: np.ndarray  # (class, axis, axis), each upper triangular
    background: np.ndarray  # (class, input), or (0, input) without background captures
    background_offsets: np.ndarray  # (class,), or (0,)
    limit: float
    hold: float
    smoothing: float
    wait: int
    rest: int  # a class code, or `REJECTED` where no class is rest

    def deviations(self, choices: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """(window, axis + 1) each window's residual and then its likeness; 0 where none counts."""
        deviations = np.zeros((len(rows), len(self.projection) + 1))
        for code in set(choices.tolist()) - {REJECTED, self.rest}:
            own = choices == code
            centred = rows[own] - self.mean
            points = centred @ self.projection.T
            deviations[own, :-1] = (points - self.centres[code]) @ self.whitening[code].T
            if len(self.background):
                deviations[own, -1] = (
                    centred @ self.background[code] + self.background_offsets[code]
                )
        return deviations

    def strangeness(self, averages: np.ndarray) -> np.ndarray:
        """(window,) from averaged deviations."""
        distances = np.sqrt(np.square(averages[:, :-1]).sum(axis=1))
        return np.maximum(distances / self.limit, averages[:, -1])


class Gate:
    """A guard at work on one stream."""

    def __init__(self, guard: Guard) -> None:
        self._guard = guard
        self.reset()

    def reset(self) -> None:
        """Forget earlier windows."""
        self._choice, self._age, self._open = REJECTED, 0, False
        self._average = np.zeros(len(self._guard.projection) + 1)

    def push(self, choices: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Which of the next windows are rejected, given the classifier's choices and inputs."""
        if not len(choices):
            return np.zeros(0, bool)
        guard = self._guard
        judged = (choices != REJECTED) & (choices != guard.rest)
        onsets = (choices != np.concatenate([[self._choice], choices[:-1]])) | ~judged
        ages = ages_since(onsets, self._age)
        averages = running_averages(
            guard.deviations(choices, rows), ages, guard.smoothing, self._average
        )
        opened = open_windows(guard.strangeness(averages), ages, guard, self._open)
        self._choice, self._age = int(choices[-1]), int(ages[-1])
        self._average, self._open = averages[-1].copy(), bool(opened[-1])
        return judged & ~opened


def ages_since(onsets: np.ndarray, before: int = 0) -> np.ndarray:
    """1 at each onset, and one more at each later window. `before` is the preceding age."""
    positions = np.arange(len(onsets))
    return positions + 1 - np.maximum.accumulate(np.where(onsets, positions, -before))


def running_averages(
    values: np.ndarray, ages: np.ndarray, smoothing: float, before: np.ndarray | float = 0.0
) -> np.ndarray:
    """The mean of each run's rows so far, in which old rows fade once the run is long."""
    if len(values) == 1 and ages[0] > 1:  # a live decision
        return before + max(1 / ages[0], smoothing) * (values - before)
    averages = np.vstack([np.broadcast_to(before, values.shape[1:]), values])
    later = np.flatnonzero(ages > 1)
    later = later[np.argsort(ages[later], kind="stable")]
    # All runs advance together, so the loop is only as long as the longest run.
    for rows in np.split(later, np.flatnonzero(np.diff(ages[later])) + 1) if len(later) else ():
        weight = max(1 / ages[rows[0]], smoothing)
        averages[rows + 1] = averages[rows] + weight * (values[rows] - averages[rows])
    return averages[1:]


def open_windows(
    strangeness: np.ndarray, ages: np.ndarray, guard: Guard, before: bool = False
) -> np.ndarray:
    """Where a movement has started and not yet stopped. `before` is the preceding answer."""
    starts = (strangeness < 1) & (ages > guard.wait)
    settles = starts | ~(strangeness < guard.hold) | (ages == 1)
    latest = np.maximum.accumulate(np.where(settles, np.arange(len(ages)), -1))
    return np.where(latest < 0, before, starts[latest])
