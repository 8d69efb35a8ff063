"""Labelled stretches of a capture, from a label column or a list of times."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from myobench.errors import flag
from myobench.readers.assembly import tidy
from myobench.readers.content import Capture, Event, Notice

BOUNDARY = re.compile(r"(?i)((bad|edge) )?boundary")  # where EEGLAB and MNE joined two parts
LONGEST_PULSE = 0.05  # seconds
Span = tuple[str, float, float]  # a label, its onset and its duration, in seconds


def as_label(text: str) -> str:
    """Blank for a missing label. 'None' and 'NA' may well be names of classes, so they stay."""
    text = tidy(text)
    return "" if text.lower() in ("nan", "n/a") else re.sub(r"^(-?\d+)[.,]0+$", r"\1", text)


def about_events(text: str) -> Notice:
    """A warning that is void if other events take the place of these."""
    return Notice(text, "events")


def label_runs(codes: np.ndarray, words: Sequence[str] | None) -> tuple[Event, ...]:
    """One event for each run of equal labels. Unlabelled samples belong to none."""
    distinct, codes = np.unique(codes, return_inverse=True)
    texts = [as_label(str(code) if words is None else words[int(code)]) for code in distinct]
    labels, merged = np.unique(texts, return_inverse=True)
    codes = merged[codes]
    edges = [0, *(np.flatnonzero(np.diff(codes)) + 1).tolist(), len(codes)]
    runs = (Event(str(labels[codes[start]]), start, stop) for start, stop in pairwise(edges))
    return tuple(event for event in runs if event.label)


def timed_events(
    spans: Iterable[Span],
    rate: float,
    length: int,
    warnings: list[str],
    breaks: Sequence[int] = (),
    lasts: str | float | None = None,
) -> tuple[Event, ...]:
    """Events from spans, whose durations may be 0 or NaN. `lasts` is `ReadOptions.label_lasts`."""
    ordered = sorted(spans, key=lambda span: span[1])
    lasting = [(label, start, start + time) for label, start, time in ordered if time > 0]
    if ordered and (lasts or not lasting):
        if not lasts:
            text = "No event has a duration, so each is taken to last until the next."
            warnings.append(about_events(text))
        longest = np.inf if lasts is None or isinstance(lasts, str) else lasts
        stops = [*(start for _, start, _ in ordered[1:]), length / rate]
        lasting = []
        for (label, start, _), stop in zip(ordered, stops, strict=True):
            pauses = (at / rate for at in breaks if at > round(start * rate))
            lasting.append((label, start, min([stop, start + longest, *pauses])))
    elif len(lasting) < len(ordered):
        text = f"{len(ordered) - len(lasting)} event(s) without a duration are left out."
        warnings.append(about_events(text))
    events, outside, empty = [], 0, 0
    for label, onset, offset in lasting:
        start, stop = (round(min(max(time * rate, 0), length)) for time in (onset, offset))
        is_outside = onset * rate < -1 or offset * rate > length + 1 or start >= length
        outside += is_outside
        empty += stop <= start and not is_outside
        if stop > start and as_label(label):
            events.append(Event(as_label(label), start, stop))
    if outside:
        warnings.append(
            about_events(
                f"{outside} event(s) reach outside the capture's {length / rate:g} s, "
                "and are cut short or left out."
            )
        )
    if empty:
        warnings.append(about_events(f"{empty} event(s) cover no sample, and are left out."))
    return tuple(events)


def from_markers(capture: Capture, lasts: str | float | None) -> Capture:
    """Let the labels of a column last, if they mark only onsets. Warn if they seem to."""
    rate, length, markers = capture.sampling_rate, len(capture.samples), _markers(capture)
    if lasts:
        spans = [(marker.label, marker.start / rate, 0.0) for marker in markers]
        warnings = list(capture.warnings)
        events = timed_events(spans, rate, length, warnings, capture.breaks, lasts)
        return replace(capture, events=events, warnings=tuple(warnings))
    widths = [marker.stop - marker.start for marker in markers]
    are_brief = len(widths) > 1 and np.median(widths) <= max(1, LONGEST_PULSE * rate)
    if not are_brief or 10 * sum(widths) > length:
        return capture
    text = (
        "The labels are brief pulses, which seem to mark onsets. If so, give "
        f"{flag('label_lasts', 'next')}, or the seconds that each movement lasts."
    )
    notice = Notice(text, "arrangement", "label_lasts", "next")
    return replace(capture, warnings=(*capture.warnings, notice))


def _markers(capture: Capture) -> list[Event]:
    """The events, but for a label such as 0 that fills most rows and so stands for no marker."""
    rows: Counter[str] = Counter()
    for event in capture.events:
        rows[event.label] += event.stop - event.start
    return [event for event in capture.events if 2 * rows[event.label] <= len(capture.samples)]
