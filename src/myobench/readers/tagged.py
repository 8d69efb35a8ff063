"""Values that a letter assigns to their channel, as small boards print them: a512, b498."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.assembly import gather
from myobench.readers.content import Capture
from myobench.readers.from_table import from_matrix
from myobench.readers.options import ReadOptions
from myobench.readers.table import Table
from myobench.readers.text import TextFile

_VALUE = re.compile(r"([A-Za-z])([-+]?\d+(?:\.\d+)?)")
_LINE = re.compile(rf"\s*(?:{_VALUE.pattern}[\s,;]*)+")


def tags_of(lines: list[str]) -> list[str]:
    """The letters in the order of their round; none if the lines are not of this kind."""
    lines = [line[:512] for line in lines if line.strip()][-40:]
    whole = [line for line in lines if _LINE.fullmatch(line)]
    if len(whole) < max(4, 0.8 * len(lines)):
        return []
    tags = [tag for line in whole for tag, _ in _VALUE.findall(line)]
    following = dict(pair for pair, _ in reversed(Counter(pairwise(tags)).most_common()))
    if sum(following[tag] == after for tag, after in pairwise(tags)) < 0.85 * (len(tags) - 1):
        return []  # digits of hex, say
    order = [min(tag for tag, count in Counter(tags).items() if 2 * count >= tags.count(tags[-2]))]
    while following.get(order[-1], order[0]) not in order:
        order.append(following[order[-1]])
    return order


def read_tagged(text: TextFile, options: ReadOptions) -> Capture:
    lines = (line for block in text.blocks() for line in block.split("\n"))
    tags, damaged = tags_of(text.head), 0
    # A line that holds a whole round tells which letter is the first.
    if len(_VALUE.findall(text.head[-1])) == len(tags) > 1:
        tags = [tag for tag, _ in _VALUE.findall(text.head[-1])]

    def blocks() -> Iterator[np.ndarray]:
        nonlocal damaged
        rows: list[list[float]] = []
        row: list[float] = []
        for line in filter(str.strip, lines):
            for tag, value in _VALUE.findall(line) if _LINE.fullmatch(line) else [("", "")]:
                if tag != tags[len(row)]:
                    damaged += 1
                    row = []
                if tag == tags[len(row)]:
                    row.append(float(value))
                if len(row) == len(tags):
                    rows.append(row)
                    row = []
            if len(rows) >= 2**14:
                yield np.array(rows)
                rows = []
        yield np.array(rows)

    table = Table("tagged", tags, list(range(len(tags))), screened=True)
    capture = from_matrix(table, gather(blocks()), options)
    if damaged > len(capture.samples):
        raise MyobenchError(f"Most values do not follow the round {', '.join(tags)}.")
    warnings = [f"{damaged} incomplete round(s) of values left out."] if damaged else []
    return replace(capture, damaged_frames=damaged, warnings=(*capture.warnings, *warnings))
