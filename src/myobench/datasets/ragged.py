"""The layout of a data set in xarray: captures end to end, and an index of their repetitions.

`emg(sample, channel)` holds every capture, one after the other. Along `capture` lie each one's
name and extent; along `recording`, each repetition's labels and extent.
"""

import hashlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from myobench.datasets.capture import CutCapture

BLOCK_VALUES = 2**21


def blocks_of(start: int, stop: int, channels: int) -> Iterator[slice]:
    """Runs of samples small enough to work on in double precision."""
    size = max(1, BLOCK_VALUES // channels)
    return (slice(first, min(first + size, stop)) for first in range(start, stop, size))


def fingerprint(samples: NDArray[Any]) -> str:
    """Equal for equal samples, whatever their type; empty if constant, as any two dead ones are."""
    digest, varies = hashlib.sha256(), False
    for block in blocks_of(0, len(samples), samples.shape[1]):
        values = np.add(samples[block], 0, dtype=np.float32, order="C")  # + 0 turns -0 into 0
        digest.update(values.data)
        varies = varies or bool((np.abs(values - samples[0].astype(np.float32)) > 0).any())
        varies = varies or not np.isfinite(samples[0]).all()
    return digest.hexdigest()[:24] if varies else ""


def _text(dimension: str, values: Sequence[str]) -> tuple[str, NDArray[np.str_]]:
    return dimension, np.array(values, dtype=str)


def _whole(dimension: str, values: Any) -> tuple[str, NDArray[np.int64]]:
    return dimension, np.array(values, dtype=np.int64)


def assemble(captures: Sequence[CutCapture], channels: Sequence[str], rate: float) -> xr.Dataset:
    """One Dataset of captures that share their channels and rate. No value is rounded."""
    signals = [capture.recording.samples for capture in captures]
    lengths = [len(signal) for signal in signals]
    offsets = np.cumsum([0, *lengths])[:-1]
    cuts = [(i, segment) for i, capture in enumerate(captures) for segment in capture.segments]
    units = [capture.recording.units for capture in captures]
    limits = np.array([c.recording.limits or (np.nan, np.nan) for c in captures], float)
    if len(signals) == 1:
        emg = signals[0]
    else:
        emg = np.concatenate(signals) if signals else np.empty((0, len(channels)))
    unit = units[0] if len(set(units)) == 1 else ""
    return xr.Dataset(
        {"emg": (("sample", "channel"), emg, {"units": unit or "arbitrary"})},
        coords={
            "channel": _text("channel", channels),
            "capture_name": _text("capture", [capture.name for capture in captures]),
            "capture_start": _whole("capture", offsets),
            "capture_length": _whole("capture", lengths),
            "capture_units": _text("capture", units),
            "capture_limits": (("capture", "rail"), limits.reshape(-1, 2)),
            "subject": _text("recording", [captures[i].subject for i, _ in cuts]),
            "session": _text("recording", [captures[i].session for i, _ in cuts]),
            "movement": _text("recording", [cut.movement for _, cut in cuts]),
            "repetition": _whole("recording", [cut.repetition for _, cut in cuts]),
            "cut": _text("recording", [cut.kind for _, cut in cuts]),
            "from_capture": _whole("recording", [i for i, _ in cuts]),
            "start": _whole("recording", [offsets[i] + cut.start for i, cut in cuts]),
            "length": _whole("recording", [cut.stop - cut.start for _, cut in cuts]),
            "fingerprint": _text(
                "recording", [fingerprint(signals[i][cut.start : cut.stop]) for i, cut in cuts]
            ),
        },
        attrs={"sampling_rate": float(rate)},
    )


def capture_spans(dataset: xr.Dataset) -> list[tuple[int, int]]:
    starts = dataset["capture_start"].values
    stops = starts + dataset["capture_length"].values
    return list(zip(starts.tolist(), stops.tolist(), strict=True))


def subjects_of(dataset: xr.Dataset) -> list[str]:
    return [str(subject) for subject in dict.fromkeys(dataset["subject"].values)]


def select_subject(dataset: xr.Dataset, subject: str) -> xr.Dataset:
    """One subject's part, which is one run of captures, with its indices counted from there."""
    part = dataset.isel(recording=np.flatnonzero(dataset["subject"].values == subject))
    owners = part["from_capture"].values
    first, last = int(owners.min()), int(owners.max())
    spans = capture_spans(dataset)
    begin, end = spans[first][0], spans[last][1]
    part = part.isel(capture=slice(first, last + 1), sample=slice(begin, end))
    return part.assign_coords(
        capture_start=part["capture_start"].variable - begin,
        start=part["start"].variable - begin,
        from_capture=part["from_capture"].variable - first,
    )
