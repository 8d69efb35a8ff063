"""From named columns, whatever file holds them, to a capture."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers import continuity
from myobench.readers.arrangement import from_rows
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
)
from myobench.readers.columns import clock_jumps, clock_rate, clock_unit, role
from myobench.readers.content import LEFT_OUT, Capture, Channel, ColumnNote, Notice, answering_to
from myobench.readers.events import from_markers, label_runs, timed_events
from myobench.readers.options import MAX_CHANNELS, ReadOptions
from myobench.readers.other_channels import other_channel
from myobench.readers.sensors import (
    Reasons,
    by_description,
    by_place,
    by_signal,
    role_of,
    signal_warnings,
)
from myobench.readers.table import Table

# Values and, if they stand for text, the words that they are positions in.
Column = tuple[np.ndarray, Sequence[str] | None]
# Given columns and the label column among them, returns their values and the labels' words.
Loader = Callable[[list[int], int | None], Column]


@dataclass
class _Uses:
    """What each column of a table is read as."""

    emg: list[int]
    label: int | None
    targets: list[int]
    kept: dict[str, int]  # `ReadOptions.keep_columns`
    left_out: Reasons
    doubtful: Reasons = field(default_factory=dict)

    def seeming(self, *roles: str) -> list[int]:
        """The columns without a use that seem to be one of these."""
        used = {*self.emg, self.label, *self.targets, *self.kept.values()}
        return [i for i, why in self.left_out.items() if i not in used and role_of(why) in roles]


def to_capture(
    table: Table,
    load: Loader,
    options: ReadOptions,
    load_extra: Callable[[int], Column] | None = None,
) -> Capture:
    """The capture in a table. `load` may still add to the table's rates, breaks and marks.

    `load_extra` then gives each column of `table.extra` and `table.extra_words`, at any length.
    """
    capture = _read_table(table, load, options, load_extra)
    if options.rearranges:
        capture = from_rows(capture, options)
    return from_markers(capture, options.label_lasts) if options.label_column else capture


def _read_table(
    table: Table, load: Loader, options: ReadOptions, load_extra: Callable[[int], Column] | None
) -> Capture:
    names, warnings, uses = table.names, table.warnings, _uses(table, options)
    common_rate([table.rates.get(i) for i in uses.emg], [names[i] for i in uses.emg])
    clocks = sorted({table.clocks[i] for i in uses.emg if i in table.clocks} - {uses.label})
    columns = sorted({*uses.emg, *clocks, *([] if uses.label is None else [uses.label])})
    if load_extra:
        table.extra, table.extra_words = _extra(table, uses), list(uses.kept.values())
    values, words = load(columns, uses.label)
    loaded = {i: values[:, at] for at, i in enumerate(columns)}
    for i in set(clocks) & set(table.times_of_day):
        loaded[i] = continuity.past_midnight(loaded[i])
    if len(values) == 1 and table.others:
        raise MyobenchError("The file holds no samples, only a line with a number in it.")
    samples = take_columns(values, np.searchsorted(columns, uses.emg).tolist())
    if options.channels is None or options.rearranges:
        samples = _screened(table, uses, samples, clocks, options)
    if "trial" in (options.axes or ()):
        clocks = []  # which would time the trials, and not their samples

    stated = next(filter(None, map(table.rates.get, uses.emg)), table.rate)
    rate = _rate(table, stated, {i: loaded[i] for i in clocks}, options)
    clock = loaded[clocks[0]] if clocks else None
    jumps = [] if clock is None else clock_jumps(clock, rate * table.shortest_pause)
    breaks = tuple(sorted({at for at in (*table.breaks, *jumps) if 0 < at < len(samples)}))
    if load_extra:
        loaded = _load_extra(table, uses, load_extra) | loaded
    warnings += _lost_data(table, uses, loaded, clocks, breaks)
    if breaks:
        warnings.append(f"It has {len(breaks) + 1} blocks, apart in time. No window spans two.")
    if uses.label is None:
        own = stated or rate
        marks = [*table.marks, *((text, row / own, np.nan) for text, row in table.marked_rows)]
        events = timed_events(marks, own, len(samples), warnings, breaks, options.label_lasts)
    else:
        events = label_runs(loaded[uses.label], words)

    if not (table.named or options.channels or options.target):
        table.names = [_noted_name(table, i) for i in range(len(names))]
        for number, i in enumerate(uses.emg, 1):
            table.names[i] = f"ch{number}"
    units = common_unit((table.units.get(i, "") for i in uses.emg), warnings)
    first = Channel("", "emg", units, rate, samples[:, 0])
    others = [
        other_channel(table, i, loaded, first, uses.emg[0], warnings)
        for i in _sensors(table, uses)
        if i in loaded
    ]
    if clock is not None:
        clock = clock / (clock_unit(names[clocks[0]], table.units.get(clocks[0], "")) or 1)
    limits = {table.limits.get(i) for i in uses.emg}
    return Capture(
        samples=samples,
        channels=tuple(table.names[i] for i in uses.emg),
        sampling_rate=rate,
        named_channels=table.named,
        units=units,
        format=table.format,
        warnings=tuple(warnings),
        limits=limits.pop() if len(limits) == 1 else None,
        events=events,
        left_out=() if options.channels else _notes(table, uses),
        doubtful=tuple(ColumnNote(table.names[i], why) for i, why in uses.doubtful.items()),
        breaks=breaks,
        others=tuple(channel for channel in others if len(channel.values)),
        columns={name: label_runs(*load_extra(i)) for name, i in uses.kept.items() if load_extra},
        clock=clock,
    )


def find_column(name: str, table: Table) -> int:
    """A column by its name. One that has none is 'ch3' or 'column 3', by its place in the file."""
    if not table.named and name not in table.names:
        name = name.replace("column ", "ch")
    return find_name(name, table.names, "column")


def _uses(table: Table, options: ReadOptions) -> _Uses:
    label = find_column(options.label_column, table) if options.label_column else None
    kept = {name: find_column(name, table) for name in options.keep_columns or ()}
    groups = [table.groups.get(i, "") for i in range(len(table.names))]
    targets = [i for name in options.target or () for i in answering_to(name, table.names, groups)]
    if words := [table.names[i] for i in targets if i in table.text]:
        raise MyobenchError(
            f"The target '{words[0]}' holds words. Name a column of numbers.",
            kind="bad_option",
            option="target",
        )
    left_out = by_description(table)
    taken = {label, *targets, *kept.values(), *left_out}
    emg = [i for i in table.emg if i not in taken]
    if not (options.rearranges and emg):
        emg = choose(table.names, emg, options)
    if label in emg:
        raise MyobenchError(f"'{options.label_column}' cannot be both a channel and the labels.")
    if both := set(emg) & set(targets):
        raise MyobenchError(f"'{table.names[min(both)]}' cannot be both a channel and a target.")
    return _Uses(emg, label, targets, kept, left_out)


def _sensors(table: Table, uses: _Uses) -> list[int]:
    """The columns that are kept beside the EMG. A recorder's trigger input is among them."""
    found = uses.seeming("other", "label") if table.by_name else uses.seeming("other")
    found = [
        i
        for i in found
        if i not in table.text
        and i not in table.empty
        and role(table.names[i], table.units.get(i, "")) not in ("time", "index")
    ]
    return sorted({*found[:MAX_CHANNELS], *uses.targets})


def _counters(table: Table, uses: _Uses) -> list[int]:
    named = [i for i in uses.seeming("other") if role(table.names[i]) == "index"]
    found = (*uses.seeming("index"), *named)
    return [i for i in found if i not in table.text and i not in table.empty]


def _extra(table: Table, uses: _Uses) -> list[int]:
    sensors = _sensors(table, uses)
    clocks = [table.clocks[i] for i in sensors if i in table.clocks]
    return sorted({*sensors, *clocks, *_counters(table, uses)})


def _load_extra(table: Table, uses: _Uses, load: Callable[[int], Column]) -> dict[int, np.ndarray]:
    """A fault in a sensor that nobody asked for does not keep the EMG from being read."""
    loaded = {}
    for i in table.extra:
        try:
            values, words = load(i)
            if words is not None or values.dtype.kind not in "iufb":
                raise MyobenchError(f"'{table.names[i]}' does not hold real numbers.")
            loaded[i] = values
        except MyobenchError as error:
            if i in uses.targets:
                raise
            table.warnings.append(f"Channel '{table.names[i]}' is not kept: {error}")
    return loaded


def _screened(
    table: Table, uses: _Uses, samples: np.ndarray, clocks: list[int], options: ReadOptions
) -> np.ndarray:
    """Report what the header left out, and take out of `uses.emg` what the values speak against."""
    unused = set(uses.seeming("time", "index", "label", "other")) - set(clocks)
    if noted := sorted({*table.others, *table.emg} & unused):
        listed = ", ".join(table.names[i] for i in noted)
        table.warnings.append(Notice(f"{LEFT_OUT}: {listed}.", "left_out"))
    if not table.screened:
        return samples
    if options.rearranges:
        unlike = by_place(uses.emg, samples, options.samples_per_row or 1)
    else:
        unlike, uses.doubtful = by_signal(table, uses.emg, samples)
    table.warnings += signal_warnings(table, unlike, uses.doubtful)
    staying = [at for at, column in enumerate(uses.emg) if column not in unlike]
    uses.emg = [uses.emg[at] for at in staying]
    uses.left_out |= unlike
    return take_columns(samples, staying)


def _noted_name(table: Table, column: int) -> str:
    is_named = table.named or column in table.named_too
    return table.names[column] if is_named else f"column {column + 1}"


def _notes(table: Table, uses: _Uses) -> tuple[ColumnNote, ...]:
    return tuple(
        ColumnNote(_noted_name(table, i), why, role_of(why))
        for i, why in sorted(uses.left_out.items())
        if i != uses.label and i not in table.empty and i not in uses.kept.values()
    )


def _lost_data(
    table: Table,
    uses: _Uses,
    loaded: dict[int, np.ndarray],
    clocks: list[int],
    breaks: Sequence[int],
) -> list[str]:
    """Clocks and counters tell of the same loss, so the first that does is reported."""
    signs = [continuity.check_clock(loaded[i], table.names[i], table.breaks) for i in clocks[:1]]
    signs += [
        continuity.check_counter(loaded[i], table.names[i], breaks)
        for i in _counters(table, uses)
        if i in loaded
    ]
    declared = max(table.declared.get(i, 0) for i in uses.emg)
    short = continuity.check_declared(declared, len(loaded[uses.emg[0]]))
    return [*next(filter(None, signs), []), *short]


def from_matrix(table: Table, values: np.ndarray, options: ReadOptions) -> Capture:
    """For a table whose values, by row and column, are all numbers and at hand."""
    return to_capture(
        table,
        lambda columns, _: (take_columns(values, columns), None),
        options,
        lambda column: (values[:, column], None),
    )


def as_column(values: Any) -> Column:
    """An array of numbers or of text, in one dimension."""
    values = np.ravel(values)
    if values.dtype.kind == "S":
        values = np.char.decode(values, "utf-8", "replace")
    if values.dtype.kind not in "OU":
        return values, None
    distinct, codes = np.unique(values.astype(str), return_inverse=True)
    return codes, distinct.tolist()


def from_signals(table: Table, signal: Callable[[int], Any], options: ReadOptions) -> Capture:
    """For files that keep each column by itself. `signal` reads one, and only if it is needed."""

    def load(columns: list[int], label: int | None) -> Column:
        leading = next(i for i in columns if i != label)
        lengths: list[int] = []
        words: list[str] = []

        def row(column: int) -> np.ndarray:
            values, own_words = as_column(signal(column))
            if column == label:
                words.extend(own_words or ())
                values = np.round(values) if values.dtype.kind == "f" else values
            elif own_words is not None or values.dtype.kind not in "iufb":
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

    return to_capture(table, load, options, lambda column: as_column(signal(column)))


def _rate(
    table: Table, stated: float | None, clocks: dict[int, np.ndarray], options: ReadOptions
) -> float:
    """A header outranks a time column, which is often the host's clock and not the converter's."""
    names, warnings = [table.names[i] for i in clocks], table.warnings
    # A clock that starts anew in each block tells nothing across them.
    end = min(filter(None, table.breaks), default=None)
    readings = [
        clock_rate(times[:end], table.names[i], table.units.get(i, ""))
        for i, times in clocks.items()
    ]
    measured, steady, remark = readings[0] if readings else (None, False, "")
    measured = measured and measured * (options.samples_per_row or 1)
    if stated is None and len(readings) > 1:
        common_rate([float(f"{r:.3g}") if r and ok else None for r, ok, _ in readings], names)
    if stated and measured and steady and abs(measured / stated - 1) < table.rate_error:
        stated = measured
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
