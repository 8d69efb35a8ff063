"""Proportional speed: how strong a contraction is, within the range that it showed in training."""

from typing import ClassVar, Literal

import numpy as np

from myobench.saved.parts import Floats, ModelPart, Positives

RANGE_PERCENTILES = (1, 99)  # so that one artefact in training does not set the range
Measure = Literal["MAV", "MAVFD"]


class Speed(ModelPart):
    """A movement's strength is the channels' levels, each weighted by its mean in that movement.

    Quiet channels thus add little noise. Rest has no weights, and so always has the speed 0.
    """

    measure: Measure
    weights: Floats
    low: Floats
    span: Positives
    AXES: ClassVar = {"weights": "class channel", "low": "class", "span": "class"}

    def __call__(self, levels: np.ndarray, movements: np.ndarray) -> np.ndarray:
        """From 0 to 1, for (window, channel) levels and each window's class; 0 for a rejection."""
        strengths = (levels * self.weights[movements]).sum(axis=1)
        speeds = (strengths - self.low[movements]) / self.span[movements]
        return np.where((movements >= 0) & (speeds > 0), np.minimum(speeds, 1), 0)

    def calibrated(self, windows: np.ndarray, labels: np.ndarray, live: list[int]) -> "Speed":
        """The speed for electrodes that have moved, of which only those at `live` still work.

        A second of a movement shows its new pattern but not its range. So the contraction in
        these filtered (window, channel, sample) values is taken to be of the usual strength, and
        the range around it is kept. A movement that `labels` lacks keeps its old pattern.
        """
        count, channels, length = windows.shape
        signal = windows.swapaxes(1, 2).reshape(-1, channels)
        levels = levels_of(signal, np.arange(count) * length, length, self.measure)
        patterns = _inverted(self.weights)
        for code in np.unique(labels[labels >= 0]):
            if patterns[code].any():  # rest stays without weights
                patterns[code] = levels[labels == code].mean(axis=0)
        return self.model_copy(update={"weights": _inverted(patterns[:, live])})


def _inverted(patterns: np.ndarray) -> np.ndarray:
    """The weights that give each (class, channel) pattern the strength 1, and the other way."""
    squares = np.square(patterns).sum(axis=1, keepdims=True)
    return patterns / np.where(squares > 0, squares, 1)


def measure_for(is_envelope: bool) -> Measure:
    """The first difference ignores an offset that no filter removed. An envelope is a level."""
    return "MAV" if is_envelope else "MAVFD"


def levels_of(signal: np.ndarray, starts: np.ndarray, length: int, measure: Measure) -> np.ndarray:
    """The (window, channel) levels of the windows of a filtered (sample, channel) signal."""
    values, count = (signal, length) if measure == "MAV" else (signal[1:] - signal[:-1], length - 1)
    # Each window is summed on its own, so that a wild sample spoils no other window. The sums
    # between one window's end and the next one's start are dropped.
    padded = np.zeros((signal.shape[1], len(values) + 1))
    np.abs(values.T, out=padded[:, :-1])
    edges = (starts[:, None] + (0, count)).ravel()
    return np.add.reduceat(padded, edges, axis=1)[:, ::2].T / count


def fit_speed(levels: np.ndarray, labels: np.ndarray, rest: int | None, measure: Measure) -> Speed:
    """`labels` count the classes from 0, with none left out. `rest` is one of them, or None."""
    classes = int(labels.max()) + 1
    weights, low, span = np.zeros((classes, levels.shape[1])), np.zeros(classes), np.ones(classes)
    for code in range(classes):
        own = levels[labels == code]
        pattern = own.mean(axis=0)
        if code == rest or not pattern.any():
            continue
        weights[code] = _inverted(pattern[None])[0]
        low[code], high = np.percentile(own @ weights[code], RANGE_PERCENTILES)
        if high - low[code] < 1e-6:  # one window, or a constant level, shows no range
            low[code] = 0
        span[code] = high - low[code] or 1
    return Speed(measure=measure, weights=weights, low=low, span=span)
