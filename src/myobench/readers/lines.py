"""Delimited lines from a serial port, live or saved from the Arduino serial monitor."""

import math
import re
from collections import Counter
from collections.abc import Collection

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.assembly import choose
from myobench.readers.cells import SHEET_ERROR
from myobench.readers.columns import looks_like, role
from myobench.readers.layout import is_row
from myobench.readers.options import ReadOptions
from myobench.readers.sensors import by_description, screen
from myobench.readers.table import Table
from myobench.readers.vendors import TextTable, describe

_STAMP = re.compile(r"^\s*\d\d?:\d\d:\d\d[.:,]\d+ ?-> ?")
_PAIR = re.compile(r"([^\W\d][\w .]{0,40}?) ?[:=] ?(\S*?\d|nan|inf|ovf)(?:[\s,;|]+|$)")
_LEARNING_ROWS = 32
_MAX_TITLE_LINES = 4096
_MAX_LINE_BYTES = 2**16
_DEFAULTS = ReadOptions()


def is_monitor_log(lines: list[str]) -> bool:
    """Whether lines carry the monitor's time stamps, or the plotter's name:value pairs."""
    last = [line for line in lines if line.strip()][-9:]
    return 2 * sum(bool(_STAMP.match(line) or _pairs(line)) for line in last) > len(last)


def _pairs(line: str) -> list[tuple[str, str]]:
    if (":" not in line and "=" not in line) or SHEET_ERROR.match(line):
        return []
    line, pairs, at = line.strip().lstrip(">"), [], 0
    while match := _PAIR.match(line, at):
        pairs.append((match[1], match[2]))
        at = match.end()
    return pairs if at == len(line) else []


class LineParser:
    """Turns lines into rows of numbers. The columns are learnt from the first 32 rows."""

    def __init__(self, options: ReadOptions) -> None:
        self.found: TextTable | None = None
        self.damaged = 0
        self._options = options
        self._held: list[str] = []
        self._rows_held = 0
        self._keys: tuple[str, ...] = ()

    def learn(self, line: str | None) -> list[str]:
        """Hold a line back (None at the end). Once `found` is set, returns the lines to parse."""
        if line is not None:
            self._held.append(line := _STAMP.sub("", line))
            self._rows_held += is_row(line) or bool(_pairs(line))
            if self._rows_held < _LEARNING_ROWS and len(self._held) < _MAX_TITLE_LINES:
                return []
        lines, self._held = self._held, []
        keys = Counter(tuple(key for key, _ in _pairs(line)) for line in lines if line.strip())
        self._keys = keys.most_common(1)[0][0] if keys else ()
        if self._keys:
            rows = [",".join(cells) for line in lines if (cells := self._cells(line))]
            self.found = describe([",".join(self._keys), *rows], ReadOptions(delimiter=","))
            return lines[next(n for n, line in enumerate(lines) if self._cells(line)) :]
        self.found = describe(lines, self._options)
        return lines[self.found.start :]

    def row(
        self,
        line: str,
        columns: list[int],
        text: int | Collection[int] | None = None,
        lenient: Collection[int] = (),
    ) -> list | None:
        """The chosen cells as numbers (but for `text`), or None for a blank or damaged line.

        A cell of a `lenient` column that is no number is NaN, and does not spoil its line.
        """
        assert self.found
        words = [text] if isinstance(text, int) else text or ()
        line = _STAMP.sub("", line)
        if not line.strip(" \t,;"):
            return None
        cells = self._cells(line) if self._keys else self.found.dialect.split(line)
        width = len(self.found.table.names)
        if len(cells) > max(columns) and (
            self.found.ragged or (len(cells) >= width and not any(cells[width:]))
        ):
            number = self.found.dialect.number
            row = [cells[i] if i in words else number(cells[i]) for i in columns]
            needed = (at for at, i in enumerate(columns) if i not in words and i not in lenient)
            if all(row[at] is not None and cells[columns[at]] for at in needed):
                return [math.nan if value is None else value for value in row]
        self.damaged += 1
        return None

    def readable(self, line: str, columns: list[int]) -> list[float]:
        """These cells of an intact row as numbers, with NaN for any that is none."""
        assert self.found
        line, dialect = _STAMP.sub("", line), self.found.dialect
        cells = self._cells(line) if self._keys else dialect.split(line)
        numbers = (dialect.number(cells[i]) if i < len(cells) else None for i in columns)
        return [np.nan if number is None else number for number in numbers]

    def header(self, line: str) -> list[str]:
        """The names in a line that has a word for each column, or else none."""
        assert self.found
        dialect, width = self.found.dialect, len(self.found.table.names)
        cells = [cell for cell in dialect.split(_STAMP.sub("", line)) if cell][-width:]
        words = all(dialect.number(cell) is None and re.search(r"[^\W\d]", cell) for cell in cells)
        return cells if words and len(cells) == width and not self._keys else []

    def _cells(self, line: str) -> list[str]:
        pairs = _pairs(line)
        return [value for _, value in pairs] if tuple(k for k, _ in pairs) == self._keys else []


class LineDecoder:
    """Decodes a live stream of delimited lines; any chunking gives the same rows.

    `feed` and `finish` return arrays of (row, channel), often empty. The first rows wait until 32
    have come; after that a row comes out with its line end. A line that is not a whole row of
    numbers is left out and counted in `damaged`. `channels` is how many the caller expects.

    `beside` holds the same rows of the named `sensors` that are not EMG, and then of the `clock`
    column if there is one. `headers` lists the header lines that came among those rows.
    """

    def __init__(self, options: ReadOptions = _DEFAULTS, channels: int | None = None) -> None:
        self.channels: tuple[str, ...] = ()  # this and the next three are set with the first rows
        self.named_channels = False
        self.sampling_rate: float | None = None  # if a header states it
        self.warnings: list[str] = []
        self._options, self._expected = options, channels
        self._parser = LineParser(options)
        self.sensors: tuple[str, ...] = ()
        self.clock = ""
        self.beside = np.empty((0, 0))
        self.headers: list[list[str]] = []
        self._columns: list[int] = []
        self._beside: list[int] = []
        self._rest = b""

    @property
    def damaged(self) -> int:
        return self._parser.damaged

    @property
    def table(self) -> Table:
        """What the first rows said about the columns."""
        assert self._parser.found
        return self._parser.found.table

    def feed(self, chunk: bytes) -> np.ndarray:
        *lines, rest = (self._rest + chunk).replace(b"\r", b"\n").split(b"\n")
        self._rest = rest[: _MAX_LINE_BYTES + 1]
        return self._decode(lines, final=False)

    def finish(self) -> np.ndarray:
        rest, self._rest = self._rest, b""
        return self._decode([rest], final=True)

    def _decode(self, raw: list[bytes], final: bool) -> np.ndarray:
        lines, encoding = [], self._options.encoding or "utf-8-sig"
        for piece in filter(None, raw):
            line = piece.decode(encoding, "replace") if len(piece) <= _MAX_LINE_BYTES else "?"
            lines += [line] if self._columns else self._learn(line)
        if final and not self._columns:
            lines += self._learn(None)
        rows, beside, self.headers = [], [], []
        for line in lines:
            if row := self._parser.row(line, self._columns):
                rows.append(row)
                beside += self._parser.readable(line, self._beside) if self._beside else []
            elif header := self._parser.header(line):
                self.headers.append(header)
        self.beside = np.array(beside).reshape(len(rows), len(self._beside))
        return np.array(rows, float).reshape(len(rows), len(self._columns) or self._expected or 0)

    def _learn(self, line: str | None) -> list[str]:
        lines = self._parser.learn(line)
        if self._parser.found is None:
            return []
        table = self._parser.found.table
        left_out = by_description(table)
        columns = choose(table.names, (i for i in table.emg if i not in left_out), self._options)
        if table.screened and not self._options.channels and len(columns) != self._expected:
            rows = [row for line in lines if (row := self._parser.row(line, columns))]
            self._parser.damaged = 0
            values = np.array(rows).reshape(-1, len(columns))
            columns = [columns[at] for at in screen(table, columns, values, self.warnings)]
        if self._expected not in (None, len(columns)):
            raise MyobenchError(
                f"The lines hold {len(columns)} channels, not the {self._expected} expected."
            )
        self._columns, self.named_channels = columns, table.named
        self.channels = tuple(
            table.names[i] if table.named or self._options.channels else f"ch{number}"
            for number, i in enumerate(columns, 1)
        )
        self.sampling_rate = table.rates.get(columns[0], table.rate)
        self.warnings += table.warnings
        self._learn_others(lines)
        return lines

    def _learn_others(self, lines: list[str]) -> None:
        table = self.table
        unused = [i for i in range(len(table.names)) if i not in (*self._columns, *table.text)]
        sensors = [i for i in unused if table.named and role(table.names[i]) == "other"]
        rows = np.array([self._parser.readable(line, unused) for line in lines])
        rows = rows.reshape(len(lines), len(unused))
        rising = [
            column
            for at, column in enumerate(unused)
            if column not in sensors and "clock" in looks_like(rows[:, at])
        ]
        self._beside = sensors + rising[:1]
        self.sensors = tuple(table.names[i] for i in sensors)
        if rising:
            self.clock = table.names[rising[0]] if table.named else f"column {rising[0] + 1}"
