"""Text under comment lines such as `# Labels:= EMG`, as BioSPPy writes it."""

import re

from myobench.readers.exports._common import TextTable, plain_text
from myobench.readers.layout import stated_rate
from myobench.readers.options import ReadOptions
from myobench.readers.table import plain_table


def describe(lines: list[str], options: ReadOptions) -> TextTable | None:
    pairs = (re.fullmatch(r"[#%]\s*(.+?)\s*:=\s*(.*?)\s*", line.strip('"')) for line in lines)
    keys = {pair[1].lower(): pair[2] for pair in pairs if pair}
    if not keys:
        return None
    found = plain_text(["" if ":=" in line else line for line in lines], options)
    table, width = found.table, len(found.table.names)

    def listed(key: str) -> list[str]:
        splits = (re.split(mark, keys.get(key, "")) for mark in (r"\s*[\t,;]\s*", r"\s+"))
        return next((cells for cells in splits if len(cells) == width and all(cells)), [])

    if listed("labels") and (width == 1 or not table.named):  # one column fits any title
        units = listed("units") or [keys.get("units", "")] * width
        found.table = plain_table("delimited", listed("labels"), units=units, text=table.text)
        found.table.warnings = table.warnings
    found.table.rate = stated_rate(lines[: found.start])
    return found
