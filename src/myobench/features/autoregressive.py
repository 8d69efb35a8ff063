"""Autoregressive models by Burg's method. Each feature gives (window, channel, order)."""

import numpy as np

from myobench.features.batch import BATCH_SAMPLES, Batch, feature
from myobench.features.compiled import kernels_for
from myobench.features.terms import from_one, ratio, square_sum

# Where prediction leaves less than this share of the power, working from the autocorrelation
# cancels too many digits, and the errors are computed sample by sample instead.
_ILL_CONDITIONED = 1e-3
# Where it leaves less than this, only rounding is left to model, and the recursion stops.
_EXHAUSTED = 1e-20


@feature(parts=from_one)
def coefficients(batch: Batch, order: int) -> np.ndarray:
    """a[1..order] of the model x[n] + a[1] x[n-1] + ... + a[order] x[n-order] = noise."""
    return batch.shared(_burg, order).T.reshape(*batch.shape, order)


@feature(parts=from_one)
def cepstrum(batch: Batch, order: int) -> np.ndarray:
    """The first cepstral coefficients of that model."""
    model = batch.shared(_burg, order)
    cepstra = -model
    for p in range(2, order + 1):
        for lag in range(1, p):
            cepstra[p - 1] -= (1 - lag / p) * model[lag - 1] * cepstra[p - lag - 1]
    return cepstra.T.reshape(*batch.shape, order)


def _burg(batch: Batch, order: int) -> np.ndarray:
    """Coefficients as (order, window and channel)."""
    batch.require(order + 1)
    samples, fast = batch.samples, kernels_for(len(batch.samples))
    lagged = [batch.sum(samples[:-lag] * samples[lag:]) for lag in range(1, order + 1)]
    correlation = np.array([square_sum(batch), *lagged]).reshape(order + 1, -1)
    model, marks = (fast.autoregression if fast else _from_autocorrelation)(
        correlation, samples, batch.offsets.ravel(), batch.length, _ILL_CONDITIONED
    )
    doubtful = np.flatnonzero(marks)
    size = max(1, BATCH_SAMPLES // (2 * batch.length))
    for first in range(0, len(doubtful), size):
        rows = doubtful[first : first + size]
        model[:, rows] = _from_samples(batch.copy_out(batch.offsets.take(rows)), order)
    return model


def _from_autocorrelation(
    correlation: np.ndarray, samples: np.ndarray, offsets: np.ndarray, length: int, floor: float
) -> tuple[np.ndarray, np.ndarray]:
    """Burg's recursion on sums that overlapping windows share, and the rows not to trust.

    Over a window padded with zeros, the sums of products of prediction errors follow from the
    autocorrelation. Burg's sums are those, less the few errors that touch the padding.
    """
    order = len(correlation) - 1
    correlation = np.concatenate([correlation[:0:-1], correlation])
    # The end of a window, read backwards, acts as a second beginning.
    inwards = np.arange(order)
    edges = np.stack([inwards, length - 1 - inwards], axis=1)
    forward = samples.take(edges[..., None] + offsets)  # (sample, end, row)
    backward = np.zeros_like(forward)
    backward[1:] = forward[:-1]

    model = np.zeros((order + 1, len(offsets)))
    model[0] = 1
    filtered = correlation  # by the model so far; its last rows are lags 0 to `order`
    doubtful = np.zeros(len(offsets), bool)
    for known in range(1, order + 1):
        taps, ahead, behind = model[:known], forward[:known], backward[:known]
        filtered_lags = filtered[-order - 1 :]
        cross = _dot(taps, filtered_lags[known:0:-1]) - _edge_dot(ahead, behind)
        power = 2 * _dot(taps, filtered_lags[:known])
        power -= _edge_dot(ahead, ahead) + _edge_dot(behind, behind)
        doubtful |= power < floor * correlation[order] * _dot(taps, taps)
        reflection = np.where(doubtful, 0, ratio(-2 * cross, power))
        model[1 : known + 1] += reflection * taps[::-1]
        if known < order:
            # The model gained its own mirror image, so the filtered correlation does too.
            filtered = filtered[1:] + reflection * filtered[:0:-1]
            delayed = backward[:-1] + reflection * forward[:-1]
            forward += reflection * backward
            backward[1:] = delayed
    return model[1:], doubtful


def _from_samples(windows: np.ndarray, order: int) -> np.ndarray:
    """Burg's recursion as published, on windows (row, sample)."""
    model = np.zeros((order + 1, len(windows)))
    model[0] = 1
    floor = _EXHAUSTED * np.vecdot(windows, windows)
    forward = backward = windows
    for known in range(1, order + 1):
        forward, backward = forward[:, 1:], backward[:, :-1]
        power = np.vecdot(forward, forward) + np.vecdot(backward, backward)
        reflection = ratio(-2 * np.vecdot(forward, backward), np.where(power > floor, power, 0))
        model[1 : known + 1] += reflection * model[known - 1 :: -1]
        if known < order:
            gain = reflection[:, None]
            forward, backward = forward + gain * backward, backward + gain * forward
    return model[1:]


def _dot(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.einsum("ir,ir->r", left, right)


def _edge_dot(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.einsum("ier,ier->r", left, right)
