"""Excel workbooks. A sheet is written out as text, so that all that is known of tables applies."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from myobench.errors import MyobenchError
from myobench.readers.assembly import find_name, setting, tidy
from myobench.readers.content import Capture
from myobench.readers.delimited import read_delimited
from myobench.readers.options import MAX_VALUES, ReadOptions
from myobench.readers.parts import end_to_end, is_pattern, matching, several_parts
from myobench.readers.text import TextFile

_MAX_ROWS = 2**20  # Excel's own limit


def read_xlsx(path: Path, options: ReadOptions) -> Capture:
    from openpyxl import load_workbook

    with path.open("rb") as file, tempfile.TemporaryDirectory() as folder:
        book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some writers declare a wrong size
        copy, sheets = Path(folder) / "sheet.txt", book.worksheets
        if not is_pattern(options.variable):
            return _read_sheet(_sheet(sheets, options), copy, options)
        full = {tidy(sheet.title): sheet for sheet in _with_samples(sheets)}
        parts = []
        for title, fields in matching(str(options.variable), list(full)).items():
            try:
                parts.append((fields.get("movement", ""), _read_sheet(full[title], copy, options)))
            except MyobenchError as error:
                error.args = (f"Sheet '{title}': {error}",)
                raise
        return end_to_end(parts)


def _read_sheet(sheet: Any, copy: Path, options: ReadOptions) -> Capture:
    width = max(map(len, sheet.iter_rows(max_row=256, values_only=True)), default=0)
    with copy.open("w", encoding="utf-8", errors="replace") as out:
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            if number > _MAX_ROWS or number * width > MAX_VALUES:
                raise MyobenchError(f"Sheet '{sheet.title}' is over the limit of rows or cells.")
            cells = [_text(cell) for cell in row] + [""] * (width - len(row))
            out.write("\t".join(cells) + "\n" if any(cells) else "\n")
    as_text = replace(options, delimiter="\t", encoding="utf-8")
    return replace(read_delimited(TextFile(copy, "utf-8"), as_text), format="xlsx")


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        cell = tidy(cell)
        return '"' + cell.replace('"', '""') + '"' if '"' in cell else cell
    return "" if cell is None else str(cell)


def _sheet(sheets: list[Any], options: ReadOptions) -> Any:
    if options.variable:
        return sheets[find_name(options.variable, [tidy(s.title) for s in sheets], "sheet")]

    full = _with_samples(sheets)
    if len(full) > 1:
        titles = [tidy(sheet.title) for sheet in full]
        numbered = all(re.fullmatch(r".*\D_\d+", title) for title in titles)
        repeated = numbered and 1 < len({t.rpartition("_")[0] for t in titles}) < len(titles)
        raise several_parts(
            f"Several sheets hold numbers ({', '.join(titles)}). "
            f"Choose one with {setting('variable')}.",
            "{movement}_{repetition}" if repeated else "{movement}",
        )
    return (full or sheets)[0]


def _with_samples(sheets: list[Any]) -> list[Any]:
    def numeric_rows(sheet: Any) -> int:
        rows = sheet.iter_rows(max_row=256, values_only=True)
        return sum(any(isinstance(cell, int | float) for cell in row) for row in rows)

    counts = [numeric_rows(sheet) for sheet in sheets]
    # A sheet of notes has a few numbers too, but far fewer than one of samples.
    return [sheet for sheet, count in zip(sheets, counts, strict=True) if 4 * count > max(counts)]
