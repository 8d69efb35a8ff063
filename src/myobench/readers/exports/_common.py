"""What the readers of text exports share."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.cells import Dialect
from myobench.readers.dialects import find_dialect
from myobench.readers.layout import find_layout, is_row, stated_length, stated_rate
from myobench.readers.options import ReadOptions
from myobench.readers.table import Table, plain_table

NUMBER = r"\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"


@dataclass
class TextTable:
    table: Table
    dialect: Dialect
    start: int  # how many lines come before the first row
    ragged: bool = False  # channels differ in length, so rows end early or in blanks
    ends_at: re.Pattern[str] | None = None  # the line that begins another section
    declared_samples: dict[int, int] | None = None
    whole: frozenset[int] = frozenset()  # columns of a converter's counts
    # Takes the blocks of text after `start`, and leaves only rows and comment lines in them.
    rewrite: Callable[[Iterable[str]], Iterable[str]] | None = None
    # Takes the values of some columns, and gives them as they were recorded.
    finish: Callable[[np.ndarray, list[int]], np.ndarray] | None = None
    # By the row that each block starts at: the units of its columns, where they may change.
    block_units: dict[int, dict[int, str]] = field(default_factory=dict)


def plain_text(lines: list[str], options: ReadOptions, format: str = "delimited") -> TextTable:
    layout = find_layout(lines, options)
    table = plain_table(
        format,
        layout.header,
        units=layout.units,
        text=layout.text,
        empty=layout.empty,
        lively=layout.lively,
        times_of_day=layout.times_of_day,
    )
    table.rate = stated_rate(lines[: layout.start])
    table.declared = dict.fromkeys(table.emg, stated_length(lines[: layout.start]))
    table.warnings += layout.warnings
    return TextTable(table, layout.dialect, layout.start)


def find_line(pattern: str, lines: list[str]) -> int | None:
    return next((n for n, line in enumerate(lines) if re.search(pattern, line)), None)


def dialect_of(lines: list[str], options: ReadOptions, header: str = "") -> Dialect:
    rows = [line for line in lines if is_row(line)]
    if not rows:
        raise MyobenchError("The file holds no samples.")
    delimiter = options.delimiter or max("\t;,", key=header.count) if header else options.delimiter
    return find_dialect(rows, replace(options, delimiter=delimiter))


def as_float(text: str) -> float:
    return float(text.replace(",", "."))


def spread(cells: list[str], width: int) -> list[str]:
    """Repeat each group's heading over the blank cells after it."""
    filled = [""]
    for cell in (cells + [""] * width)[:width]:
        filled.append(cell or filled[-1])
    return filled[1:]
