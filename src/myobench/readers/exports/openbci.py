"""The OpenBCI GUI, as text."""

import re

from myobench.errors import MyobenchError
from myobench.readers.assembly import numbered
from myobench.readers.exports._common import TextTable, plain_text
from myobench.readers.options import ReadOptions


def describe(lines: list[str], options: ReadOptions) -> TextTable | None:
    lines = [line.lstrip('"') if line.startswith('"%') else line for line in lines]
    found = plain_text(lines, options, "openbci")
    table, width = found.table, len(found.table.names)
    emg = [i for i, name in enumerate(table.names) if re.match("E[XEM]G", name)]
    if not emg:
        stated = re.search(r"Number of channels = (\d{1,4})\b", "\n".join(lines[: found.start]))
        # Before the count was stated: an index, the board's channels, then up to five others.
        count = int(stated[1]) if stated else max([n for n in (4, 8, 16) if n < width], default=0)
        if not 0 < count < width:
            raise MyobenchError(f"Rows of {width} cells cannot hold this board's channels.")
        if not stated:
            table.warnings.append(f"The header gives no channel count; the rows suggest {count}.")
        others = [f"aux{i}" for i in range(1, width - count)]
        table.names, table.named = ["index", *numbered(count), *others], False
        emg = list(range(1, count + 1))
    table.emg, table.units = emg, dict.fromkeys(emg, "uV")
    table.clocks, table.others, table.screened = {}, [], False  # the time stamps are the host's
    return found
