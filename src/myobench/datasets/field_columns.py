"""Dividing one long table by the columns that hold its subjects, sessions and repetitions."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from myobench.datasets.pattern import ROWS_MARK, CaptureFile
from myobench.errors import MyobenchError, flag
from myobench.readers.content import Capture

FEWEST_ROWS = 4  # in the median run of a column that holds a field


def name_of(value: object) -> str:
    """A value as a name. A whole number has no decimals, whichever type holds it."""
    if isinstance(value, bytes):
        return value.decode(errors="replace").strip()
    if isinstance(value, Real) and float(value).is_integer():
        return str(int(float(value)))
    return str(value).strip()


def runs_of(*columns: NDArray[Any]) -> list[tuple[int, int]]:
    """The (start, stop) of each run of rows in which no column changes."""
    codes = np.column_stack([pd.factorize(column)[0] for column in columns])
    changes = np.flatnonzero((codes[1:] != codes[:-1]).any(axis=1)) + 1
    return list(pairwise([0, *changes.tolist(), len(codes)]))


def split_by_columns(
    file: CaptureFile, whole: Capture, columns: Mapping[str, NDArray[Any]]
) -> list[tuple[CaptureFile, Capture]]:
    """A capture for each run of rows with the same fields. `columns` has a value for each sample."""
    if not columns:
        return [(file, whole)]
    labels = np.full(len(whole.samples), -1)
    codes: dict[str, int] = {}
    for event in whole.events if file.movement is None else ():
        labels[event.start : event.stop] = codes.setdefault(event.label, len(codes))
    runs = _runs(columns, labels)
    if "repetition" in columns:
        sittings = [name for name in columns if name != "repetition"]
        groups = [own for _, own in runs.groupby(sittings)] if sittings else [runs]
        runs["repetition"] = pd.concat(map(_repetitions, groups))
    pieces = []
    for first, last in runs_of(*(runs[name].to_numpy() for name in columns)):
        start, stop = int(runs["start"].iat[first]), int(runs["stop"].iat[last - 1])
        fields: dict[str, Any] = {name: runs[name].iat[first] for name in columns}
        if "repetition" in fields:
            fields["repetition"] = int(fields["repetition"])
        piece = replace(file, path=f"{file.path}{ROWS_MARK}{start + 1}-{stop}")
        part = whole.part(start, stop)
        # What the reader said of the file is said once.
        pieces.append((piece.with_fields(**fields), replace(part, warnings=()) if pieces else part))
    return pieces


def _runs(columns: Mapping[str, NDArray[Any]], labels: NDArray[np.int64]) -> pd.DataFrame:
    """A row for each run of equal fields and label."""
    for name, values in columns.items():
        if (missing := pd.isna(values) | (values.astype(object) == "")).any():
            raise MyobenchError(
                f"sample {missing.argmax() + 1} has no {name}. Fill in that column in every row."
            )
        if np.median(np.diff(runs_of(values))) < FEWEST_ROWS:
            raise MyobenchError(
                f"the column for '{name}' changes from row to row, so the rows between are no "
                f"stretch of signal. Sort the table by {name} and time, or correct "
                f"{flag('fields')}.",
                option="fields",
            )
    runs = pd.DataFrame(runs_of(labels, *columns.values()), columns=["start", "stop"])
    named = {name: list(map(name_of, values[runs["start"]])) for name, values in columns.items()}
    return runs.assign(**named, _label=labels[runs["start"]])


def _repetitions(runs: pd.DataFrame) -> pd.Series:
    """The repetition of each run of one sitting, as a whole number."""
    given, labels = runs["repetition"], runs["_label"]
    counts = given.groupby(labels).transform("nunique")
    # Rest often has the number 0 throughout. It then belongs to the repetition that follows it.
    numbered = (counts > 1) | (labels.map(labels.value_counts()) == 1) | (counts.max() == 1)
    given, labels = given[numbered], labels[numbered]
    counted_through = labels.nunique() > 1 and labels.groupby(given).nunique().max() == 1
    if counted_through or not given.str.fullmatch("[0-9]{1,9}").all():
        given = given.groupby(labels).transform(lambda own: pd.factorize(own)[0] + 1)
    return given.astype(int).reindex(runs.index).bfill().ffill()
