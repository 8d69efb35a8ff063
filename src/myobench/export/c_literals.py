"""Names and arrays as C source."""

import re
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np

from myobench.errors import MyobenchError

WIDTH = 100
WIDE = "myobench_wide"


def string(text: str) -> str:
    """A literal of the text's UTF-8 in plain ASCII, which no quote, trigraph or newline can end."""
    escaped = "".join(
        re.sub(r'["\\?]', r"\\\g<0>", chr(byte)) if 32 <= byte < 127 else f"\\{byte:03o}"
        for byte in text.encode(errors="replace")
    )
    return f'"{escaped}"'


def strings(texts: Iterable[str]) -> str:
    return "{\n" + "".join(f"    {string(text)},\n" for text in texts) + "}"


def comment(text: str) -> str:
    """The text with nothing that could end a comment or continue a line."""
    return re.sub(r"[^\w .,+()-]", "_", text, flags=re.ASCII)


def number(value: Any, kind: str = "float") -> str:
    """The shortest literal that gives the value back in that type."""
    if kind == WIDE:
        return repr(float(value))
    if kind != "float":
        return str(int(value))
    if np.isnan(value):
        return "NAN"
    if abs(value) > np.finfo(np.float32).max:
        raise MyobenchError(
            f"the weight {value:g} does not fit single precision. Train with `scaling: standard`, "
            "or on recordings in a smaller unit.",
            kind="not_in_c",
        )
    return str(np.float32(value)) + "f"


def whole_type(values: Any) -> str:
    """The narrowest type for these whole numbers."""
    low, high = np.min(values, initial=0), np.max(values, initial=0)
    names = ("uint8", "int8", "uint16", "int16", "int32", "int64")
    return next(f"{n}_t" for n in names if np.iinfo(n).min <= low and high <= np.iinfo(n).max)


def table(name: str, values: Any, kind: str | None = None) -> str:
    """The definition of a constant array of one or two axes; by default whole numbers or floats."""
    values = np.asarray(values)
    kind = kind or ("float" if values.dtype.kind == "f" else whole_type(values))

    def listed(row: np.ndarray) -> str:
        return ", ".join(number(value, kind) for value in row.tolist())

    if values.ndim == 1:
        lines = textwrap.wrap(listed(values), WIDTH - 4)
    else:
        rows = [f"{{{listed(row)}}}," for row in values]
        if max(map(len, rows)) < WIDTH // 2:  # several to a line
            count = (WIDTH - 4) // (max(map(len, rows)) + 1)
            rows = [" ".join(rows[first : first + count]) for first in range(0, len(rows), count)]
        lines = [
            line for row in rows for line in textwrap.wrap(row, WIDTH - 4, subsequent_indent=" ")
        ]
    axes = "".join(f"[{size}]" for size in values.shape)
    return f"static const {kind} {name}{axes} = {{\n" + "".join(f"    {x}\n" for x in lines) + "};"


def table_bytes(source: str) -> int:
    """The bytes that the source's tables take."""
    total = 0
    for kind, rows, columns in re.findall(
        r"^static const (\w+) \w+\[(\d+)](?:\[(\d+)])?", source, re.M
    ):
        dtype = {"float": "float32", WIDE: "float64"}.get(kind, kind.removesuffix("_t"))
        total += np.dtype(dtype).itemsize * int(rows) * int(columns or 1)
    return total
