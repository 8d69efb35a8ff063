"""Finding lost samples from a device's own clock or counter."""

from typing import NamedTuple

import numpy as np

LEARNING_TICKS = 200
COUNTER_ENDS = (*(2**bits for bits in range(3, 33)), 100, 200, 1000, 10_000)
LEAP = 1.5  # times the longest ordinary step


class Gap(NamedTuple):
    after: int  # how many samples had come
    lost: int  # 0 where the clock went back


class ClockWatch:
    """Learns the clock's ordinary step from its first ticks, and then finds the others.

    `slack` is how far the clock may jump, in its own unit, if it has shown itself to be uneven.
    """

    def __init__(self, name: str, slack: float = 0, learning: int = LEARNING_TICKS) -> None:
        self.name, self._slack, self._learning = name, slack, learning
        self._held, self._judged = np.empty(0), 0
        self._step = self._limit = 0.0
        self._highest = -np.inf

    def push(self, ticks: np.ndarray) -> list[Gap]:
        """The gaps that these next ticks show."""
        ticks = self._held = np.concatenate([self._held, ticks])
        if not self._limit and len(ticks) < self._learning:
            return []
        steps = np.diff(ticks)
        if not self._limit:
            self._learn(steps)
        self._highest = max(self._highest, float(ticks.max()))
        odd = np.flatnonzero((steps > self._limit) | (steps < -self._limit)).tolist()
        gaps = [(self._judged + at + 1, self._lost(float(steps[at]))) for at in odd]
        self._held, self._judged = ticks[-1:], self._judged + len(steps)
        return [Gap(after, lost) for after, lost in gaps if lost is not None]

    def _learn(self, steps: np.ndarray) -> None:
        rises = steps[steps > 0]
        if not len(rises):
            self._limit = np.inf
            return
        # Several samples may share one tick, so the mean step is less than an ordinary rise.
        longest = LEAP * float(np.percentile(rises, 90))
        self._step = float(steps[(steps >= 0) & (steps <= longest)].mean())
        is_even = np.count_nonzero(np.abs(steps - self._step) > 0.1 * self._step) <= 1
        self._limit = longest if is_even else max(longest, self._slack)

    def _lost(self, step: float) -> int | None:
        """None for a counter that only wrapped around."""
        if step < 0:
            ends = (end for end in COUNTER_ENDS if 0 < end - self._highest <= self._limit)
            if (end := next(ends, None)) is None:
                return 0
            step += end
        return max(1, round(step / self._step) - 1) if step > self._limit else None
