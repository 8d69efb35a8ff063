"""What a file says about its columns, whatever its format."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from myobench.readers.assembly import check_size, unique_names
from myobench.readers.columns import role, unit_of

MAX_COLUMNS = 2**17  # a row may hold a whole trial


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
    marked_rows: list[tuple[str, int]] = field(default_factory=list)  # label, row of its onset
    rate_error: float = 0.0  # relative, where the header gives only a rounded interval
    groups: dict[int, str] = field(default_factory=dict)  # the array or sensor of each column
    named_too: Collection[int] = ()  # columns with names of their own, even if not `named`
    times_of_day: Collection[int] = ()  # columns such as 09:11:07.015, which load as seconds
    declared: dict[int, int] = field(default_factory=dict)  # samples, by the header
    # Set before loading: the columns that are then asked for singly, as numbers and as words.
    extra: list[int] = field(default_factory=list)
    extra_words: list[int] = field(default_factory=list)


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
    times_of_day: Collection[int] = (),
) -> Table:
    """A table of no known vendor. `header` has a name, perhaps blank, for each column."""
    if len(header) > MAX_COLUMNS:
        check_size(0, len(header))
    unit = {i: (units[i] if i < len(units) else "") or unit_of(h) for i, h in enumerate(header)}
    roles = [
        role(name, unit[i]) if name and i not in lively else "emg" for i, name in enumerate(header)
    ]
    if any(header) and not header[0] and all(header[1:2]):
        roles[0] = "index"  # as pandas and R write it
    usable = [i for i in range(len(header)) if i not in text and i not in empty]
    clocks = [i for i in usable if roles[i] == "time"] or sorted(times_of_day)[:1]
    for i in times_of_day:
        roles[i], unit[i] = "time", "s"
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
        times_of_day=times_of_day,
        others=[
            i
            for i in range(len(header))
            if i not in empty
            and (roles[i] in ("label", "other") or (roles[i] == "emg" and i in text))
        ],
    )
