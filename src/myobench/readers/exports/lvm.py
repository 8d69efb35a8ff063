"""LabVIEW measurement files: segments, each of which may have a header of its own."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from myobench.errors import MyobenchError
from myobench.readers.cells import Dialect
from myobench.readers.columns import rate_of_step
from myobench.readers.exports._common import TextTable, as_float, find_line
from myobench.readers.options import ReadOptions
from myobench.readers.table import Table, device_table

_SETTINGS = ("Delta_X", "Y_Unit_Label", "X_Value")


def _keys(lines: Iterable[str], dialect: Dialect) -> dict[str, list[str]]:
    rows = (dialect.split(line) for line in lines if line.strip())
    return {cells[0]: cells[1:] for cells in rows}


def describe(lines: list[str], options: ReadOptions) -> TextTable | None:
    at = find_line(r'^"?X_Value', lines)
    if at is None:
        return None
    delimiter = options.delimiter or max("\t,;", key=lines[at].count)
    keys = _keys(lines[: at + 1], Dialect(delimiter))
    is_comma = delimiter != "," and "," in "".join(keys.get("Delta_X", []))
    mark = (keys.get("Decimal_Separator") or [""])[0] or ("," if is_comma else ".")
    dialect = Dialect(delimiter, options.decimal or mark)
    header = ["X_Value", *keys["X_Value"]]
    while not header[-1]:
        header.pop()
    names = header[:-1] if header[-1] == "Comment" else header

    def by_column(key: str) -> list[str]:
        return ["", *keys.get(key, []), *[""] * len(names)][: len(names)]

    table = device_table("lvm", names, by_column("Y_Unit_Label"))
    table.emg = [i for i, name in enumerate(names) if name != "X_Value"]
    for i in table.emg:
        # 1 is what LabVIEW writes when it was given no interval.
        if as_float(step := by_column("Delta_X")[i] or "1") not in (0, 1):
            table.rates[i], table.rate_error = rate_of_step(step)
        if (count := by_column("Samples")[i]).isdecimal():
            table.declared[i] = int(count)
    if any(dialect.split(line)[0] for line in lines[at + 1 : at + 2]):
        clocks = [i for i, name in enumerate(names) if name == "X_Value"]
        table.clocks = {i: max(clock for clock in clocks if clock < i) for i in table.emg}
        table.units |= dict.fromkeys(clocks, "s")
        table.shortest_pause = 0.05
    rewrite = _Segments(table, dialect, keys).rewrite
    return TextTable(table, dialect, at + 1, ragged=True, rewrite=rewrite)


@dataclass
class _Segments:
    table: Table
    dialect: Dialect
    keys: dict[str, list[str]]  # of the latest header
    held: list[str] = field(default_factory=list)  # the lines of a header that has not ended
    row: int = 0
    first_row: int = 0  # under the latest header

    def rewrite(self, blocks: Iterable[str]) -> Iterator[str]:
        for block in blocks:
            yield "".join(self._line(line) + "\n" for line in block.split("\n")[:-1])

    def _line(self, line: str) -> str:
        delimiter, width = self.dialect.delimiter, len(self.table.names)
        if not line.strip(" \t,;"):
            return "# "
        if self.held or line.startswith(("Channels", "Notes", "Test_", "UUT_", "***", "X_Value")):
            self.held.append(line)
            if line.startswith("X_Value"):
                self._begin(_keys(self.held, self.dialect))
            is_special = self.held[0].startswith("***Start_Special")
            if line.startswith("***End_Special" if is_special else "X_Value"):
                self.held = []
            return "# "
        cells = line.split(delimiter, width)
        if len(cells) > width and (comment := cells[width].strip(f"{delimiter} ")):
            self.table.marked_rows.append((comment, self.row))
        self.row += 1
        return delimiter.join(cells[:width])

    def _rate(self) -> float:
        return max(self.table.rates.values(), default=1.0)

    def _begin(self, keys: dict[str, list[str]]) -> None:
        for key in _SETTINGS:
            if [*filter(None, keys.get(key, []))] not in (
                [],
                [*filter(None, self.keys.get(key, []))],
            ):
                raise MyobenchError(
                    f"The segments differ in {key}. Save segments of one setting together."
                )
        # A segment's start may advance in X0, in Time, or in both.
        elapsed = (self.row - self.first_row) / self._rate()
        advances = [_seconds(keys, key) - _seconds(self.keys, key) for key in ("X0", "Time")]
        # A rounded interval leaves the length of a segment as uncertain as itself.
        error = self.table.rate_error if self._rate() % 100 else 0
        if not any(abs(each - elapsed) < 1.5 / self._rate() + error * elapsed for each in advances):
            self.table.breaks.append(self.row)
        for i, count in enumerate(keys.get("Samples", []), 1):
            if count.isdecimal() and i in self.table.declared:
                self.table.declared[i] += int(count)
        self.keys, self.first_row = self.keys | keys, self.row


def _seconds(keys: dict[str, list[str]], key: str) -> float:
    parts = next(filter(None, keys.get(key, [])), "nan").split(":")
    return sum(as_float(part) * 60**power for power, part in enumerate(reversed(parts)))
