"""Statistics of a window's samples, whatever their order. Each gives (window, channel)."""

import numpy as np

from myobench.features.batch import Batch, feature
from myobench.features.terms import deviations, ratio, square_sum


@feature()
def mean(batch: Batch) -> np.ndarray:
    """Arithmetic mean."""
    return batch.sum(batch.samples) / batch.length


@feature(copies=True)
def variance(batch: Batch, ddof: int, centre: bool) -> np.ndarray:
    """Sum of squares about the mean (about zero if not `centre`), over N - ddof."""
    batch.require(ddof + 1)
    squares = np.vecdot(deviations(batch), deviations(batch)) if centre else square_sum(batch)
    return squares / (batch.length - ddof)


@feature(copies=True)
def standard_deviation(batch: Batch, ddof: int) -> np.ndarray:
    """Root of the variance about the mean."""
    return np.sqrt(variance.compute(batch, ddof=ddof, centre=True))


@feature(copies=True)
def skewness(batch: Batch) -> np.ndarray:
    """Third standardised moment."""
    squares = np.square(deviations(batch))
    return ratio(np.vecdot(squares, deviations(batch)) / batch.length, squares.mean(axis=-1) ** 1.5)


@feature(copies=True)
def kurtosis(batch: Batch) -> np.ndarray:
    """Fourth standardised moment: 3 for Gaussian noise."""
    squares = np.square(deviations(batch))
    return ratio(np.vecdot(squares, squares) / batch.length, squares.mean(axis=-1) ** 2)


@feature(copies=True)
def peak(batch: Batch) -> np.ndarray:
    """Largest sample."""
    return batch.windows.max(axis=-1)


@feature(copies=True)
def least(batch: Batch) -> np.ndarray:
    """Smallest sample."""
    return batch.windows.min(axis=-1)


@feature(copies=True)
def l_scale(batch: Batch) -> np.ndarray:
    """Second L-moment: half the mean distance between two different samples."""
    batch.require(2)
    count = batch.length
    ordered = batch.windows - batch.windows[..., :1]  # so that an offset costs no precision
    ordered.sort(axis=-1)
    weights = np.arange(1 - count, count, 2) / (count * (count - 1))
    return np.vecdot(ordered, weights)
