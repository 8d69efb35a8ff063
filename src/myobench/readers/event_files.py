"""Tables of labelled times beside a capture, and the clock that their times are on."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from myobench.errors import MyobenchError, flag
from myobench.readers.cells import MISSING, Dialect
from myobench.readers.columns import clock_unit, time_of_day
from myobench.readers.content import Capture, Event, Notice
from myobench.readers.events import BOUNDARY, Span, about_events, as_label, timed_events
from myobench.readers.options import CLOCKS, ReadOptions
from myobench.readers.sidecars import Row, read_rows

SAME_CLOCK = 0.02  # seconds by which two clocks may differ, and still put events in one place
ENVELOPE_SECONDS = 0.05
_LABELS = [
    *("trial_type", "label", "movement", "class", "gesture", "event", "name", "value"),
    *("marker", "description", "activity"),
]
_STARTS = ("onset", "start", "begin", "time", "timestamp")
_STOPS = ("stop", "end", "offset")
_MINUTES = re.compile(r"(\d+):([0-5]\d(?:\.\d+)?)")
_WITH_UNIT = re.compile(r"(.*\d) ?([a-zµ]+)")
_ORIGINS = {
    "first_sample": "count samples from the first",
    "time_column": "are those of the time column",
    "elapsed": "are those of the time column, less its first value",
}


def label_heading(rows: Sequence[Row]) -> str | None:
    """The column that names the events. BIDS may leave `trial_type` n/a, and fill `value`."""
    named = (name for name in _LABELS if any(as_label(row.get(name, "")) for _, row in rows))
    return next(named, None)


def read_events(
    path: Path, rate: float, length: int, warnings: list[str], breaks: Sequence[int] = ()
) -> tuple[Event, ...]:
    """An events file whose times count from the first sample."""
    spans, _ = _read_spans(path, rate, warnings)
    _check_inside(path, spans, length / rate)
    return timed_events(spans, rate, length, warnings, breaks)


def with_events(capture: Capture, path: Path, options: ReadOptions, delay: float = 0) -> Capture:
    """The capture with the events of a file: a label, a start, and any stop or duration in a row.

    `delay` is the seconds from the capture's start to the moment that the times count from.
    """
    rate, length, warnings = capture.sampling_rate, len(capture.samples), list(capture.warnings)
    spans, in_samples = _read_spans(path, rate, warnings)
    spans = [(label, onset + delay, duration) for label, onset, duration in spans]
    clock: str = "first_sample" if in_samples else options.events_clock or ""
    if not clock:
        clock = _fitting_clock(capture, spans, options, warnings)
    elif clock != "first_sample" and not _has_clock(capture):
        raise MyobenchError(
            f"It has no rising time column for the events of {path.name} to follow. "
            f"Give {flag('events_clock', 'first_sample')}.",
            kind="bad_option",
            option="events_clock",
        )
    spans = _from_first_sample(capture, spans, clock)
    _check_inside(path, spans, length / rate)
    events = timed_events(spans, rate, length, warnings, capture.breaks, options.label_lasts)
    clock = "" if in_samples else clock
    return replace(capture, events=events, warnings=tuple(warnings), events_clock=clock)


def _check_inside(path: Path, spans: Sequence[Span], seconds: float) -> None:
    if spans and 2 * sum(onset >= seconds for _, onset, _ in spans) >= len(spans):
        raise MyobenchError(
            f"{path}: half or more of the events start after the capture's {seconds:g} s. "
            "Times are in seconds; for samples, name the columns start_sample and stop_sample.",
            kind="events",
        )


@dataclass(frozen=True)
class _Times:
    """A column of times."""

    heading: str
    per_second: float
    in_samples: bool = False

    def seconds(self, cell: str, dialect: Dialect) -> float | None:
        cell = cell.lower().replace(",", ".")
        if (value := dialect.number(cell)) is not None:
            return value / self.per_second
        if minutes := _MINUTES.fullmatch(cell):
            return 60 * int(minutes[1]) + float(minutes[2])
        if (own := _WITH_UNIT.fullmatch(cell)) and (per_second := clock_unit("", own[2])):
            value = dialect.number(own[1])
            return None if value is None else value / per_second
        return time_of_day(cell.upper())


def _times(stems: Sequence[str], units: dict[str, str], rate: float) -> _Times | None:
    """The first column named by a stem and perhaps a unit, as `start_time_ms` is."""
    for stem in stems:
        for heading in sorted(units, key=len):
            if named := re.fullmatch(rf"{stem}(?:_?time)?(?:_in)?(?:_(\w+))?", heading):
                unit = named[1] or units[heading]
                if unit in ("sample", "samples", "index"):
                    return _Times(heading, rate, in_samples=True)
                if (per_second := clock_unit("", unit)) or not unit:
                    return _Times(heading, per_second or 1)
    return None


def _is_heading(cells: Sequence[str]) -> bool:
    units = dict.fromkeys(cells, "")
    return _times(_STARTS, units, 1) is not None and any(name in units for name in _LABELS)


def _read_spans(path: Path, rate: float, warnings: list[str]) -> tuple[list[Span], bool]:
    """The events in seconds, and whether the file gives them in samples."""
    rows, dialect = read_rows(path, _is_heading)
    if not rows:
        warnings.append(f"{path.name} lists no events.")
        return [], False
    units = {heading: "" for _, row in rows for heading in row}
    start, first = _times(_STARTS, units, rate), rows[0][1]
    below = {heading: cell.strip("()[]").lower() for heading, cell in first.items()}
    unit = below.get(start.heading, "") if start else ""
    if clock_unit("", unit) or unit in ("sample", "samples", "-"):
        units, rows = units | {key: own.strip("-") for key, own in below.items()}, rows[1:]
    start, stop, duration = (
        _times(stems, units, rate) for stems in (_STARTS, _STOPS, ["duration"])
    )
    label = label_heading(rows) or next((name for name in _LABELS if name in units), None)
    if label is None or start is None:
        raise MyobenchError(
            f"{path} needs the columns label (or trial_type), onset and duration, in seconds; or "
            f"label, start_sample and stop_sample. It has: {', '.join(sorted(units))}.",
            kind="events",
        )

    def seconds(number: int, row: dict[str, str], column: _Times) -> float:
        cell = row.get(column.heading, "")
        value = column.seconds(cell, dialect)
        if value is None or math.isinf(value) or (cell.lower() in MISSING and column is start):
            raise MyobenchError(
                f"{path}, line {number}: {column.heading} is {cell!r}, not a number.", kind="events"
            )
        return value

    spans = []
    dropped: dict[str, list[int]] = {"with an onset of n/a": [], "without a label": []}
    for number, row in rows:
        if len(row) == 1 and number == rows[-1][0]:
            warnings.append(
                about_events(f"Line {number} of {path.name} is no row, and is left out.")
            )
            continue
        # BIDS writes n/a for an event whose time is not known.
        if row.get(start.heading, "").lower() == "n/a":
            dropped["with an onset of n/a"].append(number)
            continue
        onset, time = seconds(number, row, start), math.nan
        if duration:
            time = seconds(number, row, duration)
        elif stop:
            time = seconds(number, row, stop) - onset
        if time < 0:
            raise MyobenchError(
                f"{path}, line {number}: the event ends before it starts.", kind="events"
            )
        if not as_label(row.get(label, "")):
            dropped["without a label"].append(number)
        if not BOUNDARY.fullmatch(row.get(label, "")):
            spans.append((row.get(label, ""), onset, time))
    warnings += [
        about_events(f"{len(lines)} event(s) {why} are left out, first line {lines[0]}.")
        for why, lines in dropped.items()
        if lines
    ]
    return spans, start.in_samples


def _has_clock(capture: Capture) -> bool:
    clock = capture.clock
    return clock is not None and len(clock) > 1 and bool((np.diff(clock) >= 0).all())


def _from_first_sample(capture: Capture, spans: Sequence[Span], clock: str) -> list[Span]:
    """Times on a clock as seconds of samples, in which a gap takes no time."""
    if clock in ("", "first_sample") or capture.clock is None:
        return list(spans)
    times, rate = capture.clock, capture.sampling_rate
    origin = times[0] if clock == "elapsed" else 0

    def placed(time: float) -> float:
        inside = min(max(time + origin, times[0]), times[-1])
        return float(np.searchsorted(times, inside - 0.5 / rate) / rate + time + origin - inside)

    return [
        # One that lies wholly in a gap keeps a duration, so as not to pass for an onset marker.
        (label, placed(at), max(placed(at + time) - placed(at), 1e-9) if time > 0 else time)
        for label, at, time in spans
    ]


def _fitting_clock(
    capture: Capture, spans: list[Span], options: ReadOptions, warnings: list[str]
) -> str:
    """The clock under which the labels best explain the activity; blank if none stands out."""
    if not spans or not _has_clock(capture):
        return ""
    placings: dict[str, list[Span]] = {}
    for clock in CLOCKS:
        own = _from_first_sample(capture, spans, clock)
        shifts = (
            max(abs(mine[1] - theirs[1]) for mine, theirs in zip(own, other, strict=True))
            for other in placings.values()
        )
        if all(shift > SAME_CLOCK for shift in shifts):
            placings[clock] = own
    if len(placings) == 1:
        return ""
    activity = _activity(capture)
    fits = {clock: _fit(capture, own, activity, options) for clock, own in placings.items()}
    best, second = sorted(fits, key=fits.__getitem__, reverse=True)[:2]
    if best == "first_sample" and fits[second] < 0:
        return best  # by the time column, the events lie outside the capture
    stands_out = fits[best] > 1.1 * fits[second] + 0.02
    taken = best if stands_out else "first_sample"
    text = (
        f"The time column does not start at 0, or has a gap. The events' times {_ORIGINS[taken]}"
        + (", which fits best" if stands_out else ", though the signal does not tell")
        + f". To decide, give {flag('events_clock')}."
    )
    warnings.append(Notice(text, "events_clock", "events_clock", taken))
    return best if stands_out else ""


def _activity(capture: Capture) -> np.ndarray:
    """(stretch, channel): the logarithm of how much each channel varies in a short stretch."""
    size = max(4, round(ENVELOPE_SECONDS * capture.sampling_rate))
    samples = capture.samples[: len(capture.samples) // size * size, :16]
    spread = np.nan_to_num(np.array([own.reshape(-1, size).std(axis=1) for own in samples.T]).T)
    return np.log(spread + 0.1 * spread.sum(axis=0) / max(1, len(spread)) + 1e-300)


def _fit(capture: Capture, spans: list[Span], activity: np.ndarray, options: ReadOptions) -> float:
    """The share of the activity's variance that the labels explain, less that of events outside."""
    rate, length = capture.sampling_rate, len(capture.samples)
    outside = np.mean([not -1 <= onset * rate < length for _, onset, _ in spans])
    events = timed_events(spans, rate, length, [], capture.breaks, options.label_lasts)
    labels, scale = np.full(len(activity), "", object), len(activity) / length
    for event in events:
        labels[round(event.start * scale) : round(event.stop * scale)] = event.label
    total = activity.var(axis=0).sum() * len(activity) if len(activity) else 0
    left = sum(
        activity[labels == own].var(axis=0).sum() * (labels == own).sum() for own in {*labels}
    )
    return float((1 - left / total if total else 0) - 2 * outside)
