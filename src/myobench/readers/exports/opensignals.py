"""OpenSignals and BITalino, as text."""

import json
import re

from myobench.errors import MyobenchError
from myobench.readers.assembly import unique_names
from myobench.readers.exports._common import (
    TextTable,
    dialect_of,
    find_line,
)
from myobench.readers.layout import is_row
from myobench.readers.options import ReadOptions
from myobench.readers.table import Table

_GROUPED = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")


def describe(lines: list[str], options: ReadOptions) -> TextTable | None:
    end = find_line("EndOfHeader", lines)
    at = find_line(r"\{", lines[:end])
    table = Table("opensignals", [], [])
    raw = []
    try:
        line = lines[at or 0]
        devices = json.loads(line[line.index("{") : line.rindex("}") + 1]).values()
        for device in sorted(devices, key=lambda device: device.get("position", 0)):
            columns, labels = device["column"], device["label"]
            first = len(table.names) + len(columns) - len(labels)
            table.names += map(str, [*columns[: len(columns) - len(labels)], *labels])
            sensors = device.get("sensor") or ["RAW"] * len(labels)
            bits = device.get("resolution", [])[-len(labels) :]
            for offset, sensor in enumerate(sensors[: len(labels)]):
                table.rates[first + offset] = float(device["sampling rate"])
                if "EMG" in sensor.upper():
                    table.emg.append(first + offset)
                elif sensor.upper().startswith(("RAW", "CUSTOM")):
                    raw.append(first + offset)
                if not device.get("convertedValues"):
                    table.units[first + offset] = "counts"
                    if len(bits) == len(labels) and 1 < bits[offset] <= 32:
                        table.limits[first + offset] = (0, 2 ** bits[offset] - 1)
            if len(columns) < len(labels):
                raise ValueError("more labels than columns")
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise MyobenchError(
            f"The OpenSignals header is damaged ({error}). Export the recording again."
        ) from None
    if raw and not table.emg:
        table.emg = raw
        table.warnings.append("No sensor is marked as EMG, so the RAW channels are read.")
    start = (end or at or 0) + 1
    dialect = dialect_of(lines[start:], options)
    first_row = dialect.split(next(line for line in lines[start:] if is_row(line)))
    table.names = unique_names(table.names + [""] * (first_row[len(table.names) :] == [""]))
    cells = (enumerate(dialect.split(line)) for line in lines[start:][:48] if is_row(line))
    counts = [cell for row in cells for i, cell in row if i in table.units]
    if any(re.search(r"[.,]\d", cell) and not _GROUPED.fullmatch(cell) for cell in counts):
        table.units, table.limits = {}, {}  # converted, though the header does not say so
    return TextTable(table, dialect, start, whole=frozenset(table.units))
