"""Numba's versions of the loops in which NumPy would pass over each window many times.

Each has a NumPy twin beside its caller, which gives the same values but for rounding. Windows
are `terms[offset : offset + size]`, for a flat array of `offsets`.
"""

import numpy as np
from numba import complex128, float64, int64, njit, types

# A kernel with a signature is compiled on import. `cache` keeps it on disk for the next time.
STRICT = {"cache": True, "error_model": "numpy", "fastmath": False}
ANY_ORDER = STRICT | {"fastmath": {"reassoc", "contract"}}  # lets a sum use vector instructions
LANES = 32  # matrices that are rotated side by side
MOST_SWEEPS = 30


def _given(kind: object, dimensions: int) -> object:
    return types.Array(kind, dimensions, "C", readonly=True)  # admits a writable one too


VECTOR, MATRIX, INDICES = _given(float64, 1), _given(float64, 2), _given(int64, 1)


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


@njit((_given(complex128, 2), INDICES), **ANY_ORDER)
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


@njit((MATRIX, MATRIX, _given(int64, 2)), **ANY_ORDER)
def wavelet_level(signals: np.ndarray, filters: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """Both filters over (sample, row), as (2, position, row). Their taps come in pairs."""
    both = np.zeros((2, len(sources), signals.shape[1]))
    for position in range(len(sources)):
        low, high = both[0, position], both[1, position]
        for tap in range(0, filters.shape[1], 2):
            even, odd = signals[sources[position, tap]], signals[sources[position, tap + 1]]
            a, b, c, d = filters[0, tap], filters[0, tap + 1], filters[1, tap], filters[1, tap + 1]
            for row in range(len(low)):
                x, y = even[row], odd[row]
                low[row] += a * x + b * y
                high[row] += c * x + d * y
    return both


@njit((MATRIX,), **STRICT)
def column_statistics(values: np.ndarray) -> np.ndarray:
    """Each column's sum, variance and waveform length, as (3, column)."""
    results, share = np.zeros((3, values.shape[1])), 1 / len(values)
    total, variance, length = results[0], results[1], results[2]
    for k in range(len(values)):
        row, last = values[k], values[max(k - 1, 0)]
        for i in range(len(row)):
            total[i] += row[i]
            length[i] += abs(row[i] - last[i])
    for k in range(len(values)):
        row = values[k]
        for i in range(len(row)):
            variance[i] += (row[i] - total[i] * share) ** 2 * share
    return results


@njit(**STRICT)
def _rotate(left: np.ndarray, right: np.ndarray, scratch: np.ndarray) -> bool:
    """Make two columns (row, lane) orthogonal in each lane. False if they all were."""
    for lane in range(LANES):
        scratch[0, lane] = scratch[1, lane] = scratch[2, lane] = 0.0
    for i in range(len(left)):
        for lane in range(LANES):
            a, b = left[i, lane], right[i, lane]
            scratch[0, lane] += a * a
            scratch[1, lane] += b * b
            scratch[2, lane] += a * b
    turned = 0
    for lane in range(LANES):
        a, b, cross = scratch[0, lane], scratch[1, lane], scratch[2, lane]
        turns = cross * cross > 1e-28 * a * b  # else left alone, whatever the other lanes need
        gap = (b - a) / 2
        tangent = cross / (gap + np.copysign(np.sqrt(gap * gap + cross * cross), gap))
        tangent = tangent if turns else 0.0
        scratch[0, lane] = cosine = 1 / np.sqrt(1 + tangent * tangent)
        scratch[1, lane] = tangent * cosine
        turned += turns
    for i in range(len(left) if turned else 0):
        for lane in range(LANES):
            a, b = left[i, lane], right[i, lane]
            left[i, lane] = scratch[0, lane] * a - scratch[1, lane] * b
            right[i, lane] = scratch[1, lane] * a + scratch[0, lane] * b
    return turned > 0


@njit(**STRICT)
def _orthogonalise(columns: np.ndarray) -> None:
    """One-sided Jacobi: each column (column, row, lane) becomes an eigenvector times its value."""
    scratch = np.empty((3, LANES))
    for _ in range(MOST_SWEEPS):
        turned = False
        for p in range(len(columns)):
            for q in range(p + 1, len(columns)):
                turned |= _rotate(columns[p], columns[q], scratch)
        if not turned:
            return


@njit((_given(float64, 3), VECTOR), **STRICT)
def log_triangles(matrices: np.ndarray, ridges: np.ndarray) -> np.ndarray:
    """The upper triangle of log(covariance + ridge), row by row, as (matrix, part)."""
    count, size, _ = matrices.shape
    triangles = np.empty((count, size * (size + 1) // 2))
    columns, factors = np.zeros((size, size, LANES)), np.empty(size)
    for first in range(0, count, LANES):
        lanes = min(LANES, count - first)
        for lane in range(lanes):
            matrix, scale = matrices[first + lane], 1 / ridges[first + lane]
            for p in range(size):
                for i in range(size):
                    columns[p, i, lane] = matrix[p, i] * scale + (p == i)
        _orthogonalise(columns)
        for lane in range(lanes):
            for p in range(size):
                square = 0.0
                for i in range(size):
                    square += columns[p, i, lane] ** 2
                factors[p] = np.log(square) / (2 * square)
            part, shift = 0, np.log(ridges[first + lane])
            for i in range(size):
                for j in range(i, size):
                    total = shift if i == j else 0.0
                    for p in range(size):
                        total += factors[p] * columns[p, i, lane] * columns[p, j, lane]
                    triangles[first + lane, part] = total
                    part += 1
    return triangles
