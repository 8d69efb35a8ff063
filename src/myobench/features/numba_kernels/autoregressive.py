"""Burg's recursion on the autocorrelations of many windows side by side."""

import numpy as np
from numba import float64, int64, njit

from myobench.features.numba_kernels.settings import (
    ANY_ORDER,
    INDICES,
    LANES,
    MATRIX,
    VECTOR,
)


@njit(inline="always", **ANY_ORDER)
def _add_mirror_image(rows: np.ndarray, gain: np.ndarray, count: int) -> None:
    """rows += gain * rows[::-1], in the first `count` lanes."""
    for i in range(len(rows) // 2):
        upper, lower = rows[i], rows[len(rows) - 1 - i]
        for lane in range(count):
            a, b = upper[lane], lower[lane]
            upper[lane], lower[lane] = a + gain[lane] * b, b + gain[lane] * a
    middle = rows[len(rows) // 2]
    for lane in range(count if len(rows) % 2 else 0):
        middle[lane] += gain[lane] * middle[lane]


@njit((MATRIX, VECTOR, INDICES, int64, float64), **ANY_ORDER)
def autoregression(
    correlation: np.ndarray, terms: np.ndarray, offsets: np.ndarray, size: int, floor: float
) -> tuple[np.ndarray, np.ndarray]:
    """Burg's (order, window) coefficients from each window's (lag, window) autocorrelation.

    It also marks the windows in which prediction leaves less than `floor` of the power.
    """
    order, lanes = len(correlation) - 1, 4 * LANES
    models, doubtful = np.empty((order, len(offsets))), np.zeros(len(offsets), np.bool_)
    model, filtered = np.empty((order + 1, lanes)), np.empty((2 * order + 1, lanes))
    forward, backward = np.empty((2, order, lanes)), np.empty((2, order, lanes))
    cross, power, norm, gain = np.empty(lanes), np.empty(lanes), np.empty(lanes), np.empty(lanes)
    for first in range(0, len(offsets), lanes):
        own, marks = offsets[first : first + lanes], doubtful[first:]
        count, energy = len(own), correlation[0, first:]
        for i in range(2 * order + 1):
            source = correlation[abs(i - order), first:]
            for lane in range(count):
                filtered[i, lane] = source[lane]
        for i in range(order):
            for lane in range(count):
                forward[0, i, lane] = terms[np.uint64(own[lane] + i)]
                forward[1, i, lane] = terms[np.uint64(own[lane] + size - 1 - i)]
            for end in range(2):
                for lane in range(count):
                    backward[end, i, lane] = forward[end, i - 1, lane] if i else 0.0
        model[:], model[0] = 0.0, 1.0
        for known in range(1, order + 1):
            cross[:], power[:], norm[:] = 0.0, 0.0, 0.0
            for i in range(known):
                taps, near, far = model[i], filtered[order + i], filtered[order + known - i]
                for lane in range(count):
                    cross[lane] += taps[lane] * far[lane]
                    power[lane] += 2 * taps[lane] * near[lane]
                    norm[lane] += taps[lane] * taps[lane]
                for end in range(2):
                    ahead, behind = forward[end, i], backward[end, i]
                    for lane in range(count):
                        cross[lane] -= ahead[lane] * behind[lane]
                        power[lane] -= ahead[lane] * ahead[lane] + behind[lane] * behind[lane]
            for lane in range(count):
                marks[lane] |= power[lane] < floor * energy[lane] * norm[lane]
            for lane in range(count):
                gain[lane] = (
                    0.0 if marks[lane] or not power[lane] else -2 * cross[lane] / power[lane]
                )
            _add_mirror_image(model[: known + 1], gain, count)
            if known < order:
                _add_mirror_image(filtered[known:], gain, count)
                for end in range(2):
                    for i in range(order - 1, -1, -1):
                        ahead, behind = forward[end, i], backward[end, i]
                        later = backward[end, i + 1] if i + 1 < order else norm  # which is spare
                        for lane in range(count):
                            later[lane] = behind[lane] + gain[lane] * ahead[lane]
                            ahead[lane] += gain[lane] * behind[lane]
        for i in range(order):
            target = models[i, first:]
            for lane in range(count):
                target[lane] = model[i + 1, lane]
    return models, doubtful
