"""JSON, and JSON Lines with a sample or a trial on each line."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.columns import role
from myobench.readers.content import Capture
from myobench.readers.continuity import lost
from myobench.readers.named_columns import as_array, from_columns
from myobench.readers.options import ReadOptions
from myobench.readers.text import TextFile

MAX_BYTES = 2**30  # it is loaded whole, and takes many times its size
_MAX_DEPTH = 6
_START = re.compile(r'\s*(\[\s*)*(\{\s*"|\[\s*(-?[\d.]+(e[-+]?\d+)?|null|NaN)\s*,)', re.IGNORECASE)


def is_json(text: TextFile) -> bool:
    """Whether a text begins as an object, or as a list of objects or numbers."""
    return _START.match(text.first[:4096]) is not None


def read_json(text: TextFile, options: ReadOptions) -> Capture:
    if text.path.stat().st_size > MAX_BYTES:
        raise MyobenchError(f"JSON is limited to {MAX_BYTES >> 30} GiB. Save it as CSV or Parquet.")
    # A long line comes in pieces, each of which is given a line end that it did not have.
    whole = text.first if text.is_whole else text.path.read_text(text.encoding, "replace")
    content, damaged = _parse(whole.lstrip("\ufeff"))
    variables = dict(_flatten(content, "", 0))
    capture = from_columns(variables, "json", options)
    if not damaged:
        return capture
    warning = lost(f"{len(damaged)} damaged line(s) left out, first line {damaged[0]}.")
    return replace(capture, damaged_frames=len(damaged), warnings=(*capture.warnings, warning))


def _parse(text: str) -> tuple[Any, list[int]]:
    """The one value, or else the list of the lines' values and the lines that hold none."""
    try:
        return json.loads(text), []
    except json.JSONDecodeError as error:
        fault = f"This JSON is damaged or cut short at line {error.lineno} ({error.msg})."
    values, damaged = [], []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            values += [json.loads(line.rstrip(", \t\r"))] if line.strip() else []
        except json.JSONDecodeError:
            damaged.append(number)
    are_rows = all(isinstance(value, dict | list) for value in values)
    if len(damaged) >= len(values) or not are_rows or text.lstrip().startswith(("{\n", "{\r")):
        raise MyobenchError(f"{fault} Copy or export it again.")
    return values, damaged


def _flatten(value: Any, name: str, depth: int) -> Iterator[tuple[str, np.ndarray]]:
    """Arrays by their path through objects, such as 'emg.data'."""
    if isinstance(value, dict) and len(value) > 16 and all(map(str.isdecimal, value)):
        value = list(value.values())  # as pandas writes a column
    if isinstance(value, dict) and isinstance(value.get("columns"), list) and "data" in value:
        columns = zip(value["columns"], zip(*value["data"], strict=True), strict=True)
        rest = {key: own for key, own in value.items() if key not in ("columns", "data", "index")}
        value = rest | {key: list(column) for key, column in columns}
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = _by_key(value)
    if isinstance(value, dict):
        for key, item in value.items() if depth < _MAX_DEPTH else ():
            yield from _flatten(item, f"{name}.{key}".lstrip("."), depth + 1)
    elif isinstance(value, list):
        if (array := as_array(value)).size:
            yield name or "array", array
    elif value is not None:
        yield name, np.asarray(value)


def _by_key(items: list[Any]) -> dict[str, Any]:
    """Records as columns. Those of another kind, such as a header, give values of their own."""
    records = [item if isinstance(item, dict) else {"data": item} for item in items]
    usual = Counter(map(tuple, records)).most_common(1)[0][0]
    signals = {key for key in usual if role(key) in ("emg", "other")} or set(usual)
    rows = [record for record in records if not signals.isdisjoint(record)]
    keys = dict.fromkeys(key for row in rows for key in row)
    apart: dict[str, list[Any]] = {}
    for record in records:
        for key in record.keys() - keys.keys():
            apart.setdefault(key, []).append(record[key])
    columns = {key: [row.get(key) for row in rows] for key in keys} if len(rows) > 1 else rows[0]
    return columns | {key: own[0] if len(own) == 1 else own for key, own in apart.items()}
