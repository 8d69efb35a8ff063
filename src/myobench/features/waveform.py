"""Features of how the signal moves from sample to sample. Each gives (window, channel)."""

import numpy as np

from myobench.features.batch import Batch, feature
from myobench.features.terms import absolute_sum, differences, log, square_sum


@feature()
def zero_crossings(batch: Batch, threshold: float) -> np.ndarray:
    """Count of neighbours that have opposite signs and lie at least `threshold` apart."""
    crosses = batch.samples[:-1] * batch.samples[1:] < 0
    if threshold:
        crosses &= np.abs(differences(batch, 1)) >= threshold
    return batch.sum(crosses)


@feature()
def slope_sign_changes(batch: Batch, threshold: float) -> np.ndarray:
    """Count of (x[i] - x[i-1]) (x[i] - x[i+1]) > threshold."""
    slopes = differences(batch, 1)
    return batch.sum(slopes[:-1] * slopes[1:] < -threshold)


@feature()
def waveform_length(batch: Batch) -> np.ndarray:
    """Sum of absolute differences."""
    return absolute_sum(batch, 1)


@feature()
def willison_amplitude(batch: Batch, threshold: float) -> np.ndarray:
    """Count of absolute differences above `threshold`."""
    return batch.sum(np.abs(differences(batch, 1)) > threshold)


@feature()
def mfl(batch: Batch) -> np.ndarray:
    """Maximum fractal length: the decimal logarithm of the waveform length."""
    return log(absolute_sum(batch, 1)) / np.log(10)


@feature()
def mavfd(batch: Batch) -> np.ndarray:
    """Mean absolute value of the first difference."""
    return absolute_sum(batch, 1) / (batch.length - 1)


@feature()
def dasdv(batch: Batch) -> np.ndarray:
    """Root mean square of the first difference."""
    return np.sqrt(square_sum(batch, 1) / (batch.length - 1))


@feature(copies=True)
def raw(batch: Batch) -> np.ndarray:
    """The samples themselves, as (window, channel, sample)."""
    return batch.windows


@feature(copies=True)
def first(batch: Batch) -> np.ndarray:
    """The window's first sample."""
    return batch.windows[..., 0]


@feature(copies=True)
def last(batch: Batch) -> np.ndarray:
    """The window's last sample."""
    return batch.windows[..., -1]
