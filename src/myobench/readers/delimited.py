"""Tables in text files, plain or from a known maker."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np

from myobench.errors import MyobenchError, flag
from myobench.readers.assembly import gather, take_columns
from myobench.readers.cells import CellReader, without_blank_end
from myobench.readers.columns import in_unit
from myobench.readers.content import Capture
from myobench.readers.from_table import Column, to_capture
from myobench.readers.layout import is_row
from myobench.readers.lines import LineParser
from myobench.readers.options import ReadOptions
from myobench.readers.text import TextFile
from myobench.readers.vendors import TextTable, describe

_MAX_TITLE_LINES = 8192


def read_delimited(text: TextFile, options: ReadOptions) -> Capture:
    try:
        found = describe(_reaching_rows(text), options)
    except (IndexError, ZeroDivisionError, ValueError) as error:
        if isinstance(error, MyobenchError):
            raise
        raise MyobenchError(f"Its header is damaged ({error}). Export it again.") from None
    table, rows = found.table, _Rows(text, found)
    table.declared = found.declared_samples or table.declared
    found.ragged |= options.axes == ("trial", "sample")  # trials may differ in length
    capture = to_capture(table, rows.load, options, rows.column)
    words = "".join([*capture.channels, *{event.label for event in capture.events}])
    if options.encoding is None and text.is_guessed(words):
        remedy = f"if wrong, give {flag('encoding')}"
        warning = f"Names are not UTF-8 and are read as Windows-1252; {remedy}."
        return replace(capture, warnings=(*capture.warnings, warning))
    return capture


class _Rows:
    """Reads the rows once, for the EMG and for the columns that are asked for afterwards."""

    def __init__(self, text: TextFile, found: TextTable) -> None:
        self._text, self._found = text, found
        self._columns: dict[int, Column] = {}

    def column(self, position: int) -> Column:
        return self._columns[position]

    def load(self, columns: list[int], label: int | None) -> Column:
        found, table = self._found, self._found.table
        wanted = sorted({*columns, *table.extra, *table.extra_words})
        reader = CellReader(found.dialect, table.names, wanted, found.ragged, table.warnings)
        reader.words = {i: {} for i in (label, *table.extra_words) if i is not None}
        reader.lenient, reader.times_of_day = set(table.extra) - set(columns), table.times_of_day
        blocks: Iterable[str] = _until(found.ends_at, self._text.blocks(found.start))
        rows = reader.read(found.rewrite(blocks) if found.rewrite else blocks, found.start + 1)
        if any(units.items() - table.units.items() for units in found.block_units.values()):
            rows = gather(self._in_first_units(rows, wanted))
        values = take_columns(rows, np.searchsorted(wanted, columns).tolist())
        if found.finish:
            values = found.finish(values, columns)
        elif table.named and _is_count(values, [table.clocks.get(i) != i for i in columns]):
            table.warnings.append(f"Line {found.start + 1} counts the samples, and is left out.")
            rows, values = rows[1:], values[1:]
        if found.ragged:
            values = without_blank_end(values, [at for at, i in enumerate(columns) if i != label])
        for at, column in enumerate(columns):
            if column in found.whole and column != label:
                _check_whole(values[:, at], table.names[column])
        words = {i: list(known) for i, known in reader.words.items()}
        self._columns = {i: (rows[:, at], words.get(i)) for at, i in enumerate(wanted)}
        return values, None if label is None else words[label]

    def _in_first_units(self, rows: np.ndarray, columns: list[int]) -> Iterator[np.ndarray]:
        blocks, first = self._found.block_units, self._found.table.units
        for start, stop in pairwise([*blocks, len(rows)]):
            block = np.array(rows[start:stop])
            for at, i in enumerate(columns):
                if i in blocks[start]:
                    block[:, at] = in_unit(block[:, at], blocks[start][i], first[i])
            yield block


def _is_count(values: np.ndarray, signals: list[bool]) -> bool:
    """Whether the first row gives, for every channel, how many rows follow."""
    first, following = values[0, signals], values[1:, signals]
    if len(following) < 8 or not (first == len(following)).all():
        return False
    return len(first) > 2 or bool(np.isnan(values[0]).any() or (first > following[:4096]).all())


def _check_whole(counts: np.ndarray, name: str) -> None:
    if len(odd := np.flatnonzero(np.abs(np.modf(counts)[0]) > 0)):
        raise MyobenchError(
            f"Channel {name} holds counts, but sample {odd[0] + 1} reads {counts[odd[0]]:g}. If "
            "the mark groups thousands, save the file without thousands separators."
        )


def _reaching_rows(text: TextFile) -> list[str]:
    """The first lines, enough of them to end in rows of data however long the preamble is."""
    lines, count = text.head, len(text.head)
    while len(lines) == count < _MAX_TITLE_LINES:
        last = [line for line in lines[-32:] if line.strip()]
        if len(last) > 8 and all(is_row(x) and not re.match(r"\w+: ", x) for x in last[::3]):
            break
        lines = text.lines(count := 2 * count + 1)
    return lines


def _until(end: re.Pattern[str] | None, blocks: Iterable[str]) -> Iterator[str]:
    for block in blocks:
        if end and (match := end.search(block)):
            yield block[: match.start()]
            return
        yield block


def read_monitor_log(text: TextFile, options: ReadOptions) -> Capture:
    """A log of a serial monitor, where damaged lines are to be expected."""
    parser, held = LineParser(options), []
    lines = (line for block in text.blocks() for line in block.split("\n") if line)
    while parser.found is None:
        held = parser.learn(next(lines, None))

    table = replace(parser.found.table, format="arduino", times_of_day=())
    table.clocks = {i: clock for i, clock in table.clocks.items() if clock not in table.text}
    loaded: dict[int, Column] = {}

    def load(columns: list[int], label: int | None) -> Column:
        wanted = sorted({*columns, *table.extra, *table.extra_words})
        words: dict[int, dict[str, int]] = {
            i: {} for i in (label, *table.extra_words) if i is not None
        }

        def blocks() -> Iterator[np.ndarray]:
            rows = []
            for line in chain(held, lines):
                if row := parser.row(line, wanted, words, set(table.extra) - set(columns)):
                    for i, known in words.items():
                        row[wanted.index(i)] = known.setdefault(row[wanted.index(i)], len(known))
                    rows.append(row)
                if len(rows) == 2**14:
                    yield np.array(rows, float)
                    rows = []
            yield np.array(rows, float)

        rows = gather(blocks())
        for at, i in enumerate(wanted):
            loaded[i] = rows[:, at], list(words[i]) if i in words else None
        values = take_columns(rows, [wanted.index(i) for i in columns])
        return values, None if label is None else loaded[label][1]

    capture = to_capture(table, load, options, loaded.__getitem__)
    if parser.damaged > len(capture.samples):
        raise MyobenchError(
            f"Only {len(capture.samples)} lines are whole rows, and {parser.damaged} are not. "
            "Print the same values on every line."
        )
    warnings = [f"{parser.damaged} damaged line(s) left out."] if parser.damaged else []
    return replace(capture, damaged_frames=parser.damaged, warnings=(*capture.warnings, *warnings))
