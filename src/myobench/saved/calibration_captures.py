"""Calibration captures, read and cut into the windows that a model would see."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from myobench.config.segmenting import Segmenting
from myobench.datasets.capture import PAUSE, Stretch
from myobench.datasets.cutting import Stretches, marked_stretches, renamed
from myobench.datasets.pattern import CaptureFile, Pattern
from myobench.datasets.segmenting import Segmenter, activities_of
from myobench.errors import MyobenchError, suggest
from myobench.readers.capture import read_capture
from myobench.readers.content import Capture
from myobench.readers.options import FrameLayout, ReadOptions
from myobench.saved.matching import channel_positions, check_rate
from myobench.saved.model import Model, Training
from myobench.saved.model_file import is_model
from myobench.signal.filtering import CausalFilter
from myobench.signal.windows import clear_of

Captures = Mapping[CaptureFile, Capture]
FEWEST_WINDOWS = 6
EVERY_FILE = "**/*"


@dataclass(frozen=True, eq=False)
class Today:
    windows: np.ndarray  # (window, channel, sample), filtered, with the channels that trained
    labels: np.ndarray | None  # positions among the model's classes
    raw: np.ndarray  # (sample, channel): a little of each capture, for test vectors
    warnings: list[str]


def read_captures(
    model: Model, path: Path, pattern: str | None, options: ReadOptions, events: Path | None = None
) -> Captures:
    """One file, or those of a folder that match."""
    if options.frame == FrameLayout():
        options = replace(options, frame=model.signal.frame)
    check_rate(model.signal, options.rate)
    if path.is_file():
        folder, named = path.parent, Pattern(pattern or "*").match(path.name)
        files = [named] if named else []
    elif not path.is_dir():
        raise MyobenchError(f"{path} does not exist. Give --captures a file or a folder.")
    elif events:
        raise MyobenchError("--events labels one capture. Give --captures that file.")
    else:
        folder, files = path, Pattern(pattern or EVERY_FILE).scan(path)[0]
    if not files:
        wanted = f" matches the pattern '{pattern}'" if pattern else " was found"
        raise MyobenchError(f"no file in {path}{wanted}. Correct --captures or --pattern.")
    if not pattern and folder == path:  # the folder may hold the models too
        files = [file for file in files if not is_model(folder / file.path)] or files
    files = [file for file in files if file.subject == model.origin.subject] or files
    if len(sittings := dict.fromkeys(f"{file.subject}/{file.session}" for file in files)) > 1:
        raise MyobenchError(
            f"the captures are of several subjects or sessions ({', '.join(sittings)}). Write "
            "today's into --pattern in place of its field."
        )
    options = options.with_fallback(model.signal.rate)
    return {
        file: read_capture(folder / file.path, options, events, [folder / p for p in file.beside])
        for file in files
    }


def cut_today(model: Model, training: Training, captures: Captures, chosen: bool = False) -> Today:
    """`chosen` says that the user listed the captures' channels."""
    warnings: list[str] = []
    read = dict(
        renamed(
            (file, _suited(model, training, file, each, chosen, warnings)), training.movement_names
        )
        for file, each in captures.items()
    )
    unnamed = [f.path for f, each in read.items() if f.movement is None and not each.events]
    if 0 < len(unnamed) < len(read):
        raise MyobenchError(
            f"{unnamed[0]} has no labels, but other captures do. Label all or none."
        )
    stretches = (
        {file: [Stretch("", *part) for part in each.unbroken()] for file, each in read.items()}
        if unnamed
        else _labelled(model, training, read, warnings)
    )
    cuts = [cut for file, own in stretches.items() for cut in _windows(model, read[file], own)]
    if (count := sum(len(windows) for _, windows in cuts)) < FEWEST_WINDOWS:
        raise MyobenchError(
            f"the captures are too short: they fill {count} window(s) of {model.window} samples. "
            "Record about one second of each movement."
        )
    labels = [model.classes.index(name) for name, windows in cuts for _ in windows if not unnamed]
    shown = [each.samples[: 2 * model.window] for each in read.values()][: len(model.classes)]
    raw = np.concatenate(shown, dtype=np.float32)
    return Today(
        np.concatenate([windows for _, windows in cuts], dtype=np.float32),
        None if unnamed else np.array(labels),
        np.nan_to_num(raw, nan=0, posinf=0, neginf=0),
        warnings,
    )


def _suited(
    model: Model,
    training: Training,
    file: CaptureFile,
    recording: Capture,
    chosen: bool,
    warnings: list[str],
) -> Capture:
    """With the channels that trained, in their order."""
    signal = model.signal.model_copy(update={"channels": training.channels})
    try:
        positions = channel_positions(signal, recording.channels, chosen)
        check_rate(signal, recording.sampling_rate)
    except MyobenchError as error:
        raise MyobenchError(f"{file.path}: {error}") from None
    if len(recording.samples) < model.window:
        raise MyobenchError(
            f"{file.path} is too short: its {len(recording.samples)} samples do not fill one "
            f"window of {model.window}. Record about one second of each movement."
        )
    warnings += [f"{file.path}: {warning}" for warning in recording.warnings]
    if signal.units and recording.units not in ("", signal.units):
        warnings.append(f"{file.path} is in {recording.units}, but training was in {signal.units}.")
    return replace(recording, samples=recording.samples[:, positions], channels=(*signal.channels,))


def _labelled(model: Model, training: Training, read: Captures, warnings: list[str]) -> Stretches:
    ignore = [training.movement_names.get(label, label) for label in training.ignore_labels]
    marked = marked_stretches(list(read.items()), ignore)
    for file, own in marked.items():
        for name in (each.movement for each in own if each.movement not in model.classes):
            raise MyobenchError(
                f"{file.path}: the model knows no movement '{name}'. {suggest(name, model.classes)}"
            )
    activities = {file: activities_of(each) for file, each in read.items()}
    segmenter = Segmenter(
        Segmenting(), marked, read, activities, training.is_envelope, training.rest
    )
    if not segmenter.paused():
        return marked
    warnings.append("the captures hold pauses, so their contractions were cut out.")
    return {
        file: [each for each in own if each.kind != PAUSE or each.movement in model.classes]
        for file, own in segmenter.cut().items()
    }


def _windows(
    model: Model, recording: Capture, stretches: list[Stretch]
) -> Iterator[tuple[str, np.ndarray]]:
    settings, channels = model.filter, len(recording.channels)
    filtered = np.concatenate(
        [
            CausalFilter(settings.sections, settings.subtract_first_sample, channels)(
                recording.samples[start:stop]
            )
            for start, stop in recording.unbroken()
        ]
    )
    gaps = np.flatnonzero(np.isnan(filtered).any(axis=1))
    for stretch in stretches:
        starts = np.arange(stretch.start, stretch.stop - model.window + 1, model.step)
        starts = starts[clear_of(gaps, starts, model.window)]
        yield stretch.movement, filtered[starts[:, None] + np.arange(model.window)].swapaxes(1, 2)
