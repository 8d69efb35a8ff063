"""Power in frequency bands, of the signal and of its envelope.

Bands are runs of DFT bins that follow from the window length and the rate. A short window with
fewer bins than bands gives fewer parts.
"""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from myobench.errors import MyobenchError
from myobench.features.batch import Batch, feature
from myobench.features.compiled import kernels
from myobench.features.shape import SHORTEST_WINDOW, centred_difference, mean, ratio
from myobench.features.terms import absolute_sum, differences

TOP_FREQUENCY = 500.0  # Hz; surface EMG has next to no power above
MODULATION_EDGES = (2.0, 10.0, 22.0, 46.0, 98.0)  # Hz; about an octave each, around firing rates
TAPERED_SHARE = 0.25
RELATIVE_FLOOR = 1e-7  # of the mean over bands: what single precision can still resolve
LEAST_POWER = 1e-36  # stands in for zero, and is a normal number in single precision


@lru_cache(maxsize=64)
def band_edges(length: int, rate: float, bands: int) -> list[int]:
    """Band k holds the bins from `edges[k]` up to, but without, `edges[k + 1]`.

    Bands widen with frequency (edges grow as k^1.5), since the spectrum's detail lies low.
    """
    if bands < 1:
        raise MyobenchError(f"'bands' is {bands}. Give a whole number, 1 or more.")
    top = min(TOP_FREQUENCY, rate / 2) * length / rate
    return _whole_bins((1 + top * (k / bands) ** 1.5 for k in range(bands + 1)), length)


@lru_cache(maxsize=16)
def modulation_edges(length: int, rate: float) -> list[int]:
    """As `band_edges`, for the bands of the envelope."""
    return _whole_bins((edge * length / rate for edge in MODULATION_EDGES), length)


def _whole_bins(positions: Iterable[float], length: int) -> list[int]:
    """Rising edges that leave out bin 0 and give every band a bin."""
    end = length // 2 + 1
    edges: list[int] = []
    for position in positions:
        nearest = int(position + 0.5)
        edges.append(max(nearest, edges[-1] + 1) if edges else min(max(nearest, 1), end - 1))
    return sorted({min(edge, end) for edge in edges})


def taper(length: int) -> np.ndarray:
    """A periodic Tukey window: mostly flat, so that nearly every sample counts in full."""
    position = np.arange(length) / length
    ramp = np.minimum(np.minimum(position, 1 - position) / (TAPERED_SHARE / 2), 1)
    return 0.5 - 0.5 * np.cos(np.pi * ramp)


@lru_cache(maxsize=16)
def _weights(length: int) -> np.ndarray:
    return taper(length) / np.sqrt(length)


def spectrum(batch: Batch) -> np.ndarray:
    """The DFT of each centred, tapered window over √length, as (window, channel, bin)."""
    batch.require(SHORTEST_WINDOW)
    weights = _weights(batch.length)
    if fast := kernels():
        windows = fast.weighted(batch.samples, batch.offsets.ravel(), weights)
        return np.fft.rfft(windows.reshape(*batch.shape, -1))
    return np.fft.rfft(batch.shared(centred_difference, 0) * weights)


@feature(copies=True)
def log_band_power(batch: Batch, bands: int = 8) -> np.ndarray:
    """The logarithm of the mean power per bin in each band, as (window, channel, band)."""
    power = _band_power(batch.shared(spectrum), band_edges(batch.length, batch.rate, bands))
    return _floored_log(power, LEAST_POWER)


@feature(copies=True)
def modulation(batch: Batch) -> np.ndarray:
    """How much the envelope fluctuates in each band, as (window, channel, band).

    The envelope is the rectified first difference over its mean. A few motor units that fire in
    turn, or a burst that starts, modulate it more than a steady, strong contraction does.
    """
    batch.require(SHORTEST_WINDOW)
    level = absolute_sum(batch, 1) / (batch.length - 1)
    # Filled up to the window's length with its mean, which then shows in bin 0 alone.
    envelope = batch.copy_out(batch.offsets, np.abs(np.concatenate([differences(batch, 1), [0]])))
    envelope[..., -1] = level
    power = _band_power(np.fft.rfft(envelope), modulation_edges(batch.length, batch.rate))
    return _floored_log(ratio(power, batch.length * level[..., None] ** 2), 1e-6)


def _band_power(bins: np.ndarray, edges: list[int]) -> np.ndarray:
    if fast := kernels():
        power = fast.band_power(bins.reshape(-1, bins.shape[-1]), np.array(edges))
        return power.reshape(*bins.shape[:-1], -1)
    bins = bins[..., : edges[-1]]
    return np.add.reduceat(bins.real**2 + bins.imag**2, edges[:-1], axis=-1) / np.diff(edges)


def _floored_log(power: np.ndarray, least: float) -> np.ndarray:
    return np.log(power + RELATIVE_FLOOR * mean(power)[..., None] + least)
