"""Tables in text files, plain or from a known maker."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.assembly import gather
from myobench.readers.cells import CellReader, without_blank_end
from myobench.readers.content import Capture
from myobench.readers.layout import is_row
from myobench.readers.lines import LineParser
from myobench.readers.options import ReadOptions
from myobench.readers.table import to_recording
from myobench.readers.text import TextFile
from myobench.readers.vendors import describe

_MAX_TITLE_LINES = 8192


def read_delimited(text: TextFile, options: ReadOptions) -> Capture:
    try:
        found = describe(_reaching_rows(text), options)
    except (IndexError, ZeroDivisionError, ValueError) as error:
        if isinstance(error, MyobenchError):
            raise
        raise MyobenchError(f"Its header is damaged ({error}). Export it again.") from None
    table = found.table

    def load(columns: list[int], label: int | None) -> tuple[np.ndarray, Sequence[str] | None]:
        reader = CellReader(found.dialect, table.names, columns, found.ragged, table.warnings)
        reader.words = {} if label is None else {label: {}}
        blocks: Iterable[str] = _until(found.ends_at, text.blocks(found.start))
        values = reader.read(found.rewrite(blocks) if found.rewrite else blocks, found.start + 1)
        if found.finish:
            values = found.finish(values, columns)
        elif table.named and _is_count(values, [table.clocks.get(i) != i for i in columns]):
            table.warnings.append(f"Line {found.start + 1} counts the samples, and is left out.")
            values = values[1:]
        if found.ragged:
            signals = [at for at, i in enumerate(columns) if i != label]
            values = without_blank_end(values, signals)
        for at, column in enumerate(columns):
            if column in found.whole and column != label:
                _check_whole(values[:, at], table.names[column])
        declared = {(found.declared_samples or {}).get(i, 0) for i in columns}
        if max(declared) > len(values):
            table.warnings.append(
                f"The header promises {max(declared)} samples, but the file holds {len(values)}."
            )
        return values, None if label is None else list(reader.words[label])

    recording = to_recording(table, load, options)
    words = "".join([*recording.channels, *{event.label for event in recording.events}])
    if options.encoding is None and text.is_guessed(words):
        warning = "Names are not UTF-8 and are read as Windows-1252; if wrong, give --encoding."
        return replace(recording, warnings=(*recording.warnings, warning))
    return recording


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

    def load(columns: list[int], label: int | None) -> tuple[np.ndarray, Sequence[str] | None]:
        words: dict[str, int] = {}

        def blocks() -> Iterator[np.ndarray]:
            rows = []
            for line in chain(held, lines):
                if row := parser.row(line, columns, label):
                    if label is not None:
                        at = columns.index(label)
                        row[at] = words.setdefault(row[at], len(words))
                    rows.append(row)
                if len(rows) == 2**14:
                    yield np.array(rows, float)
                    rows = []
            yield np.array(rows, float)

        return gather(blocks()), list(words)

    recording = to_recording(replace(parser.found.table, format="arduino"), load, options)
    if parser.damaged > len(recording.samples):
        raise MyobenchError(
            f"Only {len(recording.samples)} lines are whole rows, and {parser.damaged} are not. "
            "Print the same values on every line."
        )
    warnings = [f"{parser.damaged} damaged line(s) left out."] if parser.damaged else []
    return replace(
        recording, damaged_frames=parser.damaged, warnings=(*recording.warnings, *warnings)
    )
