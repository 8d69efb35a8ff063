"""Vicon Nexus, as text."""

import re

from myobench.readers.assembly import unique_names
from myobench.readers.columns import role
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
    top = find_line(r"(?i)^\W*Devices\W*$", lines)
    filled = [n for n in range(top or 0, len(lines)) if lines[n].strip(' \t,;"')][:5]
    if top is None or len(filled) < 5 or "Frame" not in lines[filled[3]]:
        return None
    rate, devices, header, units = (lines[n] for n in filled[1:])
    ends_at = re.compile(r'^"?(Trajectories|Model Outputs|Joints|Segments|Events)\b', re.MULTILINE)
    rows = lines[filled[4] + 1 :]
    dialect = dialect_of(rows[: find_line(ends_at.pattern, rows)], options, header)
    names = dialect.split(header)
    owners, unit = spread(dialect.split(devices), len(names)), dialect.split(units)
    unit += [""] * len(names)
    signals = [i for i in range(2, len(names)) if names[i]]
    volts = [i for i in signals if unit[i].endswith("V") and role(names[i], "V") == "emg"]
    marked = [
        i for i in volts if re.search("(?i)emg|delsys|noraxon|myon|cometa", owners[i] + names[i])
    ]
    emg = [i for i in marked if not re.match(r"(?i)(acc|gyro|mag)\W?[xyz]", names[i])] or volts
    repeated = {name for name in names if name and names.count(name) > 1}
    names = [f"{owners[i]}: {n}" if n in repeated else n for i, n in enumerate(names)]
    table = Table("vicon-nexus", unique_names(names), emg, units=dict(enumerate(unit)))
    if match := re.match(NUMBER, dialect.split(rate)[0]):
        table.rate = as_float(match[0])
    if emg and not marked:
        table.warnings.append("No device is named as EMG, so every channel in volts is read.")
    return TextTable(table, dialect, filled[4] + 1, ragged=True, ends_at=ends_at)
