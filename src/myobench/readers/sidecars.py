"""Small tables that describe a capture, such as its events or its channels."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from myobench.errors import MyobenchError
from myobench.readers.cells import Dialect
from myobench.readers.text import TextFile, text_encoding

MAX_SIDECAR_BYTES = 2**26
MAX_TITLE_LINES = 64
Row = tuple[int, dict[str, str]]  # the line's number, and its cells by lower-case heading


def read_rows(
    path: Path, is_heading: Callable[[Sequence[str]], bool] | None = None
) -> tuple[list[Row], Dialect]:
    """The rows of a table. Lines above the one that `is_heading` accepts are titles."""
    if not path.is_file() or path.stat().st_size > MAX_SIDECAR_BYTES:
        raise MyobenchError(f"{path} is missing, or over {MAX_SIDECAR_BYTES >> 20} MiB.")
    text = TextFile(path, text_encoding(path.read_bytes()) or "utf-8")
    lines = [
        (number, line)
        for number, line in enumerate("".join(text.blocks()).split("\n"), 1)
        if line.strip(" \t,;")
    ]
    top, dialect = _find_heading([line for _, line in lines], is_heading)
    headings = _headings(lines[top][1], dialect) if top < len(lines) else []
    rows = []
    for number, line in lines[top + 1 :]:
        cells = dialect.split(line)
        # A label may begin with #, as a comment does, but then its row is whole.
        is_comment = line.startswith("# ") or (line[0] == "#" and len(cells) != len(headings))
        if not is_comment and not (is_heading and _headings(line, dialect) == headings):
            rows.append((number, dict(zip(headings, cells, strict=False))))
    return rows, dialect


def _headings(line: str, dialect: Dialect) -> list[str]:
    cells = dialect.split(line.lstrip("#% ") if line[:1] in "#%" else line)
    return [re.sub(r"\W+", "_", cell.lower()).strip("_") for cell in cells]


def _find_heading(
    lines: list[str], is_heading: Callable[[Sequence[str]], bool] | None
) -> tuple[int, Dialect]:
    for at, line in enumerate(lines[:MAX_TITLE_LINES]):
        for dialect in map(Dialect, "\t;|, "):
            if is_heading and is_heading(_headings(line, dialect)):
                return at, dialect
    last = next((line for line in reversed(lines) if not line.startswith("#")), "")
    delimiter = next((mark for mark in "\t;|," if mark in last), " ")
    likely = (
        at
        for at, line in enumerate(lines)
        if delimiter in line and not line.startswith(("#", "sep="))
    )
    return next(likely, len(lines)), Dialect(delimiter)
