"""Captures in which nothing should move, read and cut into the windows that a model would see."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from myobench.config.protocols import Windows
from myobench.datasets.listing import capture_paths
from myobench.datasets.ragged import capture_table
from myobench.errors import MyobenchError, flag
from myobench.readers.capture import read_capture
from myobench.readers.content import Capture
from myobench.readers.options import ReadOptions
from myobench.saved.matching import check_rate, model_samples
from myobench.saved.model import Model
from myobench.saved.model_file import is_model
from myobench.saved.subjects import Subject
from myobench.saved.training_signal import SignalWindows
from myobench.signal.windows import clear_of, window_starts


def read_background(path: Path, options: ReadOptions, rate: float) -> dict[str, Capture]:
    """The captures in a file or a folder, by name. `options` are those of the training captures."""
    files = [path / name for name in capture_paths(path)] if path.is_dir() else [path]
    files = [file for file in files if file.is_file() and not is_model(file)]
    if not files:
        raise MyobenchError(
            f"{flag('background')}: there is no capture at {path}. Give a file or a folder.",
            kind="no_match",
            option="background",
        )
    return {str(file): _read(file, options.with_fallback(rate)) for file in files}


def _read(file: Path, options: ReadOptions) -> Capture:
    try:
        return read_capture(file, options)
    except MyobenchError:  # it need not have the training captures' labels or arrays
        plain = replace(options, label_column=None, label_lasts=None, variable=None, axes=None)
        return read_capture(file, plain)


def background_windows(
    model: Model, subjects: Sequence[Subject], captures: Mapping[str, Capture]
) -> SignalWindows | None:
    """The windows of the subjects' own background captures and of `captures`, if there are any.

    The model need not be fitted: only its channels, filters and windows are used.
    """
    parts = [*_stored(model, subjects), *_given(model, captures)]
    signals: list[np.ndarray] = []
    starts, stretches = [], []
    for raw in parts:
        with np.errstate(all="ignore"):
            signal = model.new_filter()(raw)
        placed = window_starts(len(signal), Windows(length=model.window, step=model.step))
        gaps = np.flatnonzero(~np.isfinite(signal).all(axis=1))
        placed = placed[clear_of(gaps, placed, model.window)]
        runs = np.split(placed, np.flatnonzero(np.diff(placed) != model.step) + 1)
        stretches += [len(run) for run in runs if len(run)]
        starts.append(placed + sum(map(len, signals)))
        signals.append(np.nan_to_num(signal, posinf=0, neginf=0))
    if captures and not stretches:
        raise MyobenchError(
            f"{flag('background')}: no capture fills a window of {model.window} samples. Record "
            "about a minute of everyday activity.",
            kind="too_short",
            option="background",
        )
    if not stretches:
        return None
    return SignalWindows(np.concatenate(signals), np.concatenate(starts), stretches)


def _stored(model: Model, subjects: Sequence[Subject]) -> Iterator[np.ndarray]:
    seen = set()  # a capture that names no subject is stored with each of them
    for recordings in (subject.recordings for subject in subjects):
        captures = capture_table(recordings).query("background")
        for name, start, length in captures[["name", "start", "length"]].to_numpy().tolist():
            part = recordings.isel(sample=slice(start, start + length))
            values = part["emg"].values[:, : model.emg_channels]
            if model.sensors:
                others = part["other"].sel(other_channel=model.sensors.channels).values
                values = np.hstack([values, others])
            if (key := (name, values.tobytes())) not in seen:
                seen.add(key)
                yield values


def _given(model: Model, captures: Mapping[str, Capture]) -> Iterator[np.ndarray]:
    units = model.signal.units
    for name, capture in captures.items():
        try:
            check_rate(model.signal, capture.sampling_rate)
            values = model_samples(model, capture)
            if units and capture.units not in ("", units):
                raise MyobenchError(
                    f"it is in {capture.units}, but the training captures are in {units}. Export "
                    "both in one unit.",
                    kind="other_unit",
                )
        except MyobenchError as error:
            raise MyobenchError(f"{name}: {error}", kind=error.kind, option="background") from None
        yield from (values[start:stop] for start, stop in capture.unbroken())
