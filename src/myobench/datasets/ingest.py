"""From the files of some subjects to one labelled Dataset."""

import json
import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import xarray as xr

from myobench.config.datasets import Source
from myobench.datasets.capture import CutCapture
from myobench.datasets.cohort import MUSCLES
from myobench.datasets.corrections import as_rows
from myobench.datasets.cutting import Read, cut, overlaps, unbroken_captures
from myobench.datasets.listing import (
    background_files,
    corrections_of,
    files_of,
    in_order,
    list_files,
    movement_order,
    subjects_in,
)
from myobench.datasets.pattern import CaptureFile, natural_key
from myobench.datasets.public import PUBLIC_SETS
from myobench.datasets.ragged import assemble
from myobench.datasets.reading import Given as Given
from myobench.datasets.reading import Reader, rival_files, settings_of, usual_channels
from myobench.datasets.remarks import Remark
from myobench.datasets.remarks import remarks_of as remarks_of
from myobench.datasets.stretches import stretches_of
from myobench.datasets.target_quality import checked_targets
from myobench.files import path_from, sha256_of
from myobench.readers.content import kind_of

DOUBTFUL = "doubtful_channel"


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
    if given:
        listed = in_order(given, movement_order(source), source.sessions)
    else:
        listed = list_files(source, folder)[0]
    files = [
        file
        for file in [*listed, *background_files(source, folder, listed)]
        if subjects is None or {*subjects_in(source, folder, file)} & {*subjects}
    ]
    reader = Reader(source, folder, source.rate, given)
    corrections: Mapping[str, Path] = {}
    cuts = {}
    if source.public:
        public = PUBLIC_SETS[source.public]
        captures = [each for file in files for each in public.captures(folder / file.path, file)]
        channels: Sequence[str] = source.channels or public.channels
    else:
        read, channels = _conformed(reader, files, subjects)
        moving = [(file, capture) for file, capture in read if not file.background]
        corrections = corrections_of(source, [file for file, _ in moving], study) if study else {}
        settings = settings_of(source)
        ignored = settings.ignore_labels
        stretches = stretches_of(source, moving, ignored, corrections, reader.remarks)
        captures = cut(moving, ignored, settings.blocks, stretches)
        captures += [
            replace(capture, background=True)
            for file, whole in read
            if file.background
            for capture in unbroken_captures(file, whole)
        ]
        captures.sort(key=lambda capture: natural_key(capture.subject))
        if source.segment:
            cuts = {file.path: as_rows(own, source.rate) for file, own in stretches.items()}
    captures, faults = checked_targets(captures, source.target, source.target_median)
    remarks = dict.fromkeys([*reader.remarks, *faults, *_remarks_on(captures)])
    checksums = [
        (subject, path, sha256_of(folder / path))
        for file in files
        for subject in subjects_in(source, folder, file)
        for path in files_of(source, folder, file)
        if os.access(folder / path, os.R_OK) and (subjects is None or subject in subjects)
    ]
    owners = {capture.name: capture.subject for capture in captures}
    for name, path in corrections.items():
        checksums.append((owners.get(name, ""), path_from(study or Path(), path), sha256_of(path)))
    dataset = assemble(captures, channels, source.rate, source.inputs, source.target, source.groups)
    return dataset.assign_attrs(
        cuts=json.dumps(cuts),
        signal=source.signal or "",
        checksums=json.dumps(checksums),
        file_channels=json.dumps(
            [
                (capture.name, capture.content.channels)
                for capture in captures
                if source.captures and capture.content.named_channels
            ]
        ),
        source="simulated" if source.is_simulated else "recorded",
        remarks=json.dumps([asdict(remark) for remark in remarks]),
    )


def _conformed(
    reader: Reader, files: Sequence[CaptureFile], subjects: Collection[str] | None
) -> tuple[list[Read], Sequence[str]]:
    """The captures of these subjects, in order and in one layout, and that layout's channels."""
    source = reader.source
    own = {f: c for f, c in reader.read(files) if subjects is None or f.subject in subjects}
    read = [(file, own[file]) for file in in_order(own, (), source.sessions, by_sitting=True)]
    listed = source.channels or (MUSCLES if source.simulate else None)
    channels = listed or usual_channels(capture for file, capture in read if not file.background)
    read = list(reader.conform(read, channels, source.rate, renaming=listed is not None))
    reader.remarks += rival_files(files)
    return read, channels


def _remarks_on(captures: Sequence[CutCapture]) -> Iterator[Remark]:
    for name, content in {capture.name: capture.content for capture in captures}.items():
        kind = "damaged_frames" if content.damaged_frames else "reader_warning"
        for text in content.warnings:
            if kind_of(text) != "non_finite":  # the audit counts these itself
                yield Remark(DOUBTFUL if kind_of(text) == DOUBTFUL else kind, name, text)
    for capture in captures:
        if count := overlaps(capture.segments):
            yield Remark("overlapping_events", capture.name, f"{count} overlap(s)")
