"""The level and the shape of a window's waveform. Only the level depends on the signal's unit."""

from collections.abc import Iterable
from functools import reduce
from operator import add, mul

import numpy as np

from myobench.features.batch import Batch, feature
from myobench.features.compiled import kernels
from myobench.features.terms import differences

SHORTEST_WINDOW = 4  # samples
LEAST_LEVEL = 1e-18  # stands in for zero
PREDICTION_RATE = 1000.0  # Hz; faster recordings are thinned to about this before prediction
REFLECTION_LIMIT = 0.999  # keeps the inverse hyperbolic tangent finite
EXACT = 1e-9  # of a window's energy; a smaller error is rounding, which must not be modelled


def mean(values: np.ndarray) -> np.ndarray:
    """Along the last axis; on short rows several times faster than `ndarray.mean`."""
    return np.einsum("...i->...", values) / values.shape[-1]


def centred(values: np.ndarray) -> np.ndarray:
    """`values` less their mean along the last axis; a constant gives exact zeros."""
    shifted = values - values[..., :1]
    shifted -= mean(shifted)[..., None]
    return shifted


def difference(batch: Batch, order: int) -> np.ndarray:
    """The windows' difference of this order; 0 is the signal itself."""
    return batch.copy_out(batch.offsets, differences(batch, order)) if order else batch.windows


def centred_difference(batch: Batch, order: int) -> np.ndarray:
    """`difference`, less its mean."""
    batch.require(SHORTEST_WINDOW)
    return centred(difference(batch, order))


def ratio(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
    """The quotient, or 0 where the denominator is 0, with no constant that ties it to a unit."""
    return numerator / np.where(denominator > 0, denominator, np.inf)


def _moments(batch: Batch, order: int) -> np.ndarray:
    """Σ|x|, Σx|x| and Σx² of `centred_difference`, as (3, window, channel)."""
    batch.require(SHORTEST_WINDOW)
    if fast := kernels():
        sums = fast.moments(differences(batch, order), batch.offsets.ravel(), batch.length - order)
        return sums.reshape(3, *batch.shape)
    values = batch.shared(centred_difference, order)
    sizes = np.abs(values)
    return np.array([sizes.sum(axis=-1), np.vecdot(values, sizes), np.vecdot(values, values)])


@feature(copies=True)
def log_level(batch: Batch) -> np.ndarray:
    """log mean |x| of the centred signal and of its centred first difference."""
    levels = [batch.shared(_moments, order)[0] / (batch.length - order) for order in range(2)]
    return np.log(np.array(levels) + LEAST_LEVEL).transpose(1, 2, 0)


@feature(copies=True)
def asymmetry(batch: Batch) -> np.ndarray:
    """Σ x|x| / Σ x² of the centred signal and of its centred first and second differences.

    Action potentials have a polarity that depends on where their muscle lies under the electrode.
    No power spectrum shows it. Unlike skewness, this measure is bounded by ±1.
    """
    sums = np.array([batch.shared(_moments, order) for order in range(3)])
    return ratio(sums[:, 1], sums[:, 2]).transpose(1, 2, 0)


def prediction_stride(rate: float) -> int:
    """Every how many samples `reflection` takes one, so that its lags span a like time."""
    return max(1, int(rate / PREDICTION_RATE + 0.5))


@feature(copies=True)
def reflection(batch: Batch, order: int = 4) -> np.ndarray:
    """Burg's reflection coefficients k as artanh(0.999 k), which is half the log area ratio.

    The sign is that of the partial autocorrelation.
    """
    stride = prediction_stride(batch.rate)
    batch.require(order * stride + 1)
    if fast := kernels():
        parts = fast.burg(batch.samples, batch.offsets.ravel(), batch.length, stride, order, EXACT)
    else:
        parts = _burg(centred(batch.windows[..., ::stride]), order)
    return np.arctanh(REFLECTION_LIMIT * parts.reshape(*batch.shape, order))


def _dot(first: Iterable[np.ndarray], second: Iterable[np.ndarray]) -> np.ndarray:
    return reduce(add, map(mul, first, second))


def _burg(values: np.ndarray, order: int) -> np.ndarray:
    """Burg's lattice in one pass over the samples for each lag, instead of seven for each stage.

    The errors' sums around the window, taken as a circle, follow from its autocorrelation. The
    lattice itself runs only across the seam, to take out the few terms that wrap around.
    """
    length = values.shape[-1]
    circular = [
        np.vecdot(values[..., lag:], values[..., : length - lag])
        + np.vecdot(values[..., :lag], values[..., length - lag :])
        for lag in range(order + 1)
    ]
    floor = EXACT * circular[0]
    seam = np.moveaxis(
        np.concatenate([values[..., -order:], values[..., :order]], -1), -1, 0
    ).copy()
    forward, backward = seam[1:], seam[:-1]
    taps, parts = [np.ones_like(floor)], []
    for stage in range(1, order + 1):
        taps.append(np.zeros_like(floor))
        weighted = [
            _dot(taps, [circular[abs(lag - j)] for j in range(stage)]) for lag in range(stage + 1)
        ]
        ahead, behind = forward[order - stage : order], backward[order - stage : order]
        energy = 2 * _dot(taps, weighted) - _dot(ahead, ahead) - _dot(behind, behind)
        cross = _dot(taps[::-1], weighted) - _dot(ahead, behind)
        parts.append(k := ratio(2 * cross, energy + floor))
        taps = [tap - k * mirrored for tap, mirrored in zip(taps, taps[::-1], strict=True)]
        forward, backward = (forward - k * backward)[1:], (backward - k * forward)[:-1]
    return np.stack(parts, axis=-1)
