"""Numba's versions of the loops in which NumPy would pass over each window many times.

Each has a NumPy twin beside its caller, which gives the same values but for rounding. Windows
are `terms[offset : offset + size]`, for a flat array of `offsets`.
"""

import numpy as np
from numba import complex128, float32, float64, int64, njit, types

# A kernel with a signature is compiled on import. `cache` keeps it on disk for the next time.
STRICT = {"cache": True, "error_model": "numpy", "fastmath": False}
ANY_ORDER = STRICT | {"fastmath": {"reassoc", "contract"}}  # lets a sum use vector instructions
LANES = 32  # matrices or windows that are worked on side by side
TAPS = 4  # of a filter, that are applied in one pass
MOST_SWEEPS = 30
TINY, LOG_2 = np.finfo(np.float64).tiny, np.log(2)


def _given(kind: object, dimensions: int) -> object:
    return types.Array(kind, dimensions, "C", readonly=True)  # admits a writable one too


VECTOR, MATRIX, INDICES = _given(float64, 1), _given(float64, 2), _given(int64, 1)
SIGNALS = _given(float32, 2), MATRIX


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


@njit(**STRICT)
def _side_by_side(terms: np.ndarray, offsets: np.ndarray, windows: np.ndarray) -> None:
    """Copy a window into each lane of `windows` (sample, lane), as far as there are any."""
    for lane in range(len(offsets)):
        window = terms[offsets[lane] :]
        for i in range(len(windows)):
            windows[i, lane] = window[i]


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
