"""The logarithms of many small covariance matrices side by side."""

import numpy as np
from numba import float64, njit

from myobench.features.numba_kernels.settings import (
    LANES,
    STRICT,
    VECTOR,
    given,
)

MOST_SWEEPS = 30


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


@njit((given(float64, 3), VECTOR), **STRICT)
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
