"""From a signal and the starts of its windows to a table of features."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np

from myobench.errors import MyobenchError, UnsupportedError
from myobench.features.batch import Batch, BatchFeature, PartNames, batches
from myobench.features.catalogue import FEATURES, Entry, FeatureSpec, expand
from myobench.features.functions import resolve
from myobench.features.hudgins import in_one_pass


class Column(NamedTuple):
    """`part` is "" for a single-valued feature, and `channel` None for one that mixes channels."""

    feature: str
    part: str
    channel: int | None


@dataclass(frozen=True, eq=False)
class FeatureTable:
    """`values` (window, column), with `columns` ordered by feature, then channel, then part."""

    values: np.ndarray
    columns: tuple[Column, ...]


def extract(
    signal: np.ndarray, starts: np.ndarray, length: int, rate: float, entries: Iterable[Entry]
) -> FeatureTable:
    """The features `entries` of the windows `signal[start : start + length]`.

    `signal` is (sample, channel), at `rate` Hz. Values are float64, except that RAW alone stays
    float32 where that loses nothing. Each row depends on its own window's samples only.
    """
    return Extractor(entries)(signal, starts, length, rate)


class Extractor:
    """`extract` for a stream, which asks for the same features of the same channels many times."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self._specs = expand(entries)

    @cached_property
    def _jobs(self) -> list["_Job"]:
        return [_Job(spec, _label(spec, self._specs), resolve(spec)) for spec in self._specs]

    @cached_property
    def _columns(self) -> tuple[Column, ...]:
        """Known once each job has given a result."""
        return tuple(column for job in self._jobs for column in job.columns())

    def __call__(
        self, signal: np.ndarray, starts: np.ndarray, length: int, rate: float
    ) -> FeatureTable:
        signal, starts = _checked(signal, starts, length, rate)
        length, rate = int(length), float(rate)
        if len(starts) == 0:  # the columns are known only from a result
            probe = np.random.default_rng(0).normal(size=(length, signal.shape[1]))
            table = extract(probe, np.zeros(1, int), length, rate, self._specs)
            return FeatureTable(table.values[:0], table.columns)

        raw_only = all(spec.name == "RAW" for spec in self._specs)
        dtype = np.float32 if raw_only and np.can_cast(signal.dtype, np.float32) else np.float64
        passes = self._passes(signal, starts, length, rate)
        # Each pass's first batch tells how wide its features are.
        openings = [next(each) for each in passes]
        places, width = {}, 0
        for job in self._jobs:
            places[job] = slice(width, width := width + math.prod(job.shape or ()))
        values = np.empty((len(starts), width), dtype)
        for rows, results in chain(openings, *passes):
            for job, result in results:
                values[rows, places[job]] = result
        _refuse_non_finite(values, self._columns, starts)
        return FeatureTable(values, self._columns)

    def _passes(
        self, signal: np.ndarray, starts: np.ndarray, length: int, rate: float
    ) -> list[Iterator["_Results"]]:
        def run(jobs: list[_Job], parts: Iterable[tuple[slice, Batch]]) -> Iterator[_Results]:
            for rows, batch in parts:
                if not batch.is_finite():
                    raise _missing_sample(signal, starts[rows], length)
                yield rows, [(job, job.run(batch)) for job in jobs]

        if len(starts) == 1:  # a live decision, which planning the batches would delay
            window = signal[starts[0] : starts[0] + length].T[None]
            return [run(self._jobs, [(slice(None), Batch.of_windows(window, rate))])]
        direct = in_one_pass(self._specs, signal, starts, length)
        done = [(job, job.shaped(direct[job.spec])) for job in self._jobs if job.spec in direct]
        batched = [job for job in self._jobs if job.spec not in direct]
        # Features that copy windows out need smaller batches, so each kind gets a pass of its own.
        return [iter([(slice(None), done)])] + [
            run(jobs, batches(signal, starts, length, rate, copied=copies))
            for copies in (False, True)
            if (jobs := [job for job in batched if job.function.copies == copies])
        ]


@dataclass(eq=False)
class _Job:
    """One feature on its way through the batches."""

    spec: FeatureSpec
    label: str
    function: BatchFeature
    shape: tuple[int, ...] | None = None  # of one window's result

    def run(self, batch: Batch) -> np.ndarray:
        try:
            result = self.function.compute(batch)
        except MyobenchError as error:
            kind = UnsupportedError if isinstance(error, UnsupportedError) else MyobenchError
            raise kind(f"Feature {self.label}: {error}") from error
        return self.shaped(result)

    def shaped(self, result: np.ndarray) -> np.ndarray:
        """The result as (window, column). Its shape tells the columns."""
        if self.shape not in (None, result.shape[1:]):
            raise MyobenchError(
                f"Feature {self.label}: it gave shape {self.shape} for some windows and "
                f"{result.shape[1:]} for others. Return the same number of parts for each."
            )
        self.shape = result.shape[1:]
        return result.reshape(len(result), -1)

    def columns(self) -> tuple[Column, ...]:
        assert self.shape is not None
        return _columns(self.label, self.spec.mixes_channels, self.shape, self.function.parts)


_Results = tuple[slice, list[tuple[_Job, np.ndarray]]]  # some rows, and each job's values in them


def _columns(
    label: str, mixes: bool, shape: tuple[int, ...], part_names: PartNames | None
) -> tuple[Column, ...]:
    channels: Iterable[int | None] = [None] if mixes else range(shape[0])
    if not mixes and len(shape) == 1:
        parts = [""]
    elif part_names:
        parts = part_names(shape[-1])
    else:
        parts = [str(index) for index in range(shape[-1])]
    return tuple(Column(label, part, channel) for channel in channels for part in parts)


def _label(spec: FeatureSpec, specs: tuple[FeatureSpec, ...]) -> str:
    """The feature's name, with the options that set it apart if it is listed more than once."""
    if sum(other.name == spec.name for other in specs) == 1:
        return spec.name
    defaults = FEATURES[spec.name].options if spec.name in FEATURES else {}
    own = [f"{key}={value}" for key, value in spec.options.items() if value != defaults.get(key)]
    return f"{spec.name}({', '.join(own)})" if own else spec.name


def _checked(
    signal: np.ndarray, starts: np.ndarray, length: int, rate: float
) -> tuple[np.ndarray, np.ndarray]:
    signal, starts = np.asarray(signal), np.asarray(starts)
    if signal.ndim != 2 or signal.shape[1] == 0 or signal.dtype.kind not in "iuf":
        raise MyobenchError(
            "The signal must be real numbers of shape (sample, channel), "
            f"not {signal.dtype} of shape {signal.shape}."
        )
    if not isinstance(length, Integral) or length < 1:
        raise MyobenchError(f"The window length must be a count of samples, not {length!r}.")
    if not isinstance(rate, Real) or not math.isfinite(rate) or rate <= 0:
        raise MyobenchError(f"The sampling rate must be a positive number of Hz, not {rate!r}.")
    if starts.ndim != 1 or (starts.size and starts.dtype.kind not in "iu"):
        raise MyobenchError(
            "Window starts must be a list of whole sample numbers, "
            f"not {starts.dtype} of shape {starts.shape}."
        )
    starts = starts.astype(np.int64, copy=False)
    outside = (starts < 0) | (starts > len(signal) - int(length))
    if outside.any():
        raise MyobenchError(
            f"The window of {length} samples at sample {starts[outside][0]} does not lie within "
            f"the signal's {len(signal)} samples. Use whole windows only."
        )
    return signal, starts


def _missing_sample(signal: np.ndarray, starts: np.ndarray, length: int) -> MyobenchError:
    for start in starts:
        for sample, channel in np.argwhere(~np.isfinite(signal[start : start + length]))[:1]:
            return MyobenchError(
                f"Sample {start + sample} of channel {channel} (both counted from 0) is "
                f"{signal[start + sample, channel]}. Mend the recording, or leave it out."
            )
    return MyobenchError("The signal is too large for double precision. Rescale it.")


def _refuse_non_finite(values: np.ndarray, columns: Sequence[Column], starts: np.ndarray) -> None:
    if np.isfinite(values.min()) and np.isfinite(values.max()):
        return
    row, index = np.argwhere(~np.isfinite(values))[0]
    column = columns[index]
    channel = "" if column.channel is None else f", channel {column.channel}"
    remedy = (
        "Rescale the signal."
        if column.feature.partition("(")[0] in FEATURES
        else "Make the function give finite values, on flat windows too."
    )
    raise MyobenchError(
        f"Feature {column.feature}: it gave {values[row, index]} for the window at sample "
        f"{starts[row]}{channel}. {remedy}"
    )
