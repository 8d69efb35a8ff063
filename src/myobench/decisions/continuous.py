"""The causal chain from a regressor's values to those that a device gets."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike


class ValueChain:
    """Smoothing, a dead band and the limits, in that order. The first two may be left out.

    The benchmark, `predict` and the stream all go through this class, and the C follows it.

    Parameters
    ----------
    low, high : (output,) the range that each target showed in training.
    smoothing : the weight of the value so far, from 0 to 1; the new value gets the rest.
    dead_band : values nearer to 0 than this, in the target's unit, become 0.
    """

    def __init__(
        self,
        low: ArrayLike,
        high: ArrayLike,
        smoothing: float | None = None,
        dead_band: float | None = None,
    ) -> None:
        self._low, self._high = np.asarray(low, float), np.asarray(high, float)
        self._smoothing, self._dead_band = smoothing or 0, dead_band or 0
        self.reset()

    def reset(self) -> None:
        """Forget every earlier window, as at the start of a capture."""
        self._latest: np.ndarray | None = None

    def push(self, predicted: np.ndarray) -> np.ndarray:
        """The next (window, output) values. A window with NaN stays NaN, and is not remembered."""
        known = np.isfinite(predicted).all(axis=1)
        # Limited first too, so that one wild value does not linger in the smoothed ones.
        values = np.where(known[:, None], predicted, np.nan).clip(self._low, self._high)
        if self._smoothing:
            for row in np.flatnonzero(known).tolist():
                if self._latest is not None:
                    values[row] += self._smoothing * (self._latest - values[row])
                self._latest = values[row].copy()
        return np.where(np.abs(values) < self._dead_band, 0, values).clip(self._low, self._high)

    def run(self, predicted: np.ndarray, stretches: Sequence[int] | None = None) -> np.ndarray:
        """As `push`, but afresh for each stretch. `stretches` counts the windows of each."""
        parts = []
        for part in np.split(predicted, np.cumsum(stretches or [], dtype=int)[:-1]):
            self.reset()
            parts.append(self.push(part))
        return np.concatenate(parts)
