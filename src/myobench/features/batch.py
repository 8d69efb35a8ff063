"""A cache-sized batch of windows, in which overlapping windows share their work.

Most features are sums over the window of some term, such as |x[i]|. A batch holds each sample
once, computes each term once, sums it over blocks of one step, and adds up each window's blocks.
Unlike differences of a running total, that lets no sample outside a window touch its rounding.
"""

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property, lru_cache, reduce
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from myobench.errors import UnsupportedError
from myobench.features.compiled import kernels_for

Result = TypeVar("Result")

# Samples in a batch, over all channels: enough to hide Python's overhead, few enough for the cache.
BATCH_SAMPLES = 1 << 17


class Batch:
    """Windows of `length` samples that start at multiples of `step` in one flat array.

    `samples` holds channel after channel, then `length` zeros; `first_blocks` (window, channel)
    says at which multiple of `step` each window starts. Samples between windows mean nothing.
    """

    def __init__(
        self, samples: np.ndarray, first_blocks: np.ndarray, step: int, length: int, rate: float
    ) -> None:
        self.samples = samples
        self.length = length
        self.rate = rate
        self._first_blocks = first_blocks
        self._step = step
        self._results: dict[Hashable, Any] = {}

    @classmethod
    def of_windows(cls, windows: np.ndarray, rate: float) -> "Batch":
        """A batch of windows (window, channel, sample) that share nothing."""
        count, channels, length = windows.shape
        samples = np.concatenate([windows.ravel(), np.zeros(length)], dtype=np.float64)
        first_blocks = np.arange(count * channels).reshape(count, channels)
        return cls(samples, first_blocks, length, length, rate)

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of windows and of channels."""
        return self._first_blocks.shape

    @cached_property
    def offsets(self) -> np.ndarray:
        """Where each window starts in `samples`, as (window, channel)."""
        return self._first_blocks * self._step

    @cached_property
    def windows(self) -> np.ndarray:
        """The windows copied out, as a read-only array (window, channel, sample)."""
        windows = self.copy_out(self.offsets)
        windows.flags.writeable = False
        return windows

    def copy_out(self, offsets: np.ndarray, terms: np.ndarray | None = None) -> np.ndarray:
        """The windows that start at `offsets`, with their samples along a new last axis.

        `terms`, which run along `samples` as in `sum`, take the samples' place if given.
        """
        terms = self.samples if terms is None else terms
        count = len(self.samples) - self.length + 1
        return np.ndarray((count, len(terms) - count + 1), np.float64, terms, strides=(8, 8))[
            offsets
        ]

    def is_finite(self) -> bool:
        """Whether all samples are. Their sum of squares tells faster than a look at each."""
        with np.errstate(all="ignore"):
            return bool(np.isfinite(self.samples @ self.samples) or np.isfinite(self.samples).all())

    def require(self, length: int) -> None:
        """Refuse windows of fewer than `length` samples."""
        if self.length < length:
            raise UnsupportedError(
                f"it needs windows of at least {length} samples, not {self.length}. "
                "Use longer windows."
            )

    def shared(self, compute: Callable[..., Result], *arguments: Hashable) -> Result:
        """`compute(self, *arguments)`, computed once however many features ask for it."""
        key = (compute, arguments)
        if key not in self._results:
            self._results[key] = compute(self, *arguments)
        return self._results[key]

    def sum(self, terms: np.ndarray) -> np.ndarray:
        """Each window's sum of `terms`, as (window, channel).

        `terms` runs along `samples`. If each term is made of k + 1 neighbouring samples, the
        array is k shorter, and so is each window's sum.
        """
        reach = len(self.samples) - len(terms)
        self.require(reach + 1)
        if terms.dtype == bool:  # counts are exact in single precision up to 2**24
            terms = terms.astype(np.float32 if self.length < 1 << 24 else np.float64)
        whole, rest = divmod(self.length - reach, self._step)
        blocks = terms[: len(self.samples) - self.length].reshape(-1, self._step)
        if not rest:
            sums = _moving_sum(_row_sums(blocks), whole)
        else:
            sums = heads = _row_sums(blocks[:, :rest])
            if whole:
                totals = heads + _row_sums(blocks[:, rest:])
                sums = _moving_sum(totals[:-1], whole) + heads[whole:]
        return sums.take(self._first_blocks).astype(np.float64, copy=False)


def _row_sums(blocks: np.ndarray) -> np.ndarray:
    width = blocks.shape[1]
    if width <= 3:  # too narrow to repay BLAS's cost per row
        return reduce(np.add, blocks.T)
    return blocks @ ones(width, blocks.dtype)


@lru_cache(maxsize=128)
def ones(count: int, dtype: np.dtype) -> np.ndarray:
    """A vector whose product with a matrix sums it, several times faster than `sum` does."""
    return np.ones(count, dtype)


def _moving_sum(values: np.ndarray, width: int) -> np.ndarray:
    """Sums of every `width` neighbours, by doubling the width: about log2(width) passes."""
    sums, summed = values, 1
    for bit in f"{width:b}"[1:]:
        sums = sums[:-summed] + sums[summed:]
        summed *= 2
        if bit == "1":
            sums = sums[:-1] + values[summed:]
            summed += 1
    return sums


def batches(
    signal: np.ndarray, starts: np.ndarray, length: int, rate: float, *, copied: bool
) -> Iterator[tuple[slice, Batch]]:
    """Batches that cover `starts` in order, each with the slice of `starts` that it holds.

    They are smaller if their windows will be `copied` out. No sample outside the windows is read.
    """
    # Once it has freed a block this large, glibc keeps the batches' temporaries for reuse instead
    # of returning them to the system and faulting them in again, which can double the time.
    np.empty(16 * BATCH_SAMPLES)
    channels = signal.shape[1]
    gaps = np.diff(starts)
    overlapping = gaps[(gaps > 0) & (gaps <= length)]
    step = int(np.bincount(overlapping).argmax()) if 2 * len(overlapping) > len(gaps) else length
    span = -(-length // step)
    # A window one step after the last takes one more block; any other opens a run of its own.
    opens_run = np.concatenate([[True], gaps != step])
    blocks = np.cumsum(np.where(opens_run, span, 1)) - span
    room = BATCH_SAMPLES // (channels * step)
    room = max(room, 4 * span if step < length else 1)  # keeps the overlap between batches small
    most = max(1, BATCH_SAMPLES // (channels * length)) if copied else len(starts)

    is_plain = signal.dtype in (np.float32, np.float64) and signal.flags.c_contiguous
    fast = kernels_for(len(starts) * length * channels) if is_plain else None

    first = 0
    while first < len(starts):
        end = min(first + most, int(blocks.searchsorted(blocks[first] + room)))
        slots = blocks[first:end] - blocks[first]
        width = int(slots[-1]) + span
        samples = np.empty(channels * width * step + length)
        samples[-length:] = 0
        rows = samples[:-length].reshape(channels, -1)
        edges = [0, *(opens_run[first + 1 : end].nonzero()[0] + 1).tolist(), end - first]
        for opening, closing in pairwise(edges):
            source, target = int(starts[first + opening]), int(slots[opening]) * step
            size = (closing - opening - 1) * step + length
            if fast:
                fast.transpose(signal[source : source + size], rows, target)
            else:
                rows[:, target : target + size] = signal[source : source + size].T
            if span * step > length:
                rows[:, target + size : target + size + span * step - length] = 0
        first_blocks = slots[:, None] + np.arange(0, channels * width, width)
        yield slice(first, end), Batch(samples, first_blocks, step, length, rate)
        first = end


PartNames = Callable[[int], list[str]]


class BatchFeature:
    """A feature defined on a `Batch`, which can also be called as `f(windows, rate, **options)`."""

    def __init__(
        self, compute: Callable[..., np.ndarray], copies: bool, parts: PartNames | None
    ) -> None:
        self.__doc__ = compute.__doc__
        self.compute = compute
        self.copies = copies
        self.parts = parts

    def __call__(self, windows: np.ndarray, rate: float, **options: Any) -> np.ndarray:
        return self.compute(Batch.of_windows(windows, rate), **options)


def feature(
    *, copies: bool = False, parts: PartNames | None = None
) -> Callable[[Callable[..., np.ndarray]], BatchFeature]:
    """Declare a feature: whether it `copies` out `Batch.windows`, and how its parts are named."""
    return lambda compute: BatchFeature(compute, copies, parts)
