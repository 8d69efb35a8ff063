"""Find the separator and decimal mark of a table."""

import re

from myobench.errors import MyobenchError, flag
from myobench.readers.cells import Dialect
from myobench.readers.options import ReadOptions

PROBED = 12  # lines
_COMMA_NUMBER = re.compile(r"[-+\u2212]?(\d{1,3}(\.\d{3})+|\d*),\d+([eE][-+]?\d+)?")
_POINT_NUMBER = re.compile(r"[-+\u2212]?(\d{1,3}(,\d{3})+|\d*)\.\d+([eE][-+]?\d+)?")
THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def find_dialect(lines: list[str], options: ReadOptions) -> Dialect:
    """The dialect of `lines`, which are rows of data, or nearly all."""
    probe = lines[-PROBED:]
    delimiter = options.delimiter or _delimiter(probe, options.decimal)
    if options.decimal:
        return Dialect(delimiter, options.decimal)
    if not any("," in line and (delimiter != "," or '"' in line) for line in lines):
        return Dialect(delimiter)
    cells = [cell for line in lines[-48:] for cell in Dialect(delimiter).split(line)]
    commas = [cell for cell in cells if _COMMA_NUMBER.fullmatch(cell)]
    points = [cell for cell in cells if _POINT_NUMBER.fullmatch(cell)]
    if len(commas) <= len(points):
        return Dialect(delimiter)
    if all(THOUSANDS.fullmatch(cell) for cell in commas):
        raise MyobenchError(
            f"In {commas[0]!r} the comma may mark decimals or thousands. If decimals, pass "
            f"{flag('decimal', ',')}; if not, save without thousands separators.",
            kind="ambiguous",
            option="decimal",
        )
    return Dialect(delimiter, ",")


def _delimiter(probe: list[str], decimal: str | None) -> str:
    def mostly(verdicts: list[bool]) -> bool:
        return 2 * sum(verdicts) > len(verdicts) or (len(verdicts) == 2 and verdicts[-1])

    for mark in "\t;|":
        if mostly([mark in line and not re.search(r"\d,\t", line) for line in probe]):
            return mark
    if not mostly(["," in line for line in probe]):
        return " "
    words = [line.split() for line in probe]
    if mostly(
        [all(_COMMA_NUMBER.fullmatch(w) or w.lstrip("-").isdigit() for w in x) for x in words]
    ):
        # One column of decimal commas, or two of integers? An integer has no leading zero.
        spaced = mostly([len(row) > 1 for row in words])
        if spaced or decimal == "," or any(re.search(r",0\d|^-0,", line) for line in probe):
            return " "
    return ","
