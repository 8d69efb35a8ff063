"""From the files of some subjects to one labelled Dataset."""

import json
import os
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import xarray as xr

from myobench.config.datasets import Captures, Source
from myobench.datasets.capture import CutCapture
from myobench.datasets.cohort import MUSCLES, PATTERN
from myobench.datasets.conforming import match_channels, resample, same_rate
from myobench.datasets.corrections import as_rows
from myobench.datasets.cutting import (
    Read,
    check_labelled,
    cut,
    overlaps,
    renamed,
    unbroken_captures,
)
from myobench.datasets.listing import (
    background_of,
    background_paths,
    corrections_of,
    events_path,
    files_of,
    in_order,
    list_files,
)
from myobench.datasets.pattern import CaptureFile, natural_key
from myobench.datasets.public import PUBLIC_SETS
from myobench.datasets.ragged import assemble
from myobench.datasets.remarks import UNREADABLE, Remark
from myobench.datasets.remarks import remarks_of as remarks_of
from myobench.datasets.stretches import stretches_of
from myobench.errors import MyobenchError
from myobench.files import path_from, sha256_of
from myobench.readers.capture import NON_FINITE, read_capture
from myobench.readers.content import DOUBTFUL, Capture
from myobench.readers.events import ABOUT_EVENTS

Given = Mapping[CaptureFile, Capture]  # recordings in memory, which stand in for a folder's files


def ingest(
    source: Source,
    folder: Path,
    subjects: Collection[str] | None = None,
    given: Given | None = None,
    study: Path | None = Path(),
) -> xr.Dataset:
    """Unreadable files become remarks, so that the audit can report them all at once.

    `study` is the folder in which corrected cuts are looked for.
    """
    listed = in_order(given, list(source.movements)) if given else list_files(source, folder)[0]
    files = [file for file in listed if subjects is None or file.subject in subjects]
    remarks: list[Remark] = []
    corrections = corrections_of(source, files, study) if study else {}
    cuts = {}
    if source.public:
        public = PUBLIC_SETS[source.public]
        captures = [each for file in files for each in public.captures(folder / file.path, file)]
        channels: Sequence[str] = source.channels or public.channels
    else:
        owned = background_of(background_paths(source, folder), listed)
        background = [file for file in owned if subjects is None or file.subject in subjects]
        read, channels = _read_own(source, folder, files, remarks, given)
        settings = _settings(source, folder)
        stretches = stretches_of(source, read, settings.ignore_labels, corrections, remarks)
        captures = cut(read, settings.ignore_labels, settings.blocks, stretches)
        captures += _background(source, folder, background, channels, remarks)
        captures.sort(key=lambda capture: natural_key(capture.subject))
        files = [*files, *background]
        if source.segment:
            cuts = {file.path: as_rows(own, source.rate) for file, own in stretches.items()}
    for name, recording in {capture.name: capture.recording for capture in captures}.items():
        kind = "damaged_frames" if recording.damaged_frames else "reader_warning"
        remarks += [
            Remark("doubtful_channel" if DOUBTFUL in text else kind, name, text)
            for text in recording.warnings
            if NON_FINITE not in text  # the audit counts these itself
        ]
    for capture in captures:
        if count := overlaps(capture.segments):
            remarks.append(Remark("overlapping_events", capture.name, f"{count} overlap(s)"))
    checksums = [
        (file.subject, path, sha256_of(folder / path))
        for file in files
        for path in files_of(source, folder, file)
        if os.access(folder / path, os.R_OK)
    ]
    for file in (file for file in files if file.path in corrections and study):
        path = corrections[file.path]
        checksums.append((file.subject, path_from(study or Path(), path), sha256_of(path)))
    dataset = assemble(captures, channels, source.rate, source.inputs, source.target, source.groups)
    return dataset.assign_attrs(
        cuts=json.dumps(cuts),
        signal=source.signal or "",
        checksums=json.dumps(checksums),
        file_channels=json.dumps(
            [
                (capture.name, capture.recording.channels)
                for capture in captures
                if source.captures and capture.recording.named_channels
            ]
        ),
        source="simulated" if source.simulate else "recorded",
        remarks=json.dumps([asdict(remark) for remark in remarks]),
    )


def _read_own(
    source: Source,
    folder: Path,
    files: Sequence[CaptureFile],
    remarks: list[Remark],
    given: Given | None,
) -> tuple[list[Read], Sequence[str]]:
    read = {}
    for file in files:
        try:
            read[file] = given[file] if given else read_labelled(source, folder, file, source.rate)
        except (MyobenchError, OSError) as error:
            remarks.append(refusal(folder, file, error))

    listed = source.channels or (MUSCLES if source.simulate else None)
    layouts = Counter(recording.channels for recording in read.values())
    channels = listed or max(layouts, key=layouts.__getitem__, default=())
    conforming = []
    for file, recording in read.items():
        try:
            recording = match_channels(recording, channels, renaming=listed is not None)
            if not same_rate(recording.sampling_rate, source.rate):
                change = f"resampled from {recording.sampling_rate:g} to {source.rate:g} Hz"
                recording = resample(recording, source.rate)
                remarks.append(Remark("mixed_rates", file.path, change))
            conforming.append(renamed((file, recording), source.movement_names))
        except MyobenchError as error:
            remarks.append(refusal(folder, file, error))
    remarks += rival_files(files)
    return conforming, channels


def _background(
    source: Source,
    folder: Path,
    files: Sequence[CaptureFile],
    channels: Sequence[str],
    remarks: list[Remark],
) -> list[CutCapture]:
    settings, captures = _settings(source, folder), []
    settings = settings.model_copy(update={"read": replace(settings.read, label_column=None)})
    for file in files:
        try:
            whole = read_at_own_rate(folder / file.path, settings, source.rate, None)
            whole = match_channels(whole, channels, renaming=True)
            if not same_rate(whole.sampling_rate, source.rate):
                whole = resample(whole, source.rate)
            captures += [replace(c, background=True) for c in unbroken_captures(file, whole)]
        except (MyobenchError, OSError) as error:
            remarks.append(refusal(folder, file, error))
    return captures


def read_at_own_rate(
    path: Path,
    settings: Captures,
    rate: float | None,
    events: Path | None,
    beside: Sequence[Path] = (),
) -> Capture:
    """`rate` serves files that state none; `captures.read.rate` overrules those that do."""
    return read_capture(path, settings.read.with_fallback(rate), events, beside)


def read_labelled(source: Source, folder: Path, file: CaptureFile, rate: float | None) -> Capture:
    """One of a lab's files, which must say by its name or its content what it holds."""
    settings, events = _settings(source, folder), events_path(source, file)
    beside = [folder / path for path in file.beside]
    recording = read_at_own_rate(
        folder / file.path, settings, rate, folder / events if events else None, beside
    )
    if file.movement is not None:  # its events are not used
        warnings = tuple(text for text in recording.warnings if not ABOUT_EVENTS.match(text))
        recording = replace(recording, warnings=warnings)
    check_labelled(file, recording, settings.ignore_labels)
    return recording


def refusal(folder: Path, file: CaptureFile, error: Exception) -> Remark:
    detail = str(error).removeprefix(str(folder / file.path)).removeprefix(file.path)
    return Remark(UNREADABLE, file.path, detail.lstrip(":, "))


def _settings(source: Source, folder: Path) -> Captures:
    return source.captures or Captures(folder=str(folder), pattern=PATTERN)


def rival_files(files: Sequence[CaptureFile]) -> list[Remark]:
    cells = defaultdict(list)
    for file in files:
        if file.movement is not None and file.repetition is not None:
            cells[replace(file, path="", beside=())].append(file.path)
    advice = "the pattern gives it the same labels as {}. Rename one, or add {{session}}."
    return [
        Remark(UNREADABLE, path, advice.format(paths[0]))
        for paths in cells.values()
        for path in paths[1:]
    ]
