"""Statistics of the squared wavelet coefficients. Each feature gives (window, channel, band)."""

import math
from typing import NamedTuple

import numpy as np

from myobench.features.batch import BATCH_SAMPLES, Batch, feature
from myobench.features.compiled import kernels
from myobench.features.terms import ratio
from myobench.features.wavelet_cascade import decompose, filters_of

_EMPTY = 1e-20  # a band with less than this share of the window's energy holds only rounding
_TINY = np.finfo(np.float64).tiny


class _Statistics(NamedTuple):
    """Each is (band, window and channel)."""

    energy: np.ndarray
    variance: np.ndarray
    length: np.ndarray
    weighted: np.ndarray  # the sum of each square times its logarithm


def _band_names(count: int) -> list[str]:
    return [f"a{count - 1}", *(f"d{level}" for level in range(count - 1, 0, -1))]


def _statistics(batch: Batch, wavelet: str, levels: int) -> _Statistics:
    levels = levels or max(1, math.floor(math.log2(batch.rate)) - 2)
    offsets, filters = batch.offsets.ravel(), filters_of(wavelet)
    if fast := kernels():
        return _Statistics(
            *fast.wavelet_statistics(batch.samples, offsets, batch.length, filters, levels)
        )
    pieces = np.array_split(offsets, -(-len(offsets) * batch.length // BATCH_SAMPLES))
    by_piece = [
        np.stack([*map(_of_band, decompose(batch.copy_out(piece).T, wavelet, levels))], axis=1)
        for piece in pieces
    ]
    return _Statistics(*np.concatenate(by_piece, axis=-1))


def _of_band(coefficients: np.ndarray) -> np.ndarray:
    squares = np.square(coefficients)
    length = np.abs(np.diff(squares, axis=0)).sum(axis=0)
    weighted = np.einsum("cr,cr->r", squares, np.log(squares + _TINY))
    return np.stack([squares.sum(axis=0), squares.var(axis=0), length, weighted])


def _by_window(batch: Batch, by_band: np.ndarray) -> np.ndarray:
    return by_band.T.reshape(*batch.shape, -1)


@feature(parts=_band_names)
def energy(batch: Batch, wavelet: str, levels: int, floor: float) -> np.ndarray:
    """Logarithm of the sum of the squares, plus `floor`."""
    energies = batch.shared(_statistics, wavelet, levels).energy
    return _by_window(batch, np.log(energies + floor))


@feature(parts=_band_names)
def variance(batch: Batch, wavelet: str, levels: int, floor: float) -> np.ndarray:
    """Logarithm of the variance of the squares, plus `floor`."""
    variances = batch.shared(_statistics, wavelet, levels).variance
    return _by_window(batch, np.log(variances + floor))


@feature(parts=_band_names)
def waveform_length(batch: Batch, wavelet: str, levels: int, floor: float) -> np.ndarray:
    """Logarithm of the waveform length of the squares, plus `floor`."""
    lengths = batch.shared(_statistics, wavelet, levels).length
    return _by_window(batch, np.log(lengths + floor))


@feature(parts=_band_names)
def entropy(batch: Batch, wavelet: str, levels: int) -> np.ndarray:
    """Shannon entropy, in nats, of each square's share of its band's energy."""
    energies, _, _, weighted = batch.shared(_statistics, wavelet, levels)
    entropies = np.log(energies + _TINY) - ratio(weighted, energies)
    return _by_window(batch, np.where(energies > _EMPTY * energies.sum(axis=0), entropies, 0))
