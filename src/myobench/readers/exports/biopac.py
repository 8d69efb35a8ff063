"""BIOPAC's text export: the interval, then a name and a unit for each channel, then the rows."""

import re

import numpy as np

from myobench.errors import MyobenchError, flag
from myobench.readers.columns import rate_of_step
from myobench.readers.exports._common import NUMBER, TextTable, dialect_of, find_line
from myobench.readers.layout import is_row
from myobench.readers.options import ReadOptions
from myobench.readers.table import device_table


def describe(lines: list[str], options: ReadOptions) -> TextTable | None:
    bare = [line.strip(' \t,;"') for line in lines]
    at = find_line(r"^\d+ channels?$", bare)
    interval = re.fullmatch(rf"({NUMBER}) (\w+)/sample", bare[at - 1]) if at else None
    if not (at and interval):
        return None
    count = int(bare[at].split()[0])
    start = at + 1 + 2 * count
    names, units = bare[at + 1 : start : 2], bare[at + 2 : start : 2]
    dialect = dialect_of(lines[start:], options)
    heading: list[str] = []
    while not is_row(lines[start]):
        heading, start = dialect.split(lines[start]) if bare[start] else heading, start + 1
    first = dialect.split(lines[start])
    filled = [cell for cell in first if cell]
    declared = []
    if heading and len(filled) == count and all(c.isdecimal() and int(c) > 1 for c in filled):
        declared, start = list(map(int, filled)), start + 1
    width = len([cell for cell in heading or dialect.split(lines[start]) if cell])
    if width - count not in (0, 1):
        raise MyobenchError(f"The header names {count} channels, but the rows have {width} cells.")
    lead, tail = ["time"] * (width - count), [""] * (len(first) - width)
    table = device_table("biopac", [*lead, *names, *tail], [""] * len(lead) + units)
    table.emg = list(range(len(lead), width))
    table.empty = range(width, len(table.names))
    table.rate = base = rate_of_step(interval[1], interval[2])[0]
    counts = dict(zip(table.emg, declared, strict=False))

    def finish(values: np.ndarray, columns: list[int]) -> np.ndarray:
        """A slower channel leaves cells empty."""
        own = {counts.get(i, 0) for i in columns if table.names[i] != options.label_column}
        fewest = min(own)
        divider = 2 ** round(np.log2(max(declared) / fewest)) if declared and fewest else 1
        filled = ~np.isnan(values).any(axis=1)
        if divider == 1 or filled.sum() > min(own) + 1:
            return values
        if max(own) > min(own) + 1:
            raise MyobenchError(
                f"The channels differ in rate. Choose some with {flag('channels')}.",
                kind="unlike_rates",
                option="channels",
            )
        table.rates |= {i: base / divider if i in columns else base for i in table.emg}
        return values[filled]

    return TextTable(table, dialect, start, True, declared_samples=counts, finish=finish)
