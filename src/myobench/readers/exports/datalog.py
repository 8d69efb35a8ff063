"""Biometrics DataLog, as text."""

import re

from myobench.readers.assembly import unique_names
from myobench.readers.exports._common import NUMBER, TextTable, as_float, dialect_of
from myobench.readers.options import ReadOptions
from myobench.readers.table import Table


def describe(lines: list[str], options: ReadOptions) -> TextTable | None:
    names: list[str] = []
    units, counts, rate, start = {}, {}, None, 0
    for number, line in enumerate(lines):
        line = " ".join(re.sub(r'[\t;"]', " ", line).replace(",", ", ").split())
        if match := re.match(r"Channel \d+: '(.*)',? (\d{1,15}) values,?.*? units: ([^, ]*)", line):
            units[len(names)], counts[len(names)] = match[3], int(match[2])
            names.append(match[1])
            if resampled := re.search(rf"to ({NUMBER}) samples per second", line):
                rate = as_float(resampled[1])
                del counts[len(names) - 1]
        elif line.startswith("Digital"):
            names.append("Digitals")
        else:
            continue
        start = number + 1
    if not units:
        return None
    emg = [i for i, unit in units.items() if unit.endswith("V")]
    table = Table("datalog", unique_names(names), emg, rate=rate, units=units)
    return TextTable(table, dialect_of(lines[start:], options), start, True, None, counts)
