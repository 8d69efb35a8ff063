"""LabChart's text export: blocks, each under its own header, with comments at the ends of rows."""

import re
from collections.abc import Iterable, Iterator

from myobench.errors import MyobenchError
from myobench.readers.cells import Dialect
from myobench.readers.columns import rate_of_step, time_of_day
from myobench.readers.exports._common import NUMBER, TextTable, dialect_of
from myobench.readers.options import ReadOptions
from myobench.readers.table import device_table

_KEY = re.compile(r'"?([A-Za-z]+)="?[\t,;]?(.*)')
_COMMENT = re.compile(r'"?#(?:\*|\d+) ')
_SETTINGS = ("Interval", "ChannelTitle")


def describe(lines: list[str], options: ReadOptions) -> TextTable | None:
    start = next((n for n, line in enumerate(lines) if line.strip() and not _KEY.match(line)), 0)
    keys = {key[1]: key[2].rstrip("\t,; ") for key in map(_KEY.match, lines[:start]) if key}
    interval = re.match(rf'"?({NUMBER}) ?(\w+)', keys.get("Interval", "").strip())
    if not interval or "ChannelTitle" not in keys:
        return None
    rows = [_COMMENT.split(line)[0] for line in lines[start:] if not _KEY.match(line)]
    dialect = dialect_of(rows, options, next(line for line in lines if "ChannelTitle=" in line))
    names = dialect.split(keys["ChannelTitle"])
    units = _units(keys, dialect, len(names))
    extra = len(dialect.split(rows[0].rstrip(f"{dialect.delimiter} "))) - len(names)
    if not 0 <= extra <= 2:
        raise MyobenchError(f"The rows do not fit the {len(names)} channels of the header.")
    table = device_table("labchart", ["time", "date"][:extra] + names, [""] * extra + units)
    table.emg = list(range(extra, extra + len(names)))
    table.rate, table.rate_error = rate_of_step(interval[1], interval[2])
    time = dialect.split(rows[0])[0]
    table.times_of_day = [0] if extra and time_of_day(time) is not None else []
    if table.times_of_day or (extra and dialect.number(time) is not None):
        table.clocks, table.units[0] = dict.fromkeys(table.emg, 0), "s"
    table.units |= dict(enumerate(units, extra))
    block_units = {0: dict(enumerate(units, extra))}

    def rewrite(blocks: Iterable[str]) -> Iterator[str]:
        row, latest = 0, dict(keys)
        for block in blocks:
            kept = []
            for line in block.split("\n")[:-1]:
                if key := _KEY.match(line):
                    if key[1] in _SETTINGS and key[2].rstrip("\t,; ") != keys.get(key[1]):
                        raise MyobenchError(
                            f"The blocks differ in {key[1]}. Export blocks of one setting together."
                        )
                    latest[key[1]] = key[2].rstrip("\t,; ")
                    block_units[row] = dict(enumerate(_units(latest, dialect, len(names)), extra))
                    table.breaks.append(row)
                    line = "# "
                elif line.strip(" \t,;"):
                    if "#" in line:
                        line, *comments = _COMMENT.split(line)
                        line = line.rstrip(f"{dialect.delimiter} ")
                        table.marked_rows += [(text.strip(' \t"'), row) for text in comments]
                    row += 1
                kept.append(line + "\n")
            yield "".join(kept)

    return TextTable(table, dialect, start, rewrite=rewrite, block_units=block_units)


def _units(keys: dict[str, str], dialect: Dialect, count: int) -> list[str]:
    """A channel without a unit of its own is written in that of its range."""
    ranges = [cell.rpartition(" ")[2] for cell in dialect.split(keys.get("Range", ""))]
    named = [cell.strip("*") for cell in dialect.split(keys.get("UnitName", ""))]
    pairs = zip(named + [""] * count, ranges + [""] * count, strict=False)
    return [unit or own for unit, own in pairs][:count]
