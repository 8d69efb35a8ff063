"""LabChart's text export: blocks, each under its own header, with comments at the ends of rows."""

import math
import re
from collections.abc import Iterable, Iterator

from myobench.errors import MyobenchError
from myobench.readers.columns import per_second
from myobench.readers.exports._common import NUMBER, TextTable, as_float, dialect_of
from myobench.readers.options import ReadOptions
from myobench.readers.table import device_table

_KEY = re.compile(r'"?([A-Za-z]+)="?[\t,;]?(.*)')
_COMMENT = re.compile(r'"?#(?:\*|\d+) ')
_SETTINGS = ("Interval", "ChannelTitle", "UnitName")


def describe(lines: list[str], options: ReadOptions) -> TextTable | None:
    start = next((n for n, line in enumerate(lines) if line.strip() and not _KEY.match(line)), 0)
    keys = {key[1]: key[2].rstrip("\t,; ") for key in map(_KEY.match, lines[:start]) if key}
    interval = re.match(rf'"?({NUMBER}) ?(\w+)', keys.get("Interval", "").strip())
    if not interval or "ChannelTitle" not in keys:
        return None
    rows = [_COMMENT.split(line)[0] for line in lines[start:] if not _KEY.match(line)]
    dialect = dialect_of(rows, options, next(line for line in lines if "ChannelTitle=" in line))
    names = dialect.split(keys["ChannelTitle"])
    ranges = [cell.rpartition(" ")[2] for cell in dialect.split(keys.get("Range", ""))]
    units = dialect.split(keys.get("UnitName", "")) + [""] * len(names)
    units = [unit.strip("*") or own for unit, own in zip(units, ranges + units, strict=False)]
    extra = len(dialect.split(rows[0].rstrip(f"{dialect.delimiter} "))) - len(names)
    if not 0 <= extra <= 2:
        raise MyobenchError(f"The rows do not fit the {len(names)} channels of the header.")
    table = device_table("labchart", ["time", "date"][:extra] + names, [""] * extra + units)
    table.emg = list(range(extra, extra + len(names)))
    table.rate = rate = float(f"{per_second(interval[2]) / as_float(interval[1]):.9g}")

    def rewrite(blocks: Iterable[str]) -> Iterator[str]:
        row = 0
        for block in blocks:
            kept = []
            for line in block.split("\n")[:-1]:
                if key := _KEY.match(line):
                    if key[1] in _SETTINGS and key[2].rstrip("\t,; ") != keys.get(key[1]):
                        raise MyobenchError(
                            f"The blocks differ in {key[1]}. Export blocks of one setting together."
                        )
                    table.breaks.append(row)
                    line = "# "
                elif line.strip(" \t,;"):
                    if "#" in line:
                        line, *comments = _COMMENT.split(line)
                        line = line.rstrip(f"{dialect.delimiter} ")
                        table.marks += [(c.strip(' \t"'), row / rate, math.nan) for c in comments]
                    row += 1
                kept.append(line + "\n")
            yield "".join(kept)

    return TextTable(table, dialect, start, rewrite=rewrite)
