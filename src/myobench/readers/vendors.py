"""Which maker's export a text is."""

from myobench.readers.exports._common import TextTable, plain_text
from myobench.readers.formats import FORMATS
from myobench.readers.options import ReadOptions

__all__ = ["TextTable", "describe"]


def describe(lines: list[str], options: ReadOptions) -> TextTable:
    """What the first lines of a text say about the table in it."""
    top = "\n".join(line[:300] for line in lines[:48]).lower()
    for format in FORMATS:
        if any(word in top for word in format.words) and (found := format.load()(lines, options)):
            return found
    return plain_text(lines, options)
