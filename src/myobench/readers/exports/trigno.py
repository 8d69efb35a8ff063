"""Delsys Trigno Discover, as text."""

import re

from myobench.readers.assembly import unique_names
from myobench.readers.columns import role, unit_of
from myobench.readers.exports._common import (
    NUMBER,
    TextTable,
    as_float,
    dialect_of,
    find_line,
    spread,
)
from myobench.readers.options import ReadOptions
from myobench.readers.table import Table


def describe(lines: list[str], options: ReadOptions) -> TextTable | None:
    at = find_line(r"\d Hz\b", lines[:48])
    if at is None:
        return None
    above = [line for line in lines[:at] if line.strip(" \t,;")]
    start = at + 1
    while start < len(lines) and (re.search(r"\d s\b", lines[start]) or not lines[start].strip()):
        start += 1  # the sample periods
    if not above:
        return None
    dialect = dialect_of(lines[start:], options, above[-1] + ",")
    header = dialect.split(above[-1])
    sensors = [line for line in above[:-1] if not re.search(r"sensor mode|^[^,;\t]*:", line)]
    owners = spread(dialect.split(sensors[-1]) if sensors else [], len(header))
    names = [
        f"{owner}: {name}" if owner else name for owner, name in zip(owners, header, strict=True)
    ]
    signals = [i for i, name in enumerate(header) if name and role(name) != "time"]
    table = Table(
        "delsys-trigno",
        unique_names(names),
        emg=[i for i in signals if "EMG" in header[i]],
        units={i: unit_of(name) for i, name in enumerate(header)},
    )
    for i, cell in enumerate(dialect.split(lines[at])):
        if match := re.fullmatch(rf"({NUMBER}) Hz", cell):
            table.rates[i] = as_float(match[1])
    # Newer versions put a table of markers to the right of the samples.
    width = max(len(dialect.split(line)) for line in lines[at : start + 2])
    table.names = unique_names(names + [""] * (width - len(names)))
    return TextTable(table, dialect, start, ragged=True)
