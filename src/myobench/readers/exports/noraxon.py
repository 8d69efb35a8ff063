"""Noraxon MR3, as text."""

import re
from itertools import pairwise

from myobench.readers.exports._common import NUMBER, TextTable, as_float, find_line, plain_text
from myobench.readers.layout import is_row, stated_rate
from myobench.readers.options import ReadOptions


def describe(lines: list[str], options: ReadOptions) -> TextTable | None:
    at = find_line(r'(?i)(^|[,;\t])[" ]*time(,\s*m?s)?[" ]*([,;\t]|$)', lines)
    if at is None or not any(map(is_row, lines[at + 1 : at + 3])):
        return None
    found = plain_text([""] * at + lines[at:], options, "noraxon")
    table, rate = found.table, stated_rate(lines[:at])
    above = [found.dialect.split(line) for line in lines[:at] if line.strip(" \t,;")]
    for keys, values in pairwise(above):
        facts = dict(zip(keys, values, strict=False))
        if re.fullmatch(NUMBER, facts.get("frequency", "")):
            rate = as_float(facts["frequency"])
        if facts.get("count", "").isdecimal():
            table.declared = dict.fromkeys(table.emg, int(facts["count"]))
    table.rate, table.others = rate, []
    table.emg = [i for i in table.emg if re.fullmatch("[uµμ]V", table.units[i])] or table.emg
    return found
