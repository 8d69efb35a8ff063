"""Tables whose file gives each column a name and a type: Parquet, and JSON's records."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.columns import time_of_day
from myobench.readers.content import Capture
from myobench.readers.from_table import from_signals
from myobench.readers.options import ReadOptions
from myobench.readers.table import plain_table
from myobench.readers.variables import from_variables, is_rate


def read_parquet(path: Path, options: ReadOptions) -> Capture:
    import pandas as pd

    try:
        frame = pd.read_parquet(path)
    except ImportError:
        raise MyobenchError(
            "Reading Parquet needs a package: pip install 'myobench[parquet]'", kind="missing_extra"
        ) from None
    if any(frame.index.names) or frame.index.dtype.kind in "mMf":
        frame = frame.rename_axis([name or "time" for name in frame.index.names]).reset_index()
    columns = {str(name): np.asarray(value) for name, value in frame.attrs.items() if is_rate(name)}
    for name, column in frame.items():
        if column.dtype.kind in "mM":
            elapsed = (column - column.iloc[0]).dt.total_seconds()
            columns[f"{name} (s)"] = elapsed.to_numpy(float)
        elif column.dtype.kind in "iuf":
            columns[str(name)] = column.to_numpy(float, na_value=np.nan)
        else:
            columns[str(name)] = as_array(
                column.astype(object).where(column.notna(), None).tolist()
            )
    return from_columns(columns, "parquet", options)


def as_array(items: list[Any]) -> np.ndarray:
    """Numbers, text, or lists of numbers. What is missing is NaN or blank, as is a list's end."""
    try:
        return np.array(items, float)
    except (ValueError, TypeError):
        pass
    if not any(isinstance(item, list | np.ndarray) for item in items):
        return np.array(["" if item is None else str(item) for item in items])
    arrays = [as_array(list(item) if isinstance(item, list | np.ndarray) else []) for item in items]
    filled = [array for array in arrays if array.size]
    if len({array.ndim for array in filled}) != 1 or any(a.dtype.kind != "f" for a in filled):
        return np.empty(0)
    padded = np.full((len(arrays), *np.max([array.shape for array in filled], axis=0)), np.nan)
    for row, array in zip(padded, arrays, strict=True):
        if array.size:
            row[tuple(map(slice, array.shape))] = array
    return padded


def from_columns(columns: Mapping[str, np.ndarray], format: str, options: ReadOptions) -> Capture:
    """Columns of single values make a table. Any others are read as a file's arrays are."""
    variables = {
        name: np.asarray(array.flat[0]) if is_rate(name) and len(np.unique(array)) == 1 else array
        for name, array in columns.items()
    }
    flat = {name: array for name, array in variables.items() if array.ndim}
    shapes = {array.shape for array in flat.values()}
    if options.variable or len(shapes) != 1 or len(shapes.pop()) > 1:
        return from_variables(variables, format, options)
    arrays = list(flat.values())
    text = [i for i, array in enumerate(arrays) if array.dtype.kind == "U"]
    clocks = [i for i in text if time_of_day(str(arrays[i][0])) is not None]
    for i in clocks:
        arrays[i] = np.array([time_of_day(cell) for cell in arrays[i]], float)
    names = ["" if name.isdecimal() else name.removesuffix(".data") for name in flat]
    table = plain_table(format, names, text=text, times_of_day=clocks)
    rates = (a for name, a in variables.items() if is_rate(name) and a.dtype.kind in "iuf")
    table.rate = next((float(rate) for rate in rates if not rate.ndim), None)
    return from_signals(table, arrays.__getitem__, options)
