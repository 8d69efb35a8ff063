"""The data frame of windows, as coordinates of a stored Dataset.

Each NetCDF variable has a fixed cost to write and to open. So the whole numbers, and the codes
of the text, share the variable `frame`, whose attribute `columns` says how to read it.
"""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray
from pandas.api.types import union_categoricals


def frame_coordinates(frame: pd.DataFrame, dimension: str) -> dict[str, xr.Variable]:
    """`frame(dimension, field)` and `time(dimension)`."""
    columns: dict[str, list[str] | str] = {}
    fields = []
    for name, column in frame.items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            columns[str(name)] = column.cat.categories.tolist()
            fields.append(column.cat.codes.to_numpy())
        else:
            columns[str(name)] = column.dtype.name
            fields += [] if name == "time" else [column.to_numpy()]
    numbers = np.column_stack(fields)
    numbers = numbers.astype(np.int32 if numbers.max(initial=0) < 2**31 else np.int64)
    return {
        "frame": xr.Variable((dimension, "field"), numbers, {"columns": json.dumps(columns)}),
        "time": xr.Variable(dimension, frame["time"].to_numpy(), {"units": "s"}),
    }


def stored_frame(stored: xr.Dataset, rows: slice | NDArray[Any] = slice(None)) -> pd.DataFrame:
    """These rows of the frame that `frame_coordinates` gave to a Dataset."""
    fields = iter(stored["frame"].values[rows].T)
    columns: dict[str, Any] = {}
    for name, kind in json.loads(stored["frame"].attrs["columns"]).items():
        if name == "time":
            columns[name] = stored["time"].values[rows]
        elif isinstance(kind, list):
            columns[name] = pd.Categorical.from_codes(next(fields), pd.Index(kind, dtype=str))
        else:
            columns[name] = next(fields).astype(kind)
    return pd.DataFrame(columns)


def rows_of_subject(stored: xr.Dataset, subject: str) -> slice | NDArray[np.intp]:
    """Where a subject's windows lie in a stored frame. A slice is far quicker to read."""
    subjects = json.loads(stored["frame"].attrs["columns"])["subject"]
    rows = np.flatnonzero(stored["frame"].values[:, 0] == subjects.index(subject))
    if not len(rows):
        return slice(0, 0)
    return slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] < len(rows) else rows


def join_frames(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One after the other. Unlike `pandas.concat`, this keeps text as categories."""
    columns: dict[str, Any] = {}
    for name in frames[0].columns:
        parts = [frame[name] for frame in frames]
        is_text = isinstance(parts[0].dtype, pd.CategoricalDtype)
        columns[name] = union_categoricals(parts) if is_text else np.concatenate(parts)
    return pd.DataFrame(columns)
