"""Finding the repetitions in a lab's own files."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from math import ceil
from statistics import median_low
from typing import TypeVar

from myobench.datasets.capture import PAUSE, CutCapture, Segment, Stretch, blocks
from myobench.datasets.pattern import CaptureFile
from myobench.errors import MyobenchError
from myobench.files import quoted
from myobench.readers.content import Capture, Event

Read = tuple[CaptureFile, Capture]
Span = TypeVar("Span", Segment, Stretch)
Stretches = dict[CaptureFile, list[Stretch]]
_NAMES_MOVEMENTS = re.compile("label|class|mov|gest|restim|activity|etiqueta", re.IGNORECASE)


def labelled_events(recording: Capture, ignore: Sequence[str]) -> list[Event]:
    return [e for e in recording.events if e.label not in ignore and e.stop > e.start]


def check_labelled(file: CaptureFile, recording: Capture, ignore: Sequence[str]) -> None:
    if file.movement is None and not labelled_events(recording, ignore):
        remedy = (
            "Put {movement} in the pattern, or name a label column (--label-column) or an events "
            "file (--events)."
        )
        if column := label_column_in(recording):
            remedy = (
                f"Its column '{column}' looks like labels: add --label-column {quoted(column)}."
            )
        raise MyobenchError(
            f"{file.path}: neither its name nor its content says which movement it holds. {remedy}"
        )


def label_column_in(capture: Capture) -> str | None:
    """The likeliest of the columns that were left out as labels."""
    names = [note.name for note in capture.left_out if note.kind == "label"]
    return min(names, key=lambda name: not _NAMES_MOVEMENTS.search(name), default=None)


def renamed(read: Read, names: Mapping[str, str]) -> Read:
    file, capture = read
    events = tuple(replace(e, label=names.get(e.label, e.label)) for e in capture.events)
    movement = file.movement and names.get(file.movement, file.movement)
    return replace(file, movement=movement), replace(capture, events=events)


def overlaps(segments: Sequence[Segment]) -> int:
    """How many segments begin before the one before has ended; rounding may share a sample."""
    ordered = sorted(segments, key=lambda segment: segment.start)
    return sum(later.start < earlier.stop - 1 for earlier, later in pairwise(ordered))


def marked_stretches(files: Sequence[Read], ignore: Sequence[str]) -> Stretches:
    """Each whole file, or its labelled stretches. None spans a pause in the capture."""
    stretches = {}
    for file, capture in files:
        samples = len(capture.samples)
        events = [Event(file.movement, 0, samples)] if file.movement is not None else []
        stretches[file] = [
            Stretch(event.label, *part)
            for event in events or labelled_events(capture, ignore)
            for part in capture.unbroken(event.start, min(event.stop, samples))
        ]
    return stretches


def by_sitting(stretches: Stretches) -> list[Stretches]:
    sittings: dict[object, Stretches] = defaultdict(dict)
    for file, own in stretches.items():
        sittings[file.sitting][file] = own
    return list(sittings.values())


def cut(
    files: Sequence[Read],
    ignore: Sequence[str],
    block_count: int,
    stretches: Stretches | None = None,
) -> list[CutCapture]:
    """Each file's repetitions: its `stretches`, by default the marked ones, or blocks of these."""
    sittings = by_sitting(marked_stretches(files, ignore) if stretches is None else stretches)
    sessions = Counter(subject for subject, _ in {(f.subject, f.session) for f, _ in files})
    segments: dict[CaptureFile, list[Segment]] = {}
    for sitting in sittings:
        other_sessions = sessions[next(iter(sitting)).subject] > 1
        segments |= dict(_number(sitting, block_count, other_sessions))
    labelled = marked_stretches([read for read in files if read[0].movement is None], ignore)
    for file, own in (stretches or {}).items():
        if any(stretch.kind for stretch in own):
            labelled[file] = [stretch.untrimmed() for stretch in own]
    return [
        capture
        for file, whole in files
        for capture in unbroken_captures(file, whole, segments[file], labelled.get(file, ()))
        if capture.segments or not whole.breaks
    ]


def unbroken_captures(
    file: CaptureFile,
    whole: Capture,
    segments: Sequence[Segment] = (),
    annotations: Sequence[Stretch] = (),
) -> Iterator[CutCapture]:
    """One for each unbroken part, so that no filter carries its state over a pause."""
    for start, stop in whole.unbroken():
        part = whole.part(start, stop) if whole.breaks else whole
        cuts, labels = _within(segments, start, stop), _within(annotations, start, stop)
        yield CutCapture(
            file.path, file.subject, file.session, part, cuts, dict(file.factors), labels
        )


def _within(spans: Sequence[Span], start: int, stop: int) -> tuple[Span, ...]:
    own = (span for span in spans if start <= span.start < stop)
    return tuple(replace(s, start=s.start - start, stop=s.stop - start) for s in own)


def _number(
    sitting: Stretches, block_count: int, other_sessions: bool
) -> Iterator[tuple[CaptureFile, list[Segment]]]:
    """The segments of the files of one subject's session, numbered in order of occurrence."""
    every = [stretch for own in sitting.values() for stretch in own]
    counts = Counter(stretch.movement for stretch in every if stretch.kind != PAUSE)
    usual = median_low(counts.values() or [1])
    segmented = any(stretch.kind for stretch in every)
    # Files that all bear one number say less than the contractions inside them.
    by_content = segmented and usual > 1 and len({file.repetition for file in sitting}) == 1
    seen: Counter[str] = Counter()

    def in_parts(stretch: Stretch, count: int) -> list[Segment]:
        parts = blocks(stretch.movement, stretch.stop - stretch.start, count)
        return [
            replace(p, start=stretch.start + p.start, stop=stretch.start + p.stop) for p in parts
        ]

    def segments(file: CaptureFile, stretch: Stretch) -> list[Segment]:
        label, extent = stretch.movement, (stretch.start, stretch.stop, stretch.kind)
        if file.repetition is not None and not by_content:
            return [Segment(label, file.repetition, *extent)]
        # Movements that were made once leave nothing to test on, unless they are cut up.
        in_blocks = usual == 1 and (file.movement is not None or not other_sessions)
        if in_blocks and counts[label] < block_count:
            return in_parts(stretch, block_count)
        if segmented and counts[label] == 1 < usual:
            return in_parts(stretch, usual)
        # Rest comes between all the movements, so it occurs far more often than they do. Its
        # stretches share numbers, or else the later half of the repetitions would be all rest.
        seen[label] += 1
        number, most = seen[label], block_count if in_blocks else usual
        if most > 1 and (in_blocks or counts[label] >= 1.5 * most):
            number = ceil(number * most / counts[label])
        return [Segment(label, number, *extent)]

    for file, own in sitting.items():
        made = [s for each in own if each.kind != PAUSE for s in segments(file, each)]
        pauses = [
            Segment(each.movement, _beside(each, made, file), each.start, each.stop, PAUSE)
            for each in own
            if each.kind == PAUSE
        ]
        made = sorted(made + pauses, key=lambda segment: segment.start) if pauses else made
        yield file, [segment for segment in made if segment.stop > segment.start]


def _beside(pause: Stretch, segments: list[Segment], file: CaptureFile) -> int:
    """A pause belongs to the repetition before it, and a lead-in to the first."""
    earlier = [segment for segment in segments if segment.start < pause.start]
    nearest = earlier[-1:] or segments[:1]
    return nearest[0].repetition if nearest else file.repetition or 1
