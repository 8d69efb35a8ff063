"""The layout of a data set in xarray: whole captures end to end, and indices into them.

`emg(sample, channel)` holds every capture, one after the other. `other(sample, other_channel)`
and `target(sample, output)` lie on the same clock, if the data set asks for them. Along `capture`
lie each capture's name and extent; along `recording`, each repetition's labels, factors and
extent; along `annotation`, the labels before they were trimmed or cut.

Files of earlier releases have only `emg`, the recordings and the captures' extents. The functions
that read a data set here work on those too.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from myobench.datasets.capture import CutCapture
from myobench.datasets.sensors import with_sensors
from myobench.storage import Streamed

BLOCK_VALUES = 2**21
Groups = Mapping[str, Mapping[str, Sequence[str]]]  # by grouping, the subjects of each group


def blocks_of(start: int, stop: int, channels: int) -> Iterator[slice]:
    """Runs of samples small enough to work on in double precision."""
    size = max(1, BLOCK_VALUES // channels)
    return (slice(first, min(first + size, stop)) for first in range(start, stop, size))


def in_blocks(dataset: xr.Dataset) -> Streamed:
    """For `save`, which would otherwise copy a long capture whole."""
    emg = dataset["emg"].variable
    pieces = ((block.start, emg[block].values) for block in blocks_of(0, *emg.shape))
    sizes = {str(name): size for name, size in emg.sizes.items()}
    return Streamed(dataset.drop_vars("emg"), "emg", sizes, emg.dtype, pieces, emg.attrs)


def fingerprint(samples: NDArray[Any]) -> str:
    """Equal for equal samples, whatever their type; empty if constant, as any two dead ones are."""
    digest, varies = hashlib.sha256(), False
    for block in blocks_of(0, len(samples), samples.shape[1]):
        values = np.add(samples[block], 0, dtype=np.float32, order="C")  # + 0 turns -0 into 0
        digest.update(values.data)
        for rows in (values[-1:], values):  # the last row nearly always tells
            varies = varies or bool((np.abs(rows - samples[0].astype(np.float32)) > 0).any())
        varies = varies or not np.isfinite(samples[0]).all()
    return digest.hexdigest()[:24] if varies else ""


def _text(dimension: str, values: Sequence[str]) -> tuple[str, NDArray[np.str_]]:
    return dimension, np.array(values, dtype=str)


def _whole(dimension: str, values: Any) -> tuple[str, NDArray[np.int64]]:
    return dimension, np.array(values, dtype=np.int64)


def assemble(
    captures: Sequence[CutCapture],
    channels: Sequence[str],
    rate: float,
    inputs: Sequence[str] = ("emg",),
    target: Sequence[str] = (),
    groups: Groups | None = None,
) -> xr.Dataset:
    """One Dataset of captures that share their channels and rate. No EMG value is rounded.

    `inputs` are the kinds of channel to keep, and `target` names columns or arrays.
    """
    signals = [capture.content.samples for capture in captures]
    lengths = [len(signal) for signal in signals]
    offsets = np.cumsum([0, *lengths])[:-1]
    cuts = [(i, segment) for i, capture in enumerate(captures) for segment in capture.segments]
    labels = [(i, each) for i, c in enumerate(captures) for each in c.annotations or c.segments]
    units = [capture.content.units for capture in captures]
    limits = np.array([c.content.limits or (np.nan, np.nan) for c in captures], float)
    if len(signals) == 1:
        emg = signals[0]
    else:
        emg = np.concatenate(signals) if signals else np.empty((0, len(channels)))
    unit = units[0] if len(set(units)) == 1 else ""
    factors = list(dict.fromkeys(name for capture in captures for name in capture.factors))
    described = {
        "subject": [capture.subject for capture in captures],
        "session": [capture.session for capture in captures],
        **{name: [capture.factors.get(name, "") for capture in captures] for name in factors},
    }
    for name, members in (groups or {}).items():
        level_of = {subject: level for level, own in members.items() for subject in own}
        described[name] = [level_of.get(capture.subject, "") for capture in captures]
    dataset = xr.Dataset(
        {"emg": (("sample", "channel"), emg, {"units": unit or "arbitrary"})},
        coords={
            "channel": _text("channel", channels),
            "capture_name": _text("capture", [capture.name for capture in captures]),
            "capture_start": _whole("capture", offsets),
            "capture_length": _whole("capture", lengths),
            "capture_units": _text("capture", units),
            "capture_limits": (("capture", "rail"), limits.reshape(-1, 2)),
            "capture_background": _whole("capture", [c.background for c in captures]),
            **{f"capture_{name}": _text("capture", own) for name, own in described.items()},
            **{
                name: _text("recording", [own[i] for i, _ in cuts])
                for name, own in described.items()
            },
            "movement": _text("recording", [cut.movement for _, cut in cuts]),
            "repetition": _whole("recording", [cut.repetition for _, cut in cuts]),
            "cut": _text("recording", [cut.kind for _, cut in cuts]),
            "from_capture": _whole("recording", [i for i, _ in cuts]),
            "start": _whole("recording", [offsets[i] + cut.start for i, cut in cuts]),
            "length": _whole("recording", [cut.stop - cut.start for _, cut in cuts]),
            "fingerprint": _text(
                "recording", [fingerprint(signals[i][cut.start : cut.stop]) for i, cut in cuts]
            ),
            "annotation_capture": _whole("annotation", [i for i, _ in labels]),
            "annotation_movement": _text("annotation", [each.movement for _, each in labels]),
            "annotation_kind": _text("annotation", [each.kind for _, each in labels]),
            "annotation_start": _whole("annotation", [offsets[i] + a.start for i, a in labels]),
            "annotation_length": _whole("annotation", [a.stop - a.start for _, a in labels]),
        },
        attrs={
            "sampling_rate": float(rate),
            "factors": json.dumps(factors),
            "groups": json.dumps(list(groups or ())),
        },
    )
    return with_sensors(dataset, captures, inputs, target)


def factors_of(dataset: xr.Dataset) -> list[str]:
    """The names of the factors. Each is a coordinate along `recording`."""
    return json.loads(dataset.attrs.get("factors", "[]"))


def groups_of(dataset: xr.Dataset) -> list[str]:
    """The names of the subjects' groupings. Their coordinates are empty for a subject in none."""
    return json.loads(dataset.attrs.get("groups", "[]"))


def capture_table(dataset: xr.Dataset) -> pd.DataFrame:
    """A row for each capture: name, start, length, subject, session, background and factors."""
    if "capture_subject" in dataset.coords:
        names = ["name", "start", "length", "subject", "session", "background"]
        names += [*factors_of(dataset), *groups_of(dataset)]
        table = pd.DataFrame({name: dataset[f"capture_{name}"].values for name in names})
        return table.astype({"background": bool})
    table = pd.DataFrame({n: dataset[f"capture_{n}"].values for n in ("name", "start", "length")})
    for name in ("subject", "session"):
        known = pd.Series(dataset[name].values).groupby(dataset["from_capture"].values).first()
        table[name] = known.reindex(table.index).ffill().bfill()
    return table.assign(background=False)


def annotation_table(dataset: xr.Dataset) -> pd.DataFrame:
    """A row for each label on the time axis: capture, movement, kind, start and length."""
    names = ["capture", "movement", "kind", "start", "length"]
    stored = [f"annotation_{name}" for name in names]
    if stored[0] not in dataset.coords:
        stored = ["from_capture", "movement", "cut", "start", "length"]
    return pd.DataFrame({n: dataset[own].values for n, own in zip(names, stored, strict=True)})


def capture_spans(dataset: xr.Dataset) -> list[tuple[int, int]]:
    """The first sample of each capture, and the one after its last."""
    starts = dataset["capture_start"].values
    stops = starts + dataset["capture_length"].values
    return list(zip(starts.tolist(), stops.tolist(), strict=True))


def subjects_of(dataset: xr.Dataset) -> list[str]:
    """The subjects that have recordings, in order."""
    return [str(subject) for subject in dict.fromkeys(dataset["subject"].values)]


def select_subject(dataset: xr.Dataset, subject: str) -> xr.Dataset:
    """One subject's part, with its indices counted from there."""
    own = dataset["subject"].values == subject
    if "capture_subject" in dataset.coords:
        captures = np.flatnonzero(dataset["capture_subject"].values == subject)
    else:
        owners = dataset["from_capture"].values[own]
        captures = np.arange(owners.min(), owners.max() + 1)
    return _part(dataset, np.flatnonzero(own), captures)


def select_recordings(dataset: xr.Dataset, chosen: NDArray[np.bool_]) -> xr.Dataset:
    """The chosen recordings, their whole captures, and their subjects' background captures.

    The labels of the other recordings in those captures are removed, so nothing learns from them.
    """
    captures = capture_table(dataset)
    kept = captures["background"] & captures["subject"].isin(dataset["subject"].values[chosen])
    kept |= captures.index.isin(dataset["from_capture"].values[chosen])
    if "annotation" in dataset.dims:
        labels = annotation_table(dataset)
        middles = np.sort((dataset["start"].values + dataset["length"].values // 2)[~chosen])
        first, last = np.searchsorted(middles, [labels.start, labels.start + labels.length])
        dataset = dataset.isel(annotation=np.flatnonzero(first == last))
    return _part(dataset, np.flatnonzero(chosen), np.flatnonzero(kept))


def _part(
    dataset: xr.Dataset, recordings: NDArray[np.intp], captures: NDArray[np.intp]
) -> xr.Dataset:
    starts, lengths = (dataset[f"capture_{name}"].values[captures] for name in ("start", "length"))
    shifts = starts - (np.cumsum(lengths) - lengths)
    samples: slice | NDArray[np.intp] = slice(int(starts[0]), int(starts[-1] + lengths[-1]))
    if shifts[0] != shifts[-1]:  # not one run, so the samples are copied
        samples = np.arange(lengths.sum()) + np.repeat(shifts, lengths)
    part = dataset.isel(recording=recordings, capture=captures, sample=samples)
    indices = {"from_capture": "start"}
    if "annotation" in part.dims:
        inside = np.isin(part["annotation_capture"].values, captures)
        part = part.isel(annotation=np.flatnonzero(inside))
        indices["annotation_capture"] = "annotation_start"
    moved = {"capture_start": _whole("capture", starts - shifts)}
    for owner, start in indices.items():
        dimension, owners = str(part[owner].dims[0]), np.searchsorted(captures, part[owner].values)
        moved[owner] = _whole(dimension, owners)
        moved[start] = _whole(dimension, part[start].values - shifts[owners])
    return part.assign_coords(moved)
