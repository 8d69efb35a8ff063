"""The numbers in delimited text. Regular blocks go to a compiled parser, the rest line by line."""

import csv
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from myobench.errors import MyobenchError, flag
from myobench.readers.assembly import gather
from myobench.readers.columns import time_of_day
from myobench.readers.decimals import parse_short_decimals
from myobench.readers.pandas_parser import parse_columns

MISSING = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none"])
# What a spreadsheet writes for a failed formula, in any language: #DIV/0!, #¡VALOR!, #N/D, Err:502.
SHEET_ERROR = re.compile(r"#[¡¿]?[^\W\d_a-z][^\sa-z,;|!?]*[!?]|#(N/[A-Z]|NV)\b|Err:\d{3}\b")
_PANDAS_FROM = 2**15  # characters; below this NumPy's parser wins, having less to set up
_SUMMARY = re.compile(r'(?i)"?(total|sum|suma|mean|average|promedio)\b')
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([, '\xa0\u202f]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(([ '\xa0\u202f]\d{3})+(,\d*)?|(\.\d{3})+,\d*)"),
}


@dataclass(frozen=True)
class Dialect:
    delimiter: str  # a space stands for any run of white space
    decimal: str = "."

    def split(self, line: str) -> list[str]:
        if '"' not in line:
            cells = line.split(None if self.delimiter == " " else self.delimiter)
        else:
            line = line.replace("\t", " ").strip() if self.delimiter == " " else line
            try:
                cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
            except csv.Error:
                cells = [line]
        return [cell.strip() for cell in cells]

    def number(self, cell: str) -> float | None:
        """The cell's value: NaN if it is missing, None if it is text."""
        if "_" in cell:
            return None
        if self.decimal == "." or "." not in cell:
            try:
                return float(cell.replace(self.decimal, "."))
            except ValueError:
                pass
        if cell.lower() in MISSING:
            return math.nan
        if "\u2212" in cell:
            return self.number(cell.replace("\u2212", "-"))
        # 1,234 alone could be a decimal; it counts as grouped only beside a decimal point.
        if _GROUPED[self.decimal].fullmatch(cell) and (self.decimal in cell or "," not in cell):
            return self.number(re.sub(rf"[^-+\d{self.decimal}]", "", cell))
        return None


@dataclass
class CellReader:
    """Reads some columns of a table as numbers."""

    dialect: Dialect
    names: Sequence[str]  # of all columns
    columns: Sequence[int]  # in rising order
    ragged: bool = False  # rows may end early, as where channels differ in rate
    warnings: list[str] = field(default_factory=list)
    # Columns of text, whose words are replaced by their position in `words`.
    words: dict[int, dict[str, int]] = field(default_factory=dict)
    _stopped: str = ""  # what is wrong with a line that is forgiven only as the last one
    _empty_row: int = 0
    _gap_row: int = 0
    lenient: Collection[int] = ()  # columns in which text and missing cells are NaN
    times_of_day: Collection[int] = ()

    def read(self, blocks: Iterable[str], first_line: int) -> np.ndarray:
        """An array of (row, chosen column). Lines count from 1."""
        values = gather(self._blocks(blocks, first_line))
        if self._stopped:
            self.warnings.append(f"{self._stopped} It ends the file, and is left out.")
        if self._gap_row:
            self.warnings.append(f"Rows of empty cells are skipped, first line {self._gap_row}.")
        return values

    def _blocks(self, blocks: Iterable[str], line: int) -> Iterator[np.ndarray]:
        for block in blocks:
            last = block.rfind("\n", 0, -1) + 1
            if _SUMMARY.match(block, last) and 0 not in self.words:
                self.warnings.append(f"The summary row {block[last:][:20].strip()!r} is left out.")
                yield from self._blocks([block[:last]], line)
                line += block.count("\n")
                continue
            raw = block.encode()
            octets = np.frombuffer(raw, np.uint8)
            lines = int(np.count_nonzero(octets == 10))
            values = None if self._stopped else self._regular(block, raw, lines)
            if values is not None:
                self._gap_row = self._gap_row or self._empty_row
                yield values
            elif lines > 256:
                # One odd line, often the last, should not slow down all the others.
                middle = block.rfind("\n", 0, len(block) // 2) + 1 or block.find("\n") + 1
                yield from self._blocks([block[:middle], block[middle:]], line)
            else:
                yield self._line_by_line(block, line)
            line += lines

    def _regular(self, block: str, raw: bytes, lines: int) -> np.ndarray | None:
        if not block or block.isspace() or "\0" in block:
            return None
        if any(mark in block and f"\n{mark}" in f"\n{block}" for mark in "#%/"):
            return None
        marks = (self.dialect.delimiter + self.dialect.decimal).encode()
        if len(marks) == len(set(marks)) == 2 and not self._converters and '"' not in block:
            values = parse_short_decimals(raw, lines, len(self.names), self.columns, *marks)
            if values is not None:
                return values
        try:
            if (
                len(block) >= _PANDAS_FROM
                and not self._converters
                and self._suits_pandas(raw, lines)
            ):
                return self._with_pandas(raw, lines)
            return self._with_numpy(block, lines)
        except (ValueError, OverflowError):
            return None

    def _with_numpy(self, block: str, lines: int) -> np.ndarray | None:
        # Every column is visited, so that a row of another width is noticed.
        unused = set(range(len(self.names))) - set(self.columns)
        kinds = [(f"f{i}", "U1" if i in unused else "f8") for i in range(len(self.names))]
        if self.dialect.decimal == ",":
            if self.dialect.delimiter == "," or (self._converters and "," in block):
                return None
            # Swapped, so that a point among decimal commas is refused.
            block = block.replace(".", "?").replace(",", ".")
        table: np.ndarray = np.loadtxt(
            block.split("\n"),
            dtype=np.dtype(kinds if unused else float),
            delimiter=None if self.dialect.delimiter == " " else self.dialect.delimiter,
            converters=self._converters or None,
            comments=None,
            quotechar='"',
            ndmin=1 if unused else 2,
        )
        if len(table) != lines and ('"' in block or len(self.names) == 1):
            return None  # a stray quote has joined lines, or an empty line may be a lost value
        if unused:
            return np.column_stack([table[f"f{i}"] for i in self.columns])
        return table if table.shape[1] == len(self.names) else None

    def _suits_pandas(self, raw: bytes, lines: int) -> bool:
        """pandas pads short rows, takes its width from the first, and reads True as 1."""
        delimiter, gaps = self.dialect.delimiter.encode(), len(self.names) - 1
        return (
            delimiter not in (b" ", self.dialect.decimal.encode())
            and len(delimiter) == 1
            and not any(letter in raw for letter in (b'"', b"u", b"U", b"l", b"L"))
            and (self.dialect.decimal == "." or b"." not in raw)
            and raw.count(delimiter, 0, raw.find(b"\n")) == gaps
            and np.count_nonzero(np.frombuffer(raw, np.uint8) == delimiter[0]) == lines * gaps
        )

    def _with_pandas(self, raw: bytes, lines: int) -> np.ndarray | None:
        # Looking for missing values costs time, so it is done only where there can be some.
        for missing in ([] if self.ragged else [False]) + [True]:
            table = parse_columns(raw, self.dialect.delimiter, self.dialect.decimal, missing)
            wanted = [table[i] for i in self.columns]
            if len(table[0]) == lines and all(column.dtype.kind in "iuf" for column in wanted):
                # NaN alone differs from itself, in a column of text too.
                blank = missing and np.all([column != column for column in table], axis=0).any()
                return None if blank else np.array(wanted, float).T
        return None

    @cached_property
    def _converters(self) -> dict[int | str, Callable[[str], float]]:
        """For the columns that are not written as numbers."""
        return {
            i: partial(self._word, i) if i in self.words else _seconds
            for i in self.columns
            if i in self.words or i in self.times_of_day
        }

    def _value(self, column: int, cell: str) -> float | None:
        value = self._converters.get(column, self.dialect.number)(cell)
        return math.nan if value is None and column in self.lenient else value

    def _word(self, column: int, cell: str) -> int:
        return self.words[column].setdefault(cell.strip(), len(self.words[column]))

    def _line_by_line(self, block: str, first_line: int) -> np.ndarray:
        rows, width, needed = [], len(self.names), max(self.columns) + 1
        for number, line in enumerate(block.split("\n")[:-1], first_line):
            cells = self.dialect.split(line)
            if not any(cells) or line.startswith(("# ", "%", "//")) or _is_comment(cells):
                if (len(cells) > 1 or width == 1) and not any(cells):
                    self._empty_row = self._empty_row or number
                continue
            if self._stopped:
                raise MyobenchError(f"{self._stopped} Mend or delete that line.")
            if not self._fits(cells):
                self._stopped = f"Line {number} has {len(cells)} cells where {width} are expected."
                continue
            self._gap_row = self._gap_row or self._empty_row
            cells += [""] * (needed - len(cells))
            row = [self._value(i, cells[i]) for i in self.columns]
            if None in row:
                column = self.columns[row.index(None)]
                raise MyobenchError(
                    f"Line {number} holds text in column {self.names[column]}: "
                    f"{cells[column][:40]!r}. Put a number there, or NaN if the value is lost"
                    + (
                        f"; the decimal mark is taken to be '{self.dialect.decimal}' "
                        f"({flag('decimal')})."
                        if re.fullmatch(r"[-+\d.,]*\d", cells[column])
                        else "."
                    )
                )
            rows.append(row)
        return np.array(rows, float).reshape(-1, len(self.columns))

    def _fits(self, cells: list[str]) -> bool:
        if any(cells[len(self.names) :]):
            return False
        missing = (i for i in self.columns if i >= len(cells))
        return self.ragged or all(i in self.words or i in self.lenient for i in missing)


def _seconds(cell: str) -> float:
    seconds = time_of_day(cell)
    return math.nan if seconds is None else seconds


def _is_comment(cells: list[str]) -> bool:
    """A line that starts with #, unlike a spreadsheet's #N/A or #DIV/0!."""
    first = cells[0]
    return first.startswith("#") and bool(first.strip("#")) and not SHEET_ERROR.fullmatch(first)


def without_blank_end(values: np.ndarray, signals: list[int]) -> np.ndarray:
    """Drop the last rows where only other channels, of another rate or length, go on."""
    stop = len(values)
    while stop:
        start = max(0, stop - 4096)
        filled = np.flatnonzero(~np.isnan(values[start:stop, signals]).all(axis=1))
        if len(filled):
            return values[: start + filled[-1] + 1]
        stop = start
    raise MyobenchError("The file holds no samples.")
