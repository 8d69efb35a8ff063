"""Reading a signal in its own layout: Hudgins's four sums, and a transposition."""

import numpy as np
from numba import float64, int64, njit

from myobench.features.numba_kernels.settings import (
    INDICES,
    SIGNALS,
    STRICT,
)


@njit([(signal, float64[:, ::1], int64) for signal in SIGNALS], **STRICT)
def transpose(signal: np.ndarray, rows: np.ndarray, first: int) -> None:
    """Write `signal` (sample, channel) into `rows` (channel, sample), from column `first` on."""
    for start in range(0, len(signal), 256):  # a piece stays in the cache for all its channels
        piece = signal[start : start + 256]
        for channel in range(signal.shape[1]):
            row = rows[channel, first + start :]
            for i in range(len(piece)):
                row[i] = piece[i, channel]


@njit(inline="always", **STRICT)
def _add_terms(
    signal: np.ndarray, first: int, end: int, lanes: np.ndarray, sums: np.ndarray
) -> None:
    """Add the terms that begin in these rows of `signal` to `sums` (4, channel).

    Several rows at once fill `lanes` (4, row and channel), so that few channels fill a vector.
    """
    flat, channels = signal.reshape(-1), signal.shape[1]
    width, stop = min(lanes.shape[1], (end - first) * channels), end * channels
    magnitude, length, crossings, turns = lanes[0], lanes[1], lanes[2], lanes[3]
    for i in range(width):
        magnitude[i] = length[i] = crossings[i] = turns[i] = 0.0
    for at in range(first * channels, stop, lanes.shape[1]):
        now, following, third = flat[at:], flat[at + channels :], flat[at + 2 * channels :]
        for i in range(min(width, stop - at)):
            a, b, c = np.float64(now[i]), np.float64(following[i]), np.float64(third[i])
            magnitude[i] += abs(a)
            length[i] += abs(b - a)
            crossings[i] += 1.0 if a * b < 0 else 0.0
            turns[i] += 1.0 if (b - a) * (c - b) < 0 else 0.0
    rows = width // channels
    while rows > 1:  # fold the later half onto the earlier
        count = np.uint64(rows // 2 * channels)
        rows -= rows // 2
        later = np.uint64(rows * channels)
        for kind in range(4):
            for i in range(count):
                lanes[kind, i] += lanes[kind, later + i]
    for kind in range(4 if width else 0):
        for channel in range(channels):
            sums[kind, channel] += lanes[kind, channel]


@njit([(signal, INDICES, int64) for signal in SIGNALS], **STRICT)
def hudgins(signal: np.ndarray, starts: np.ndarray, size: int) -> np.ndarray:
    """Σ|x|, Σ|Δx|, zero crossings and slope sign changes, as (4, window, channel).

    As in `Batch.sum`, a window adds up whole blocks of one step and the head of one more. The
    next window needs only the rest of that block, and a new head.
    """
    channels = signal.shape[1]
    sums, lanes = (
        np.empty((4, len(starts), channels)),
        np.empty((4, 8 * -(-8 // channels) * channels)),
    )
    blocks, total = np.empty((size, 4, channels)), np.empty((4, channels))
    flat_blocks, flat_total = blocks.reshape(size, -1), total.reshape(-1)
    step = whole = rest = head = 0
    for row, start in enumerate(starts):
        if whole and start - starts[row - 1] == step:
            first_block, done = whole - 1, rest
        else:
            gap = starts[row + 1] - start if row + 1 < len(starts) else size
            step = gap if 0 < gap < size else size
            whole, rest = divmod(size - 2, step)
            first_block = done = head = 0
        for block in range(first_block, whole + 1):
            if block > first_block:
                head, done = (head + 1) % (whole + 1), 0  # the blocks lie in a ring
            if not done:
                flat_blocks[head] = 0.0
            first = start + block * step
            end = first + (step if block < whole else rest)
            _add_terms(signal, first + done, end, lanes, blocks[head])
        flat_total[:] = 0.0
        for block in range(whole + 1):
            for i in range(len(flat_total)):
                flat_total[i] += flat_blocks[block, i]
        for channel in range(channels):
            a = np.float64(signal[start + size - 2, channel])
            b = np.float64(signal[start + size - 1, channel])
            sums[0, row, channel] = total[0, channel] + abs(a) + abs(b)
            sums[1, row, channel] = total[1, channel] + abs(b - a)
            sums[2, row, channel] = total[2, channel] + (a * b < 0)
            sums[3, row, channel] = total[3, channel]
    return sums
