"""Statistics of the squared wavelet coefficients. Each feature gives (window, channel, band)."""

import math
from typing import NamedTuple

import numpy as np

from myobench.features.batch import Batch, feature
from myobench.features.compiled import kernels
from myobench.features.terms import ratio
from myobench.features.wavelet_cascade import decompose

_EMPTY = 1e-20  # a band with less than this share of the window's energy holds only rounding
_TINY = np.finfo(np.float64).tiny


class _Band(NamedTuple):
    squares: np.ndarray  # (coefficient, window and channel)
    energy: np.ndarray
    variance: np.ndarray
    length: np.ndarray


def _band_names(count: int) -> list[str]:
    return [f"a{count - 1}", *(f"d{level}" for level in range(count - 1, 0, -1))]


def _bands(batch: Batch, wavelet: str, levels: int) -> list[_Band]:
    levels = levels or max(1, math.floor(math.log2(batch.rate)) - 2)
    windows = batch.windows.reshape(-1, batch.length).T
    return list(map(_band, decompose(windows, wavelet, levels)))


def _band(coefficients: np.ndarray) -> _Band:
    squares = np.square(coefficients, out=coefficients)
    if fast := kernels():
        return _Band(squares, *fast.column_statistics(squares))
    steps = np.abs(np.diff(squares, axis=0))
    return _Band(squares, squares.sum(axis=0), squares.var(axis=0), steps.sum(axis=0))


def _by_window(batch: Batch, by_band: np.ndarray) -> np.ndarray:
    return by_band.T.reshape(*batch.shape, -1)


@feature(copies=True, parts=_band_names)
def energy(batch: Batch, wavelet: str, levels: int, floor: float) -> np.ndarray:
    """Logarithm of the sum of the squares, plus `floor`."""
    energies = [band.energy for band in batch.shared(_bands, wavelet, levels)]
    return _by_window(batch, np.log(np.array(energies) + floor))


@feature(copies=True, parts=_band_names)
def variance(batch: Batch, wavelet: str, levels: int, floor: float) -> np.ndarray:
    """Logarithm of the variance of the squares, plus `floor`."""
    variances = [band.variance for band in batch.shared(_bands, wavelet, levels)]
    return _by_window(batch, np.log(np.array(variances) + floor))


@feature(copies=True, parts=_band_names)
def waveform_length(batch: Batch, wavelet: str, levels: int, floor: float) -> np.ndarray:
    """Logarithm of the waveform length of the squares, plus `floor`."""
    lengths = [band.length for band in batch.shared(_bands, wavelet, levels)]
    return _by_window(batch, np.log(np.array(lengths) + floor))


@feature(copies=True, parts=_band_names)
def entropy(batch: Batch, wavelet: str, levels: int) -> np.ndarray:
    """Shannon entropy, in nats, of each square's share of its band's energy."""
    bands = batch.shared(_bands, wavelet, levels)
    weighted = []
    for squares, *_ in bands:
        logarithms = squares + _TINY
        weighted.append(np.einsum("cr,cr->r", squares, np.log(logarithms, out=logarithms)))
    energies = np.array([band.energy for band in bands])
    entropies = np.log(energies + _TINY) - ratio(np.array(weighted), energies)
    return _by_window(batch, np.where(energies > _EMPTY * energies.sum(axis=0), entropies, 0))
