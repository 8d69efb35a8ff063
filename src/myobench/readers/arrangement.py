"""Files that do not hold one sample in each row: packed rows, and stacks of trials."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from myobench.errors import flag
from myobench.readers.assembly import (
    NeedsOptionError,
    check_size,
    choose,
    numbered,
    take_columns,
)
from myobench.readers.content import Capture, Event, Notice
from myobench.readers.options import ReadOptions

FEWEST_PACKED, FEWEST_IN_TRIAL = 16, 32  # columns
JUDGED_ROWS = 4096


def unfolded(array: np.ndarray, axes: Sequence[str]) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The array as (trial, sample, channel), and each trial's number along every other axis."""
    if array.ndim != len(axes):
        array = array.squeeze()
    if array.ndim != len(axes):
        raise NeedsOptionError(
            f"The array has the shape {array.shape}, but {flag('axes')} names {len(axes)} axes. "
            "Name each of its axes, in order.",
            kind="arrangement",
            option="axes",
            value=likely_axes(array.shape),
        )
    if "channel" not in axes:
        array, axes = array[..., None], [*axes, "channel"]
    order = ("subject", "session", "movement", "trial", "sample", "channel")
    outer = [axis for axis in order[:-2] if axis in axes]
    array = array.transpose([axes.index(axis) for axis in order if axis in axes])
    count = math.prod(array.shape[:-2])
    numbers = np.indices(array.shape[:-2]).reshape(len(outer), count) + 1
    return array.reshape(count, *array.shape[-2:]), dict(zip(outer, numbers, strict=True))


def likely_axes(shape: Sequence[int]) -> tuple[str, ...] | None:
    """For three axes: the longest is time, and of the others the first counts the trials."""
    if len(shape) != 3:
        return None
    time = int(np.argmax(shape))
    # MATLAB's custom is time first, and then the channels.
    axes = ["channel", "trial"] if time == 0 else ["trial", "channel"]
    return (*axes[:time], "sample", *axes[time:])


def in_trials(capture: Capture, length: int, numbers: Mapping[str, np.ndarray]) -> Capture:
    """Mark the trials that lie end to end in a capture. `numbers` is that of `unfolded`."""
    if not numbers:
        return capture
    edges = list(range(0, len(capture.samples) + 1, length))
    padded = capture.samples.dtype.kind == "f" and np.isnan(capture.samples[length - 1 :: length])
    trials = list(pairwise(edges))
    for at in np.flatnonzero(np.all(padded, axis=-1)) if np.any(padded) else ():
        start, stop = trials[at]
        filled = np.flatnonzero(~np.isnan(capture.samples[start:stop]).all(axis=1))
        trials[at] = start, start + int(filled.max(initial=-1)) + 1

    def runs(labels: Iterable[object]) -> tuple[Event, ...]:
        pairs = zip(labels, trials, strict=True)
        return tuple(
            Event(str(label), start, stop) for label, (start, stop) in pairs if stop > start
        )

    events = runs(numbers["movement"]) if "movement" in numbers else ()
    if capture.events:
        events = tuple(
            Event(event.label, max(event.start, start), min(event.stop, stop))
            for event in capture.events
            for start, stop in trials[event.start // length : -(-event.stop // length)]
            if stop > max(event.start, start)
        )
    people = {axis: runs(numbers[axis]) for axis in ("subject", "session") if axis in numbers}
    return replace(
        capture,
        events=events,
        breaks=tuple(sorted({*edges[1:-1], *(stop for _, stop in trials[:-1])} - {0})),
        trials=tuple((start, stop) for start, stop in trials if stop > start),
        columns={**capture.columns, **people},
        clock=None,
    )


def from_rows(rows: Capture, options: ReadOptions) -> Capture:
    """The signal in a table that was read as if each of its columns were a channel."""
    per_row, axes = options.samples_per_row, options.axes or ()
    count, width = rows.samples.shape
    if per_row is None:
        stack, numbers = unfolded(rows.samples, axes)
    elif width % per_row:
        raise NeedsOptionError(
            f"Rows of {width} values do not divide into {per_row} samples. Correct "
            f"{flag('samples_per_row')}, or name a column of labels with {flag('label_column')}.",
            kind="arrangement",
            option="samples_per_row",
        )
    else:
        inner = [axis for axis in axes if axis in ("sample", "channel")]
        inner = inner if len(inner) == 2 else ["sample", "channel"]
        shape = [per_row if axis == "sample" else width // per_row for axis in inner]
        outer = next((axis for axis in axes if axis not in inner), None)
        stack, numbers = unfolded(rows.samples.reshape(count, *shape), [outer or "trial", *inner])
        numbers = numbers if outer else {}
    samples = stack.reshape(-1, stack.shape[-1])
    check_size(*samples.shape)
    names = numbered(samples.shape[1])
    chosen = choose(names, range(len(names)), options)
    # What is said of a row holds for each sample that came from it, unless rows were channels.
    each = 0 if per_row is None and axes[0] != "trial" else len(samples) // count

    def stretched(events: Iterable[Event]) -> tuple[Event, ...]:
        return tuple(Event(e.label, e.start * each, e.stop * each) for e in events if each)

    capture = replace(
        rows,
        samples=take_columns(samples, chosen),
        channels=tuple(names[at] for at in chosen),
        named_channels=False,
        events=stretched(rows.events),
        doubtful=(),
        breaks=tuple(at * each for at in rows.breaks if each),
        others=tuple(replace(c, values=np.repeat(c.values, each)) for c in rows.others if each),
        columns={name: stretched(runs) for name, runs in rows.columns.items()},
        clock=None,
    )
    return in_trials(capture, stack.shape[1], numbers)


def doubts(capture: Capture) -> list[str]:
    """A warning if the columns seem to be samples in time, and not channels."""
    count, width = capture.samples.shape
    if width < FEWEST_PACKED or count < 2:
        return []
    rows = capture.samples[:: max(1, count // JUDGED_ROWS)].astype(float)
    if np.ptp(rows[:, -1]) == 0:  # a label
        rows, width = rows[:, :-1], width - 1
    if channels := _period(rows):
        text = (
            f"Its {width} columns seem to be {width // channels} samples of {channels} channels in "
            f"each row. If so, give {flag('samples_per_row', width // channels)}."
        )
        return [Notice(text, "arrangement", "samples_per_row", width // channels)]
    if width >= FEWEST_IN_TRIAL and count < 2 * width and not capture.named_channels:
        text = (
            f"It has only {count} rows for {width} columns. If each row is a trial, give "
            f"{flag('axes', 'trial,sample')}; if a channel, {flag('axes', 'channel,sample')}."
        )
        return [Notice(text, "arrangement", "axes", ("trial", "sample"))]
    return []


def _period(rows: np.ndarray) -> int | None:
    """After how many columns their strengths repeat, if they differ and then repeat closely."""
    with np.errstate(all="ignore"):
        strengths = np.log(np.abs(rows - np.median(rows, axis=0)).mean(axis=0))
    if not np.isfinite(strengths).all():
        return None
    for period in range(2, len(strengths) // 2 + 1):
        if len(strengths) % period == 0:
            folded = strengths.reshape(-1, period)
            within = folded.var(axis=0, ddof=1).mean()
            by_chance = 0.002 + 4 / len(rows)
            if within < by_chance and folded.mean(axis=0).var() > 4 * within:
                return period
    return None
