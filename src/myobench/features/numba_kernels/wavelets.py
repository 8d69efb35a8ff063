"""A wavelet cascade and its statistics, for many windows side by side."""

import numpy as np
from numba import int64, njit

from myobench.features.numba_kernels.settings import (
    ANY_ORDER,
    INDICES,
    LANES,
    MATRIX,
    STRICT,
    VECTOR,
)

TAPS = 4  # of a filter, that are applied in one pass
TINY, LOG_2 = np.finfo(np.float64).tiny, np.log(2)


@njit(**STRICT)
def _side_by_side(terms: np.ndarray, offsets: np.ndarray, windows: np.ndarray) -> None:
    """Copy a window into each lane of `windows` (sample, lane), as far as there are any."""
    for lane in range(len(offsets)):
        window = terms[offsets[lane] :]
        for i in range(len(windows)):
            windows[i, lane] = window[i]


@njit(inline="always", **ANY_ORDER)
def _log(value: float) -> float:
    """Of a positive, normal number. Unlike the C library's, it can run in vector instructions."""
    # value = 2^exponent * m, with m between √½ and √2, and log m = 2 artanh((m - 1) / (m + 1)).
    bits = np.float64(value).view(np.uint64)
    biased = (bits + np.uint64(0x00095F619980C433)) >> np.uint64(52)  # carries if m is over √2
    m = np.uint64(bits - (biased << np.uint64(52)) + np.uint64(1023 << 52)).view(np.float64)
    s = (m - 1) / (m + 1)
    z, w = s * s, (s * s) * (s * s)
    even = 2 + w * (2 / 5 + w * (2 / 9 + w * (2 / 13 + w * (2 / 17))))
    odd = 2 / 3 + w * (2 / 7 + w * (2 / 11 + w * (2 / 15)))
    return (np.float64(np.int32(biased)) - 1023) * LOG_2 + s * (even + z * odd)


@njit(**ANY_ORDER)
def _describe_band(band: np.ndarray, scratch: np.ndarray, results: np.ndarray) -> None:
    """Square a band (coefficient, lane), and write its four statistics as (4, lane)."""
    squares, logarithms = band.reshape(-1), scratch.reshape(-1)
    for i in range(len(squares)):
        squares[i] = square = squares[i] * squares[i]
        logarithms[i] = _log(square + TINY)
    results[:] = 0.0
    total, variance, length, weighted = results[0], results[1], results[2], results[3]
    for k in range(len(band)):
        for lane in range(band.shape[1]):
            total[lane] += band[k, lane]
            weighted[lane] += band[k, lane] * scratch[k, lane]
    share = 1 / len(band)
    for k in range(len(band)):
        row, last = band[k], band[max(k - 1, 0)]
        for lane in range(len(row)):
            length[lane] += abs(row[lane] - last[lane])
            variance[lane] += (row[lane] - total[lane] * share) ** 2 * share


@njit(**STRICT)
def _phases(signals: np.ndarray, margin: int, phases: np.ndarray) -> None:
    """Signals (sample, lane), mirrored at both ends, as (even or odd, position, lane)."""
    count = len(signals)
    for at in range(count + 2 * margin + 2 * TAPS):
        turned = (at - margin) % (2 * count)
        source, row = signals[min(turned, 2 * count - 1 - turned)], phases[at % 2, at // 2]
        for lane in range(len(row)):
            row[lane] = source[lane]


@njit(**ANY_ORDER)
def _split(phases: np.ndarray, filters: np.ndarray, low: np.ndarray, high: np.ndarray) -> None:
    """Both filters, which are reversed, at every second sample. The outputs are flat."""
    lanes = phases.shape[2]
    for first in range(0, filters.shape[1], TAPS):
        a, b, c, d = filters[0, first : first + TAPS]
        e, f, g, h = filters[1, first : first + TAPS]
        even, odd = phases[0, first // 2 :].reshape(-1), phases[1, first // 2 :].reshape(-1)
        next_even, next_odd = even[lanes:], odd[lanes:]
        for i in range(len(low)):
            p, q, r, s = even[i], odd[i], next_even[i], next_odd[i]
            low[i] = (low[i] if first else 0.0) + a * p + b * q + c * r + d * s
            high[i] = (high[i] if first else 0.0) + e * p + f * q + g * r + h * s


@njit((VECTOR, INDICES, int64, MATRIX, int64), **STRICT)
def wavelet_statistics(
    terms: np.ndarray, offsets: np.ndarray, size: int, filters: np.ndarray, levels: int
) -> np.ndarray:
    """Of the squared coefficients: sum, variance, waveform length and Σ s log s.

    The result is (4, band, window), with the approximation first and then coarse to fine.
    """
    taps, statistics = filters.shape[1], np.empty((4, levels + 1, len(offsets)))
    backwards = np.zeros((2, -(-taps // TAPS) * TAPS))
    for tap in range(taps):
        backwards[0, tap], backwards[1, tap] = filters[0, -1 - tap], filters[1, -1 - tap]
    room = max(size, taps)
    phases, results = np.zeros((2, room + taps + TAPS, LANES)), np.empty((levels + 1, 4, LANES))
    low, high, scratch = np.zeros((room, LANES)), np.empty((room, LANES)), np.empty((room, LANES))
    for first in range(0, len(offsets), LANES):
        own, count = offsets[first : first + LANES], size
        _side_by_side(terms, own, low[:size])
        for level in range(levels):
            _phases(low[:count], taps - 2, phases)
            count = (count + taps - 1) // 2
            _split(phases, backwards, low[:count].reshape(-1), high[:count].reshape(-1))
            _describe_band(high[:count], scratch, results[levels - level])
        _describe_band(low[:count], scratch, results[0])
        for kind in range(4):
            for band in range(levels + 1):
                for lane in range(len(own)):
                    statistics[kind, band, first + lane] = results[band, kind, lane]
    return statistics
