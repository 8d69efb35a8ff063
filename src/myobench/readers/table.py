"""From named columns, whatever file holds them, to a recording."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.assembly import (
    NoRateError,
    check_size,
    choose,
    common_rate,
    common_unit,
    find_name,
    gather,
    settle_rate,
    take_columns,
    unique_names,
)
from myobench.readers.columns import clock_jumps, clock_rate, role, unit_of
from myobench.readers.content import DOUBTFUL, LEFT_OUT, Capture, ColumnNote
from myobench.readers.events import label_runs, timed_events
from myobench.readers.options import ReadOptions
from myobench.readers.sensors import Reasons, by_description, by_signal

# Given columns and the label column among them, returns their values and, if the labels are
# text, the words that the label column's values are positions in.
Loader = Callable[[list[int], int | None], tuple[np.ndarray, Sequence[str] | None]]


@dataclass
class Table:
    """What a file says about its columns. The dictionaries are keyed by a column's position."""

    format: str
    names: list[str]
    emg: list[int]
    named: bool = True
    rate: float | None = None
    rates: dict[int, float] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    clocks: dict[int, int] = field(default_factory=dict)  # the time column of each column
    limits: dict[int, tuple[float, float]] = field(default_factory=dict)
    screened: bool = False  # no vendor vouches for `emg`, so the values are looked at too
    others: list[int] = field(default_factory=list)  # left out, and worth a warning
    warnings: list[str] = field(default_factory=list)
    types: dict[int, str] = field(default_factory=dict)  # as the file declares them
    text: Collection[int] = ()  # columns of words
    empty: Collection[int] = ()
    by_name: bool = False  # `emg` lists a recorder's inputs, whatever was plugged into them
    breaks: list[int] = field(default_factory=list)  # the first row after each pause
    marks: list[tuple[str, float, float]] = field(default_factory=list)  # label, s, duration
    shortest_pause: float = 1.0  # in seconds: a jump of the clock that parts two blocks


def device_table(format: str, names: Sequence[str], units: Sequence[str]) -> Table:
    """The inputs of a recorder that takes any kind of sensor."""
    check_size(0, len(names) - 16)
    table = Table(format, unique_names(names), list(range(len(names))), by_name=True, screened=True)
    table.units = {i: unit_of(name) for i, name in enumerate(table.names)}
    table.units |= {i: _symbol(unit) for i, unit in enumerate(units[: len(names)]) if unit.strip()}
    return table


def _symbol(unit: str) -> str:
    spelt = re.fullmatch(r"(milli|micro|)volts?", unit.strip().lower())
    return {"milli": "mV", "micro": "uV", "": "V"}[spelt[1]] if spelt else unit.strip()


def plain_table(
    format: str,
    header: Sequence[str],
    *,
    units: Sequence[str] = (),
    text: Collection[int] = (),
    empty: Collection[int] = (),
    lively: Collection[int] = (),
) -> Table:
    """A table of no known vendor. `header` has a name, perhaps blank, for each column."""
    check_size(0, len(header) - len(empty) - 16)
    unit = {i: (units[i] if i < len(units) else "") or unit_of(h) for i, h in enumerate(header)}
    roles = [
        role(name, unit[i]) if name and i not in lively else "emg" for i, name in enumerate(header)
    ]
    if any(header) and not header[0] and all(header[1:2]):
        roles[0] = "index"  # as pandas and R write it
    usable = [i for i in range(len(header)) if i not in text and i not in empty]
    clocks = [i for i in usable if roles[i] == "time"]
    return Table(
        format,
        unique_names(header),
        emg=[i for i in usable if roles[i] == "emg"],
        named=any(header),
        units=unit,
        clocks={i: max((c for c in clocks if c < i), default=clocks[0]) for i in usable if clocks},
        screened=True,
        text=text,
        empty=empty,
        others=[
            i
            for i in range(len(header))
            if i not in empty
            and (roles[i] in ("label", "other") or (roles[i] == "emg" and i in text))
        ],
    )


def screen(table: Table, chosen: list[int], values: np.ndarray, warnings: list[str]) -> list[int]:
    """The positions in `chosen` that stay, once the signals have been looked at."""
    left_out, doubtful = by_signal(table, chosen, values)
    warnings += _signal_warnings(table, left_out, doubtful)
    return [at for at, column in enumerate(chosen) if column not in left_out]


def _signal_warnings(table: Table, left_out: Reasons, doubtful: Reasons) -> list[str]:
    return [
        f"Column {table.names[i] if table.named else i + 1} {why.removeprefix('it ')}, {fate}. "
        "To decide, name the channels."
        for reasons, fate in ((left_out, "and is left out"), (doubtful, DOUBTFUL))
        for i, why in reasons.items()
    ]


def to_recording(table: Table, load: Loader, options: ReadOptions) -> Capture:
    """`load` may still add to the table's rates, breaks and marks."""
    names, warnings = table.names, table.warnings
    label = find_name(options.label_column, names, "column") if options.label_column else None
    left_out: Reasons = {} if options.channels else by_description(table)
    doubtful: Reasons = {}
    chosen = choose(names, (i for i in table.emg if i != label and i not in left_out), options)
    if label in chosen:
        raise MyobenchError(f"'{options.label_column}' cannot be both a channel and the labels.")
    common_rate([table.rates.get(i) for i in chosen], [names[i] for i in chosen])
    clocks = sorted({table.clocks[i] for i in chosen if i in table.clocks} - {label})
    columns = sorted({*chosen, *clocks, *([] if label is None else [label])})
    values, words = load(columns, label)
    stated = next(filter(None, map(table.rates.get, chosen)), table.rate)
    samples = take_columns(values, [columns.index(i) for i in chosen])
    if len(samples) == 1 and table.others:
        raise MyobenchError("The file holds no samples, only a line with a number in it.")
    if options.channels is None:
        noted = {*table.others, *table.emg} & left_out.keys() - {label, *clocks}
        if noted:
            warnings.append(f"{LEFT_OUT}: {', '.join(names[i] for i in sorted(noted))}.")
        if table.screened:
            unlike, doubtful = by_signal(table, chosen, samples)
            warnings += _signal_warnings(table, unlike, doubtful)
            kept = [at for at, column in enumerate(chosen) if column not in unlike]
            chosen, samples = [chosen[at] for at in kept], take_columns(samples, kept)
            left_out |= unlike
    times = [values[:, columns.index(i)] for i in clocks]
    # A clock that starts anew in each block tells nothing across them.
    end = min(table.breaks, default=None)
    readings = [
        clock_rate(own[:end], names[i], table.units.get(i, ""))
        for own, i in zip(times, clocks, strict=True)
    ]
    rate = _rate(stated, readings, [names[i] for i in clocks], options, warnings)
    jumps = clock_jumps(times[0], rate * table.shortest_pause) if times else []
    breaks = tuple(sorted({at for at in (*table.breaks, *jumps) if 0 < at < len(samples)}))
    if breaks:
        warnings.append(f"It has {len(breaks) + 1} blocks, apart in time. No window spans two.")
    if label is None:
        events = timed_events(table.marks, stated or rate, len(samples), warnings, breaks)
    else:
        events = label_runs(values[:, columns.index(label)], words)
    limits = {table.limits.get(i) for i in chosen}
    called = {
        i: names[i] if table.named or options.channels else f"ch{number}"
        for number, i in enumerate(chosen, 1)
    }
    return Capture(
        samples=samples,
        channels=tuple(called.values()),
        sampling_rate=rate,
        named_channels=table.named,
        units=common_unit((table.units.get(i, "") for i in chosen), warnings),
        format=table.format,
        warnings=tuple(warnings),
        limits=limits.pop() if len(limits) == 1 else None,
        events=events,
        left_out=tuple(
            ColumnNote(names[i] if table.named else f"column {i + 1}", why)
            for i, why in sorted(left_out.items())
            if i != label and i not in table.empty
        ),
        doubtful=tuple(ColumnNote(called[i], why) for i, why in doubtful.items()),
        breaks=breaks,
    )


def from_signals(table: Table, signal: Callable[[int], Any], options: ReadOptions) -> Capture:
    """For files that keep each column by itself. `signal` reads one, and only if it is needed."""

    def load(columns: list[int], label: int | None) -> tuple[np.ndarray, Sequence[str] | None]:
        leading = next(i for i in columns if i != label)
        lengths: list[int] = []
        words: list[str] = []

        def row(column: int) -> np.ndarray:
            values = np.ravel(signal(column))
            if column == label and values.dtype.kind in "OUS":
                distinct, values = np.unique(values.astype(str), return_inverse=True)
                words.extend(distinct.tolist())
            elif column == label and values.dtype.kind == "f":
                values = np.round(values)
            if values.dtype.kind not in "iufb":
                raise MyobenchError(f"'{table.names[column]}' does not hold real numbers.")
            if not lengths:
                check_size(len(values), len(columns))
            ratio = table.rates.get(column, 1) / table.rates.get(leading, 1)
            if column == label and ratio != 1 and len(values):
                at = (np.arange(lengths[0]) * ratio).astype(int)
                values = values[at.clip(max=len(values) - 1)]
            lengths.append(len(values))
            if not lengths[0]:
                raise MyobenchError(f"The file holds no samples of '{table.names[column]}'.")
            whole = np.full((1, lengths[0]), np.nan)
            whole[0, : len(values)] = values[: lengths[0]]
            return whole

        order = [leading, *(i for i in columns if i != leading)]
        values = gather(map(row, order)).T
        if max(lengths) - min(lengths) > 1:
            table.warnings.append(
                f"The channels hold {min(lengths)} to {max(lengths)} samples; "
                f"'{table.names[leading]}' sets the length."
            )
        return take_columns(values, [order.index(i) for i in columns]), words or None

    return to_recording(table, load, options)


def _rate(
    stated: float | None,
    readings: list[tuple[float | None, bool, str]],
    names: list[str],
    options: ReadOptions,
    warnings: list[str],
) -> float:
    """A header outranks a time column, which is often the host's clock and not the converter's."""
    measured, steady, remark = readings[0] if readings else (None, False, "")
    if stated is None and len(readings) > 1:
        common_rate([float(f"{r:.3g}") if r and ok else None for r, ok, _ in readings], names)
    if remark and (steady or stated is None):
        warnings.append(remark)
    if stated and measured and abs(measured / stated - 1) > (0.02 if steady else 0.2):
        warnings.append(f"The header says {stated:g} Hz, but '{names[0]}' runs at {measured:g} Hz.")
    given = options.rate_if_unstated()
    if given and measured and not steady and abs(measured / given - 1) < 0.02:
        measured = None
    try:
        return settle_rate(stated or measured, options, warnings)
    except NoRateError as error:
        if not readings:
            raise
        why = remark or f"Column '{names[0]}' gives none: name its unit, as in 'time (ms)'."
        raise NoRateError(f"{error} {why}") from None
