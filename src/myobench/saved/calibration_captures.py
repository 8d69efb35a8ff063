"""Calibration captures, read and filtered as a model would see them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from myobench.datasets.cutting import marked_stretches, renamed
from myobench.datasets.pattern import CaptureFile, Pattern
from myobench.errors import MyobenchError, flag, suggest
from myobench.evaluation.targets import NO_CLASS
from myobench.readers.capture import read_capture
from myobench.readers.content import Capture, Channel
from myobench.readers.options import FrameLayout, ReadOptions
from myobench.saved.matching import check_rate, model_samples, worth_telling
from myobench.saved.model import Model, Training
from myobench.saved.model_file import is_model

Captures = Mapping[CaptureFile, Capture]
EVERY_FILE = "**/*"


@dataclass(frozen=True, eq=False)
class CalibrationSignal:
    """The captures end to end, with the channels that trained."""

    filtered: np.ndarray  # (sample, channel)
    truth: np.ndarray | None  # each sample's class, or its (sample, target) values
    unbroken: np.ndarray  # (part, 2) the start and length of what was recorded without a pause
    labelled: np.ndarray  # the same for each labelled stretch; without labels, as `unbroken`
    raw: np.ndarray  # (sample, channel) a little of each capture, for test vectors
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
        raise MyobenchError(f"{path} does not exist. Give {flag('captures')} a file or a folder.")
    elif events:
        raise MyobenchError("--events labels one capture. Give --captures that file.")
    else:
        folder, files = path, Pattern(pattern or EVERY_FILE).scan(path)[0]
    if not files:
        wanted = f" matches the pattern '{pattern}'" if pattern else " was found"
        raise MyobenchError(
            f"no file in {path}{wanted}. Correct {flag('captures')} or {flag('pattern')}."
        )
    if not pattern and folder == path:  # the folder may hold the models too
        files = [file for file in files if not is_model(folder / file.path)] or files
    files = [file for file in files if file.subject == model.origin.subject] or files
    if len(sittings := dict.fromkeys(f"{file.subject}/{file.session}" for file in files)) > 1:
        raise MyobenchError(
            f"the captures are of several subjects or sessions ({', '.join(sittings)}). Write "
            f"today's into {flag('pattern')} in place of its field."
        )
    options = options.with_fallback(model.signal.rate)
    if model.targets and not options.target:
        options = replace(options, target=tuple(model.targets))
    return {
        file: read_capture(folder / file.path, options, events, [folder / p for p in file.beside])
        for file in files
    }


def with_target_values(model: Model, captures: Captures, values: ArrayLike) -> Captures:
    """The one capture, with these (sample, target) values as the model's targets."""
    (file, capture), *more = captures.items()
    table, wanted = np.asarray(values, float), (len(capture.samples), len(model.targets))
    if more or table.shape not in (wanted, wanted[:1] if wanted[1] == 1 else None):
        raise MyobenchError(
            f"{flag('target')} needs one capture, and values of the shape {wanted}: a row for each "
            "sample, and a column for each of the model's targets.",
            option="target",
        )
    columns = zip(model.targets, table.reshape(wanted).T, strict=True)
    targets = (Channel(name, "other", "", capture.sampling_rate, each) for name, each in columns)
    return {file: replace(capture, others=(*capture.others, *targets))}


def calibration_signal(
    model: Model, training: Training, captures: Captures, target: Sequence[str] | None, chosen: bool
) -> CalibrationSignal:
    """`model` must read the channels that trained. `chosen` says that the user listed them."""
    read = dict(renamed(each, training.movement_names) for each in captures.items())
    warnings: list[str] = []
    raw = [_suited(model, file, capture, chosen, warnings) for file, capture in read.items()]
    firsts = np.cumsum([0, *map(len, raw)])
    unbroken = np.array(
        [
            (first + start, stop - start)
            for first, capture in zip(firsts, read.values(), strict=False)
            for start, stop in capture.unbroken()
        ]
    )
    whole = np.concatenate(raw)
    filtered = np.concatenate([model.new_filter()(whole[at : at + n]) for at, n in unbroken])
    truth: np.ndarray | None = None
    labelled = unbroken
    if model.targets:
        truth = np.concatenate([_values(model, *each, target) for each in read.items()])
    elif stretches := _labelled(model, training, read, firsts):
        truth, labelled = np.full(len(whole), NO_CLASS), np.array(stretches)[:, :2]
        for start, length, label in stretches:
            truth[start : start + length] = label
    shown = [each[: 2 * model.window] for each in raw[: max(1, len(model.classes))]]
    example = np.nan_to_num(np.concatenate(shown, dtype=np.float32), nan=0, posinf=0, neginf=0)
    return CalibrationSignal(filtered, truth, unbroken, labelled, example, warnings)


def _suited(
    model: Model, file: CaptureFile, capture: Capture, chosen: bool, warnings: list[str]
) -> np.ndarray:
    """The (sample, channel) values that the model reads."""
    signal = model.signal
    try:
        samples = model_samples(model, capture, chosen)
        check_rate(signal, capture.sampling_rate)
    except MyobenchError as error:
        raise MyobenchError(f"{file.path}: {error}", kind=error.kind, option=error.option) from None
    if len(samples) < model.window:
        raise MyobenchError(
            f"{file.path} is too short: its {len(samples)} samples do not fill one "
            f"window of {model.window}. Record about one second of each movement."
        )
    warnings += [f"{file.path}: {warning}" for warning in worth_telling(model, capture)]
    if signal.units and capture.units not in ("", signal.units):
        warnings.append(f"{file.path} is in {capture.units}, but training was in {signal.units}.")
    return samples


def _values(
    model: Model, file: CaptureFile, capture: Capture, target: Sequence[str] | None
) -> np.ndarray:
    """The (sample, target) values, under the names that the user gave or else the model's."""
    assert model.outputs
    try:
        channels = capture.named(target or model.targets)
    except MyobenchError as error:
        raise MyobenchError(f"{file.path}: {error}", kind=error.kind, option="target") from None
    if len(channels) != len(model.targets):
        raise MyobenchError(
            f"{file.path} has {len(channels)} target(s), but the model predicts "
            f"{', '.join(model.targets)}. Name one column for each with {flag('target')}.",
            option="target",
        )
    for channel, unit in zip(channels, model.outputs.units, strict=True):
        if unit and channel.unit not in ("", unit):
            raise MyobenchError(
                f"{file.path}: {channel.name} is in {channel.unit}, but the model predicts {unit}. "
                "Export it in that unit."
            )
    return capture.aligned(channels)


def _labelled(
    model: Model, training: Training, read: Captures, firsts: np.ndarray
) -> list[tuple[int, int, int]]:
    """The start, length and class of each labelled stretch. None, if no capture has labels."""
    unnamed = [f.path for f, each in read.items() if f.movement is None and not each.events]
    if len(unnamed) == len(read):
        return []
    if unnamed:
        raise MyobenchError(
            f"{unnamed[0]} has no labels, but other captures do. Label all or none."
        )
    ignore = [training.movement_names.get(label, label) for label in training.ignore_labels]
    marked, stretches = marked_stretches(list(read.items()), ignore), []
    for first, (file, own) in zip(firsts.tolist(), marked.items(), strict=False):
        for each in own:
            if (name := each.movement) not in model.classes:
                raise MyobenchError(
                    f"{file.path}: the model knows no movement '{name}'. "
                    f"{suggest(name, model.classes)}"
                )
            stretches.append(
                (first + each.start, each.stop - each.start, model.classes.index(name))
            )
    return stretches
