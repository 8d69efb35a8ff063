"""Labelled stretches of a recording, from a label column or a list of times."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.assembly import tidy
from myobench.readers.cells import MISSING, Dialect
from myobench.readers.content import Event
from myobench.readers.text import TextFile, text_encoding

MAX_SIDECAR_BYTES = 2**26
ABOUT_EVENTS = re.compile(r"No event has|\d+ event\(s\)")  # how such warnings begin
BOUNDARY = re.compile(r"(?i)((bad|edge) )?boundary")  # where EEGLAB and MNE joined two parts
_LABELS = ("trial_type", "label", "movement", "class", "gesture", "event", "name", "value")
_STARTS, _STOPS = ("onset", "start", "begin"), ("stop", "end", "offset")


def _label(text: str) -> str:
    """Blank for a missing label. 'None' and 'NA' may well be names of classes, so they stay."""
    text = tidy(text)
    return "" if text.lower() in ("nan", "n/a") else re.sub(r"^(-?\d+)[.,]0+$", r"\1", text)


def label_runs(codes: np.ndarray, words: Sequence[str] | None) -> tuple[Event, ...]:
    """One event for each run of equal labels. Unlabelled samples belong to none."""
    distinct, codes = np.unique(codes, return_inverse=True)
    texts = [_label(str(code) if words is None else words[int(code)]) for code in distinct]
    labels, merged = np.unique(texts, return_inverse=True)
    codes = merged[codes]
    edges = [0, *(np.flatnonzero(np.diff(codes)) + 1).tolist(), len(codes)]
    runs = (Event(str(labels[codes[start]]), start, stop) for start, stop in pairwise(edges))
    return tuple(event for event in runs if event.label)


def timed_events(
    spans: Iterable[tuple[str, float, float]],
    rate: float,
    length: int,
    warnings: list[str],
    breaks: Sequence[int] = (),
) -> tuple[Event, ...]:
    """Events from (label, onset, duration) in seconds; a duration may be 0 or NaN."""
    ordered = sorted(spans, key=lambda span: span[1])
    lasting = [(label, start, start + time) for label, start, time in ordered if time > 0]
    if ordered and not lasting:
        warnings.append("No event has a duration, so each is taken to last until the next.")
        stops = [*(start for _, start, _ in ordered[1:]), length / rate]
        lasting = [
            (label, start, min([stop, *(at / rate for at in breaks if at > round(start * rate))]))
            for (label, start, _), stop in zip(ordered, stops, strict=True)
        ]
    elif len(lasting) < len(ordered):
        warnings.append(f"{len(ordered) - len(lasting)} event(s) without a duration are left out.")
    events, outside = [], 0
    for label, onset, offset in lasting:
        start, stop = (round(min(max(time * rate, 0), length)) for time in (onset, offset))
        outside += onset * rate < -1 or offset * rate > length + 1 or start >= length
        if stop > start and _label(label):
            events.append(Event(_label(label), start, stop))
    if outside:
        warnings.append(
            f"{outside} event(s) reach outside the recording's {length / rate:g} s, "
            "and are cut short or left out."
        )
    return tuple(events)


def read_rows(path: Path) -> tuple[list[tuple[int, dict[str, str]]], Dialect]:
    """A small table as (line number, cells by lower-case heading)."""
    if not path.is_file() or path.stat().st_size > MAX_SIDECAR_BYTES:
        raise MyobenchError(f"{path} is missing, or over {MAX_SIDECAR_BYTES >> 20} MiB.")
    text = TextFile(path, text_encoding(path.read_bytes()) or "utf-8")
    lines = [
        (number, line)
        for number, line in enumerate("".join(text.blocks()).split("\n"), 1)
        if line.strip(" \t,;") and not line.startswith("#")
    ]
    last = lines[-1][1] if lines else ""
    delimiter = next((mark for mark in "\t;|," if mark in last), " ")
    while lines and (delimiter not in lines[0][1] or lines[0][1].startswith("sep=")):
        del lines[0]  # a title
    try:
        rows = [(number, Dialect(delimiter).split(line)) for number, line in lines]
    except csv.Error as error:
        raise MyobenchError(f"{path}: {error}.") from None
    headings = [re.sub(r"\W+", "_", c.lower()).strip("_") for row in rows[:1] for c in row[1]]
    return [(n, dict(zip(headings, row, strict=False))) for n, row in rows[1:]], Dialect(delimiter)


def label_heading(rows: Sequence[tuple[int, dict[str, str]]]) -> str | None:
    """The column that names the events. BIDS may leave `trial_type` n/a, and fill `value`."""
    named = (name for name in _LABELS if any(_label(row.get(name, "")) for _, row in rows))
    return next(named, None)


def read_events(
    path: Path, rate: float, length: int, warnings: list[str], breaks: Sequence[int] = ()
) -> tuple[Event, ...]:
    """An events file: a label, a start, and a stop or duration in each row."""
    rows, dialect = read_rows(path)
    if not rows:
        warnings.append(f"{path.name} lists no events.")
        return ()
    headings = {heading for _, row in rows for heading in row}
    scales = {"": 1.0, "_s": 1.0, "_time": 1.0, "_ms": 1e-3, "_sample": 1 / rate}
    scales["_samples"] = 1 / rate

    def column(stems: Sequence[str]) -> tuple[str, float] | None:
        found = ((stem + end, scale) for stem in stems for end, scale in scales.items())
        return next((pair for pair in found if pair[0] in headings), None)

    def seconds(number: int, row: dict[str, str], heading: str, scale: float) -> float:
        cell = row.get(heading, "")
        value = dialect.number(cell.replace(",", "."))
        if value is None or math.isinf(value) or (cell.lower() in MISSING and heading == first):
            raise MyobenchError(f"{path}, line {number}: {heading} is {cell!r}, not a number.")
        return value * scale

    label = label_heading(rows) or next((name for name in _LABELS if name in headings), None)
    start, stop, duration = column(_STARTS), column(_STOPS), column(["duration"])
    if label is None or start is None:
        raise MyobenchError(
            f"{path} needs the columns label (or trial_type), onset and duration, in seconds; or "
            f"label, start_sample and stop_sample. It has: {', '.join(sorted(headings))}."
        )
    first, spans = start[0], []
    # BIDS writes n/a for an event whose time is not known.
    timed = [(number, row) for number, row in rows if row.get(first) != "n/a"]
    if len(timed) < len(rows):
        warnings.append(f"{len(rows) - len(timed)} event(s) with an onset of n/a are left out.")
    for number, row in timed:
        onset, time = seconds(number, row, *start), math.nan
        if duration:
            time = seconds(number, row, *duration)
        elif stop:
            time = seconds(number, row, *stop) - onset
        if time < 0 or math.isnan(onset):
            raise MyobenchError(f"{path}, line {number}: the event ends before it starts.")
        if not BOUNDARY.fullmatch(row.get(label, "")):
            spans.append((row.get(label, ""), onset, time))
    if spans and 2 * sum(onset >= length / rate for _, onset, _ in spans) >= len(spans):
        raise MyobenchError(
            f"{path}: half or more of the events start after the recording's {length / rate:g} s. "
            "Times are in seconds; for samples, name the columns start_sample and stop_sample."
        )
    return timed_events(spans, rate, length, warnings, breaks)
