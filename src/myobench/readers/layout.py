"""Find the header and first row of a table in the first lines of text."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from myobench.errors import MyobenchError, flag
from myobench.readers.cells import SHEET_ERROR, Dialect
from myobench.readers.columns import UNIT, is_voltage, names_muscle, role, time_of_day
from myobench.readers.dialects import PROBED, THOUSANDS, find_dialect
from myobench.readers.options import ReadOptions

_COMMENT = ("#", "%", "//")
_NUMBER_CELL = re.compile(r'(?:^|[\s,;|"])[-+\u2212]?\.?\d[\d.]*(?:[eE][-+]?\d+)?(?:$|[\s,;|"])')
_ALMOST_NUMBER = re.compile(rf"[<>]=? ?[-+]?[\d.,]+|[-+(]?\d*[.,]\d+([-)]| ?({UNIT}))")
_KIND = re.compile(r"(?i)(un)?cal|raw|u?int\d*|float\d*|double|[\d.,]+ ?k?hz")  # under a name
_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|frecuencia de muestreo|abtastrate|\bfs|\bsrate"
    r"|^\W*(?:rate|frequency|frecuencia))(?:\W{0,3}(k?hz)\W?)?[\s\"':=,;|]*"
    r"(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)\s*(k?hz)?",
    re.IGNORECASE,
)
_LENGTH = re.compile(
    r"(?i)\W*(?:(?:total |number of |num_?|n_?)?samples|sample[ _]count)\W+(\d{1,12})[\s,;\"]*"
)


@dataclass
class Layout:
    dialect: Dialect
    start: int  # how many lines come before the first row
    header: list[str]  # a name for each column, blank where there is none
    units: list[str] = field(default_factory=list)
    text: set[int] = field(default_factory=set)  # columns of words
    empty: set[int] = field(default_factory=set)  # columns with neither name nor values
    lively: set[int] = field(default_factory=set)  # named like a clock, but moving like a signal
    warnings: list[str] = field(default_factory=list)
    times_of_day: set[int] = field(default_factory=set)  # among `text`


def stated_rate(lines: list[str]) -> float | None:
    """The rate in title lines such as '# Sampling rate: 1000 Hz'."""
    for line in lines:
        if match := _RATE.search(line[:1000]):
            kilo = "k" in (match[1] or match[3] or "").lower()
            grouped = THOUSANDS.fullmatch(match[2]) and not kilo and len(match[2]) < 7
            rate = float(match[2].replace(",", "" if grouped else ".")) * (1000 if kilo else 1)
            if 10 <= rate < math.inf:
                return rate
    return None


def stated_length(lines: list[str]) -> int:
    """The count in a title line such as '# Number of samples: 5000'; 0 if there is none."""
    found = (_LENGTH.fullmatch(line[:1000]) for line in lines)
    return next((int(match[1]) for match in found if match), 0)


def is_row(line: str) -> bool:
    """Whether a line has a cell that is a number, whatever the separator."""
    return not _is_comment(line) and _NUMBER_CELL.search(line) is not None


def _is_comment(line: str) -> bool:
    return line.startswith(_COMMENT) and not SHEET_ERROR.match(line)


def _sample(cell: str, dialect: Dialect) -> float | None:
    """A failed formula stands in a sample's place, so its row is never taken for a title."""
    value = dialect.number(cell)
    return math.nan if value is None and SHEET_ERROR.fullmatch(cell) else value


def find_layout(lines: list[str], options: ReadOptions) -> Layout:
    rows = [line for line in lines if is_row(line) or (options.delimiter or "\n") in line]
    if not rows:
        raise MyobenchError(
            "The file holds no samples: no line has numbers in it.", kind="no_table"
        )
    dialect = find_dialect(rows, options)
    probe = [dialect.split(line) for line in rows[-PROBED:]]
    widths = Counter(map(len, reversed(probe[:-1] if len(probe) > 3 else probe)))
    width = widths.most_common(1)[0][0]
    probe = [cells for cells in probe if len(cells) == width]
    numeric, text = [], set()
    for column in range(width):
        values = [_sample(cells[column], dialect) for cells in probe if cells[column]]
        numbers = sum(value is not None for value in values)
        if numbers and (2 * numbers >= len(values) or numbers > 2):
            numeric.append(column)
        elif values:
            text.add(column)

    def values_of(line: str) -> list[float | None]:
        cells = [] if _is_comment(line) else dialect.split(line)
        if any(cells[width:]) or len(cells) <= max(numeric, default=width):
            return []
        is_title = not any(cells[i] for i in numeric)
        return [] if is_title else [_sample(cells[i], dialect) for i in numeric]

    start = next(
        (n for n, line in enumerate(lines) if (v := values_of(line)) and None not in v), -1
    )
    if start < 0:
        raise MyobenchError(
            "The file holds no samples: no row of numbers is among lines such as "
            f"{rows[-1][:60]!r}. If it is a table, give {flag('delimiter')}.",
            kind="no_table",
            option="delimiter",
        )
    layout = Layout(dialect, start, [""] * width, text=text)
    _find_header(lines, layout, numeric)
    _report_blank_start(lines, layout)
    blank = set(range(width)) - text - set(numeric)
    layout.empty = {i for i in blank if not layout.header[i] or role(layout.header[i]) != "emg"}
    # A channel whose last rows here happen to be words is still a channel, and its words an error.
    early = [dialect.split(line) for line in lines[layout.start : layout.start + 3]]
    for column in sorted(text):
        cells = [row[column] for row in early if len(row) > column and row[column]]
        if cells and all(dialect.number(cell) is not None for cell in cells):
            text.discard(column)
    for column in text:
        if 2 * sum(time_of_day(row[column]) is not None for row in probe) > len(probe):
            layout.times_of_day.add(column)
    for column in numeric:
        name = layout.header[column]
        if name and (role(name) in ("time", "index") or name.lower() == "y"):
            series = [dialect.number(row[column]) or 0.0 for row in probe]
            falls = sum(after < before for before, after in pairwise(series))
            if falls > 2 and len(set(series)) > 2 * len(series) / 3:
                layout.lively.add(column)
    return layout


def _find_header(lines: list[str], layout: Layout, numeric: list[int]) -> None:
    """Fill in names and units, and move `start` to any faulty rows just below them."""
    dialect, width = layout.dialect, len(layout.header)

    def cells_of(number: int) -> list[str]:
        line = lines[number]
        if _is_comment(line) and line[1:2] != dialect.delimiter.strip():
            line = line.lstrip("#%/ ")
        cells = dialect.split(line)
        if dialect.delimiter == " " and len(cells) > width:
            wide = [cell for cell in re.split(r"\s{2,}|\t", line.strip()) if cell]
            joined = re.findall(r"\S+(?: [(\[]\S*[)\]])?", line)
            cells = wide if len(wide) == width else joined
        while len(cells) > width and not cells[-1]:
            cells.pop()
        return cells

    def is_counting(cells: list[str]) -> bool:
        digits = [cell for cell in cells if cell and dialect.number(cell) is not None]
        counts = ([str(i + base) for i in range(len(digits))] for base in (0, 1))
        return bool(digits) and digits in counts

    first, below = cells_of(layout.start), "".join(lines[layout.start + 1 : layout.start + 9])
    above = [n for n in range(layout.start) if any(dialect.split(lines[n]))][::-1]
    if not above and width > 1 and is_counting(first) and all(first[1:]):
        if not first[0] or (dialect.decimal in below and dialect.decimal not in "".join(first)):
            layout.warnings.append(f"Line {layout.start + 1} is taken as column numbers.")
            layout.start += 1
            if not first[0]:
                layout.header = ["", *(f"ch{i}" for i in range(1, width))]
        return
    faulty: list[int] = []  # lines that look like damaged rows, from the last to the first
    for seen, number in enumerate(above):
        if seen - len(faulty) >= PROBED:
            break
        cells = cells_of(number)
        filled = [cell for cell in cells if cell]
        numbers = [
            c for c in filled if _sample(c, dialect) is not None or _ALMOST_NUMBER.fullmatch(c)
        ]
        if not filled or stated_rate([lines[number]]) or lines[number].lower().startswith("sep="):
            continue
        if filled[0].endswith(":") or (
            filled[0] not in numbers and len(filled) == 1 < len(numeric)
        ):
            if len(filled) == 1 and width == 2 == len(cells) and not cells[0]:
                layout.header = cells
                return
            continue
        if numbers and not (len(filled) > len(numbers) > 1 and is_counting(cells)):
            if cells[0] in numbers or len(cells) == width:
                faulty.append(number)
            continue
        if not layout.units and number != above[-1] and _are_units(filled):
            layout.units = [re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell) for cell in cells]
            continue
        if number != above[-1] and all(map(_KIND.fullmatch, filled)):
            continue
        # One word throughout, such as ERR, is no header where the line above could be one.
        if len(set(filled)) == 1 and number != above[-1]:
            higher = cells_of(above[seen + 1])
            if higher == cells or (faulty and cells_of(faulty[-1]) == cells):
                faulty.append(number)
                continue
            if len(set(filter(None, higher))) >= len(filled) > 1 and len(higher) == len(cells):
                layout.warnings.append(f"Line {number + 1} repeats {filled[0]!r}, and is left out.")
                continue
        if len(cells) == width - 1 and width - 1 in numeric and _counts_rows(lines, layout):
            cells = ["", *cells]  # R writes no heading over its row numbers
        if max(numeric) < len(cells) <= width or (len(cells) > width and _are_extra(cells[width:])):
            layout.header = cells + [""] * (width - len(cells))
            layout.start = min(faulty, default=layout.start)
            return
        if dialect.delimiter != " " and not _is_comment(lines[number]):
            layout.warnings.append(
                f"Line {number + 1} has {len(cells)} names for {width} columns, so is not used."
            )
            break
    if faulty:
        cells = cells_of(top := faulty[-1])
        if len(cells) == width and _sample(cells[0], dialect) is not None:
            layout.start = top
        elif len(faulty) == 1:
            layout.warnings.append(f"Line {top + 1} is not a whole row, and is left out.")
        else:
            layout.warnings.append(
                f"Lines {top + 1} to {faulty[0] + 1} are not whole rows, and are left out."
            )


def _report_blank_start(lines: list[str], layout: Layout) -> None:
    """One row of empty cells above the first is spacing; more may be lost samples."""
    top = layout.start
    while top and len(cells := layout.dialect.split(lines[top - 1])) > 1 and not any(cells):
        top -= 1
    if layout.start - top > 1:
        layout.warnings.append(f"Rows of empty cells are skipped, first line {top + 1}.")


def _are_units(cells: list[str]) -> bool:
    """Makers coin units, so a row needs only enough known ones that no names would be."""
    known = [cell for cell in cells if _is_unit(cell)]
    if any(names_muscle(cell) for cell in cells if cell not in known):
        return False
    in_volts = any(is_voltage(cell.strip("()[]")) for cell in known)
    bracketed = all(cell[0] in "([" and cell[-1] in ")]" for cell in cells)
    return len(known) == len(cells) or bracketed or (in_volts and 3 * len(known) >= len(cells))


def _is_unit(cell: str) -> bool:
    return re.fullmatch(rf"[(\[]?({UNIT}|-)[)\]]?", cell) is not None


def _are_extra(names: list[str]) -> bool:
    """Names of last columns that rows may leave off, such as a marker."""
    return all(role(name) == "label" for name in names)


def _counts_rows(lines: list[str], layout: Layout) -> bool:
    firsts = [layout.dialect.split(line)[:1] for line in lines[layout.start : layout.start + 3]]
    return firsts == [["1"], ["2"], ["3"]]
