"""The ways in which one file might be read: its arrangement, its labels and its target."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from pathlib import Path
from typing import Any, Literal

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.capture import read_capture
from myobench.readers.content import Capture, Event, kind_of
from myobench.survey.request import Request
from myobench.survey.vocabulary import FIELD_COLUMNS, MOVEMENT_COLUMN, meaning_of

ANY_RATE = 1000  # for trying a file that states none
FEWEST_SAMPLES = 16  # of a repetition
MOST_SAMPLES = 50_000  # that are looked at
USUAL_CHANNELS = 16  # at most
MOST_COLUMNS = 6  # that are tried as labels
Arranged = tuple[Request, Capture, float]  # a way to read a file, what it gives, and its points


@dataclass(frozen=True)
class Reading:
    """A way to read the files, and the points that speak for it."""

    request: Request
    movement_in: Literal["names", "labels", "neither"]
    points: float
    label_column: str | None = None  # one that names the movement, even if it is not used


def attempt(
    path: Path, request: Request, events: Path | None = None, labels: Path | None = None
) -> Capture:
    """Reads a file, whether or not its rate is known."""
    options = replace(request.read, rate=None).with_fallback(request.read.rate or ANY_RATE)
    return read_capture(path, options, events, labels=labels)


def arrangements(path: Path, request: Request) -> list[Arranged]:
    """The ways to turn a file into samples and channels. None, if it is no capture."""
    try:
        capture = attempt(path, request)
    except MyobenchError as error:
        option, value = error.option, getattr(error, "value", None)
        if option is None or value is None or getattr(request.read, option, True):
            return []
        if option != "axes":
            return arrangements(path, request.reading(**{option: value}))
        return _by_axes(path, request, list(permutations(value)))
    found = [(request, capture, 0.0)] if len(capture.samples) >= FEWEST_SAMPLES else []
    for option, value in _suggested(capture, "samples_per_row", "axes"):
        if not (request.read.axes or request.read.samples_per_row):
            if option == "axes":
                others = _by_axes(path, request, [value, ("channel", "sample")])
            else:
                others = arrangements(path, request.reading(samples_per_row=value))
            found = [*others, *((own, each, points - 3) for own, each, points in found)]
    return found


def _suggested(capture: Capture, *options: str) -> list[tuple[str, Any]]:
    notices: list[Any] = [text for text in capture.warnings if kind_of(text)]
    return [(each.option, each.value) for each in notices if each.option in options and each.value]


def _by_axes(path: Path, request: Request, choices: Sequence[tuple[str, ...]]) -> list[Arranged]:
    """The best of these orders of the axes. The first is the customary one."""
    found = []
    for axes in choices:
        for own, capture, _ in arrangements(path, request.reading(axes=axes)):
            if min(b - a for a, b in capture.trials or capture.unbroken()) >= FEWEST_SAMPLES:
                found.append((own, capture, _like_emg(capture) + (axes == choices[0])))
    best = max((points for *_, points in found), default=0)
    return [(own, capture, points - best) for own, capture, points in found if points > best - 3]


def _like_emg(capture: Capture) -> float:
    """Points for a signal that is continuous in time, and whose channels differ but not trials."""
    spans = (capture.trials or capture.unbroken())[:200]
    shortest = min(stop - start for start, stop in spans)
    length = min(MOST_SAMPLES // len(spans), shortest)
    trials = np.nan_to_num(np.array([capture.samples[a : a + length] for a, _ in spans], float))
    trials -= trials.mean(axis=1, keepdims=True)
    continuity = abs((trials[:, 1:] * trials[:, :-1]).mean()) / (trials.var() or 1)
    levels = np.log(trials.std(axis=1) + 1e-30)  # (trial, channel)
    of_channels, of_trials = (min(0.5, levels.mean(axis=axis).std()) for axis in (0, 1))
    channels = trials.shape[2]
    crowded = 3 if channels > shortest else 1 if channels > USUAL_CHANNELS else 0
    return 6 * continuity + 2 * (of_channels - of_trials) - crowded


def _label_at_the_end(capture: Capture) -> list[str]:
    """The last column of a table of trials, if it has far fewer values than the one before."""
    if len(capture.channels) > 1 or not capture.trials:
        return []
    ends = np.array([capture.samples[stop - 2 : stop, 0] for _, stop in capture.trials])
    before, last = (len(np.unique(column)) for column in ends.T)
    return [f"column {capture.trials[0][1]}"] if 1 < last <= 0.4 * before else []


def readings(path: Path, request: Request, capture: Capture) -> Iterator[Reading]:
    """Where the movement may come from, given that `request` reads `path` as `capture`."""
    if request.events or request.labels:
        yield Reading(request, "labels", 0)
        return
    columns = [note.name for note in capture.left_out if note.kind == "label"]
    columns += _label_at_the_end(capture)
    # NinaPro's `rerepetition` goes with its `restimulus`.
    every = [*capture.channels, *(note.name for note in capture.left_out)]
    every.sort(key=lambda name: name != "rerepetition")
    described = {meaning_of(name, FIELD_COLUMNS): name for name in reversed(every)}
    if request.fields is None:
        request = replace(request, fields=_varying(path, request, described) or None)
    if request.read.target:
        yield Reading(request, "labels" if capture.events else "neither", 0)
        yield Reading(request, "names", -1.5)
        return
    free = [name for name in columns if not meaning_of(name, FIELD_COLUMNS)]
    free = sorted(free, key=lambda name: not MOVEMENT_COLUMN.search(name))[:MOST_COLUMNS]
    given = request.read.label_column
    labelled = [
        each
        for name in ([given] if given else [*([None] if capture.events else []), *free])
        for each in with_labels(path, request.reading(label_column=name))
    ]
    yield from labelled
    if given:
        return
    best = max(labelled, key=lambda each: each.points, default=None)
    yield Reading(request, "names", 0, best.label_column if best else None)
    for kind in ("angle", "force"):
        if names := dict.fromkeys(each.group or each.name for each in capture.of_kinds(kind)):
            yield Reading(request.reading(target=tuple(names)), "neither", 1.8)
            yield Reading(request.reading(target=tuple(names)[:1]), "neither", 1.7)
            yield Reading(request.reading(target=tuple(names)), "names", -0.7)


def _varying(path: Path, request: Request, columns: dict[str | None, str]) -> dict[str, str]:
    """The fields whose columns hold several values, or that tell whose file this is."""
    named = {field: columns[field] for field in FIELD_COLUMNS if field in columns}
    try:
        runs = attempt(path, request.reading(keep_columns=tuple(named.values()) or None)).columns
    except MyobenchError:
        return {}
    fields = {field: column for field, column in named.items() if _are_long(runs[column])}
    return {f: c for f, c in fields.items() if f == "subject" or len(runs[c]) > 1}


def _are_long(events: Sequence[Event]) -> bool:
    lengths = [each.stop - each.start for each in events]
    return bool(lengths) and bool(np.median(lengths) >= FEWEST_SAMPLES)


def with_labels(
    path: Path, request: Request, events: Path | None = None, labels: Path | None = None
) -> Iterator[Reading]:
    """The reading, if the labels that it gives last long enough to be movements."""
    try:
        capture = attempt(path, request, events, labels)
        brief = [each for each in capture.events if each.stop - each.start < FEWEST_SAMPLES]
        # Markers give only the onsets: they are brief, and far apart.
        are_onsets = 3 * len(brief) > len(capture.events) or _suggested(capture, "label_lasts")
        if are_onsets and not request.read.label_lasts:
            request = request.reading(label_lasts="next")
            capture = attempt(path, request, events, labels)
    except MyobenchError:
        return
    if not _are_long(capture.events):
        return
    column, count = request.read.label_column, len({each.label for each in capture.events})
    is_named = column is None or bool(MOVEMENT_COLUMN.search(column))
    # One label may repeat the file's name, and two may be a trigger that is on or off.
    points = ((0.3, 5, 5) if is_named else (0, 0.5, 3))[min(count, 3) - 1]
    # NinaPro's `restimulus` is `stimulus` with the times of the movements that were made.
    yield Reading(request, "labels", points + (1.1 if column == "restimulus" else 0), column)
