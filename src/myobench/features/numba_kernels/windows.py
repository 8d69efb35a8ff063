"""Sums over centred windows and their spectra."""

import numpy as np
from numba import complex128, float64, int64, njit

from myobench.features.numba_kernels.settings import (
    ANY_ORDER,
    INDICES,
    STRICT,
    VECTOR,
    given,
)


@njit(**ANY_ORDER)
def _sum(values: np.ndarray) -> float:
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return total


@njit(**ANY_ORDER)
def _dot(first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@njit(**STRICT)
def _centre(window: np.ndarray, out: np.ndarray) -> None:
    first = window[0]  # taken off first, so that a constant gives exact zeros
    for i in range(len(out)):
        out[i] = window[i] - first
    mean = _sum(out) / len(out)
    for i in range(len(out)):
        out[i] -= mean


@njit((VECTOR, INDICES, int64), **ANY_ORDER)
def moments(terms: np.ndarray, offsets: np.ndarray, size: int) -> np.ndarray:
    """Σ|x|, Σx|x| and Σx² of each centred window, as (3, window)."""
    sums, values = np.empty((3, len(offsets))), np.empty(size)
    for row in range(len(offsets)):
        _centre(terms[offsets[row] :], values)
        magnitudes = signed = squares = 0.0
        for i in range(size):
            magnitudes += abs(values[i])
            signed += values[i] * abs(values[i])
            squares += values[i] * values[i]
        sums[0, row], sums[1, row], sums[2, row] = magnitudes, signed, squares
    return sums


@njit((VECTOR, INDICES, VECTOR), **STRICT)
def weighted(terms: np.ndarray, offsets: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each centred window times `weights`, as (window, sample)."""
    windows = np.empty((len(offsets), len(weights)))
    for row in range(len(offsets)):
        own = windows[row]
        _centre(terms[offsets[row] :], own)
        for i in range(len(own)):
            own[i] *= weights[i]
    return windows


@njit((VECTOR, INDICES, int64, int64, int64, float64), **STRICT)
def burg(
    terms: np.ndarray, offsets: np.ndarray, length: int, stride: int, order: int, floor: float
) -> np.ndarray:
    """The reflection coefficients of each thinned, centred window, as (window, stage)."""
    size = -(-length // stride)
    parts, forward, backward = np.empty((len(offsets), order)), np.empty(size), np.empty(size)
    for row in range(len(offsets)):
        for i in range(size):
            backward[i] = terms[offsets[row] + i * stride]
        _centre(backward, forward)
        for i in range(size):
            backward[i] = forward[i]
        least = floor * _dot(forward, forward)
        for stage in range(1, order + 1):
            ahead, behind = forward[stage:], backward[: size - stage]
            energy = _dot(ahead, ahead) + _dot(behind, behind) + least
            parts[row, stage - 1] = k = 2 * _dot(ahead, behind) / energy if energy > 0 else 0.0
            for i in range(len(ahead)):
                ahead[i], behind[i] = ahead[i] - k * behind[i], behind[i] - k * ahead[i]
    return parts


@njit((given(complex128, 2), INDICES), **ANY_ORDER)
def band_power(bins: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The mean of |bins|² from each edge to the next, as (window, band)."""
    power = np.empty((len(bins), len(edges) - 1))
    for row in range(len(bins)):
        for band in range(len(edges) - 1):
            total = 0.0
            for value in bins[row, edges[band] : edges[band + 1]]:
                total += value.real**2 + value.imag**2
            power[row, band] = total / (edges[band + 1] - edges[band])
    return power
