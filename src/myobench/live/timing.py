"""Percentiles of the time per decision, in constant memory."""

import math
from collections import Counter

GROWTH = 1.01  # from one bin to the next, and so the most by which a percentile is too high


class Durations:
    def __init__(self) -> None:
        self._bins: Counter[int] = Counter()

    def __len__(self) -> int:
        return self._bins.total()

    def add(self, seconds: float) -> None:
        self._bins[math.ceil(math.log(max(seconds, 1e-9), GROWTH))] += 1

    def milliseconds(self, percentile: float) -> float:
        """The least time within which that share of the decisions were made."""
        left = percentile / 100 * len(self)
        for position in sorted(self._bins):
            left -= self._bins[position]
            if left <= 0:
                return 1000 * GROWTH**position
        return math.nan

    def summary(self, window_ms: float, deadline_ms: float) -> str:
        total = window_ms + self.milliseconds(99)
        return (
            f"{len(self)} decisions: median {self.milliseconds(50):.2f} ms, 99th percentile "
            f"{self.milliseconds(99):.2f} ms. With the window of {window_ms:g} ms that is "
            f"{total:.1f} ms, {'within' if total <= deadline_ms else 'OVER'} the deadline of "
            f"{deadline_ms:g} ms."
        )
