"""Delsys EMGworks, as text."""

import re

from myobench.readers.exports._common import NUMBER, TextTable, as_float, dialect_of, find_line
from myobench.readers.options import ReadOptions
from myobench.readers.table import plain_table


def describe(lines: list[str], options: ReadOptions) -> TextTable | None:
    at = find_line(r'(?i)^"?X ?\[s\]"?\s*[,;\t]', lines)
    if at is None:
        return None
    dialect = dialect_of(lines[at + 1 :], options, lines[at])
    header = dialect.split(lines[at])
    table = plain_table("delsys-emgworks", header, empty=[i for i, h in enumerate(header) if not h])
    for line in lines[:at]:
        match = re.search(rf"Label: (.*) Sampling frequency: ({NUMBER}).*? Unit: (\S*)", line)
        for i in [i for i, name in enumerate(header) if match and name == match[1].strip()]:
            assert match
            table.rates[i], table.units[i] = as_float(match[2]), match[3]
            if points := re.search(r"Number of points: (\d+)", line):
                table.declared[i] = int(points[1])
    # A sensor named after its muscle still ends in the signal's kind, as in "TA: EMG 3".
    kinds = [name.rpartition(":")[2] for name in header]
    table.emg = [i for i, kind in enumerate(kinds) if "EMG" in kind.upper()] or table.emg
    table.others, table.screened = [], False
    return TextTable(table, dialect, at + 1, ragged=True)
