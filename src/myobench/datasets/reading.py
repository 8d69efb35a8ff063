"""Reading a lab's captures, and bringing them to one layout. The survey and `ingest` share this."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from myobench.config.datasets import Captures, Source
from myobench.datasets.capture import UNLABELLED
from myobench.datasets.cohort import PATTERN
from myobench.datasets.conforming import match_channels, resample, same_rate
from myobench.datasets.cutting import Read, check_labelled, labelled_events, renamed
from myobench.datasets.field_columns import split_by_columns
from myobench.datasets.listing import events_path, labels_path
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.remarks import UNREADABLE, Remark
from myobench.errors import MyobenchError
from myobench.readers.capture import read_capture
from myobench.readers.content import LEFT_OUT, Capture, Notice, kind_of
from myobench.readers.parts import side_by_side

Given = Mapping[CaptureFile, Capture]  # captures in memory, which stand in for a folder's files


@dataclass
class Reader:
    """Reads the files of one data set. What goes wrong is kept, so that all is told at once."""

    source: Source
    folder: Path
    rate: float | None  # for files that state none
    given: Given | None = None
    remarks: list[Remark] = field(default_factory=list)
    errors: dict[str, Exception] = field(default_factory=dict)  # by path

    def read(self, files: Iterable[CaptureFile]) -> Iterator[Read]:
        """Each capture with its own channels and rate. One table can hold several."""
        for file in files:
            try:
                for piece, capture in self._read(file):
                    capture = _with_inputs(capture, self.source.inputs)
                    yield renamed((piece, capture), self.source.movement_names)
            except (MyobenchError, OSError) as error:
                self.refuse(file, error)

    def _read(self, file: CaptureFile) -> list[Read]:
        if self.given and file in self.given:
            return [(_labelled(self.source, file, self.given[file]), self.given[file])]
        events = None if file.background else events_path(self.source, file)
        if events and _lists_nothing(self.folder / events):
            detail = f"it is left out, because {events} lists no event"
            self.remarks.append(Remark("reader_warning", file.path, detail))
            return []
        capture = read_labelled(self.source, self.folder, file, self.rate)
        columns = {} if file.background else settings_of(self.source).columns
        values = {name: capture.columns[column] for name, column in columns.items()}
        return split_by_columns(_labelled(self.source, file, capture), capture, values)

    def conform(
        self, reads: Iterable[Read], channels: Sequence[str], rate: float, renaming: bool
    ) -> Iterator[Read]:
        """The captures with these channels, in this order, at this rate."""
        for file, capture in reads:
            try:
                capture = match_channels(capture, channels, renaming)
                if not same_rate(own := capture.sampling_rate, rate):
                    capture = resample(capture, rate)
                    change = f"resampled from {own:g} to {rate:g} Hz"
                    self.remarks.append(Remark("mixed_rates", file.path, change))
            except MyobenchError as error:
                self.refuse(file, error)
            else:
                yield file, capture

    def refuse(self, file: CaptureFile, error: Exception) -> None:
        """Notes that this file cannot be used."""
        if file.path not in self.errors:
            self.errors[file.path] = error.with_traceback(None)  # which would hold the samples
            self.remarks.append(refusal(self.folder, file, error))


def settings_of(source: Source) -> Captures:
    """How the files are read. The simulator's are read as a lab's."""
    return source.captures or Captures(folder="", pattern=PATTERN)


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
    """One capture, from all its files. It must have a movement, labels or a target."""
    settings = settings_of(source)
    if file.background:
        return _read_background(source, folder / file.path, rate)
    options = replace(
        settings.read,
        target=tuple(source.target) or None,
        keep_columns=tuple(settings.fields.values()) or None,
    )
    paths = events_path(source, file), labels_path(source, file)
    events, labels = (folder / path if path else None for path in paths)

    def read(path: str) -> Capture:
        beside = [folder / each for each in file.beside]
        return read_capture(folder / path, options.with_fallback(rate), events, beside, labels)

    if file.electrodes:
        capture = side_by_side({name: read(path) for name, path in file.electrodes})
    else:
        capture = read(file.path)
    if file.movement is not None:  # its events are not used
        warnings = tuple(text for text in capture.warnings if kind_of(text) != "events")
        capture = replace(capture, warnings=warnings)
    if not source.target:
        check_labelled(file, capture, settings.ignore_labels)
    return capture


def _read_background(source: Source, path: Path, rate: float | None) -> Capture:
    """It needs no labels. If it has the captures' label column all the same, that is no channel."""
    options = settings_of(source).read
    try:
        return read_capture(path, options.with_fallback(rate))
    except MyobenchError:
        plain = replace(options, label_column=None, label_lasts=None, variable=None, axes=None)
        return read_capture(path, plain.with_fallback(rate))


def _with_inputs(capture: Capture, inputs: Sequence[str]) -> Capture:
    """Sensors that models read are not left out, whatever the reader said of them."""
    used = {channel.name for channel in capture.others if channel.kind in inputs}
    if not used:
        return capture
    notes = tuple(note for note in capture.left_out if note.name not in used)
    warnings = [text for text in capture.warnings if kind_of(text) != "left_out"]
    names = ", ".join(note.name for note in notes if note.kind in ("label", "other"))
    if names and len(warnings) < len(capture.warnings):
        warnings.append(Notice(f"{LEFT_OUT}: {names}.", "left_out"))
    return replace(capture, left_out=notes, warnings=tuple(warnings))


def _labelled(source: Source, file: CaptureFile, capture: Capture) -> CaptureFile:
    """A capture that has only a continuous target is one stretch, under a stand-in movement."""
    has_labels = file.background or file.movement is not None or labelled_events(capture, ())
    return file if has_labels or not source.target else replace(file, movement=UNLABELLED)


def _lists_nothing(events: Path) -> bool:
    """Whether it has only a header, as when a recording was stopped before its first cue."""
    if not events.is_file() or events.stat().st_size > 200:
        return False
    return not any(character.isdigit() for character in events.read_text(errors="replace"))


def usual_channels(captures: Iterable[Capture]) -> tuple[str, ...]:
    """The commonest names among the captures that have the commonest number of channels."""
    layouts = Counter((each.channels, each.named_channels) for each in captures)
    widths = Counter(len(names) for names, _ in layouts.elements())
    best = max(layouts, key=lambda key: (widths[len(key[0])], key[1], layouts[key]), default=None)
    return best[0] if best else ()


def refusal(folder: Path, file: CaptureFile, error: Exception) -> Remark:
    """The error as a remark, which names the file itself."""
    detail = str(error).removeprefix(str(folder / file.path)).removeprefix(file.path)
    return Remark(UNREADABLE, file.path, detail.lstrip(":, "))


def rival_files(files: Sequence[CaptureFile]) -> list[Remark]:
    """Refuses each file that the pattern cannot tell from an earlier one."""
    cells = defaultdict(list)
    for file in files:
        if file.movement is not None and file.repetition is not None:
            cells[tuple(file.fields.values())].append(file.path)
    advice = "the pattern gives it the same labels as {}. Rename one, or add {{session}}."
    return [
        Remark(UNREADABLE, path, advice.format(paths[0]))
        for paths in cells.values()
        for path in paths[1:]
    ]
