"""Dividing one long table by the columns that hold its subjects, sessions and repetitions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from myobench.datasets.pattern import ROWS_MARK, CaptureFile
from myobench.errors import MyobenchError, flag
from myobench.readers.content import Capture, Event

LABEL, TRIAL = "its label", "its trial"  # with a space, which no factor has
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
    file: CaptureFile, whole: Capture, columns: Mapping[str, Sequence[Event]], renumber: bool = True
) -> list[tuple[CaptureFile, Capture]]:
    """A capture for each run of rows with the same fields. `columns` has each field's runs.

    With `renumber`, trials that are counted through all movements are counted anew for each.
    """
    if not columns:
        return [(file, whole)]
    runs = _runs(whole, columns, whole.events if file.movement is None else ())
    keys = list(columns)
    if "repetition" in columns:
        sittings = [name for name in columns if name != "repetition"]
        groups = [own for _, own in runs.groupby(sittings)] if sittings else [runs]
        keys.append(TRIAL)
        runs[["repetition", TRIAL]] = pd.concat(_repetitions(own, renumber) for own in groups)
    pieces: list[tuple[CaptureFile, Capture]] = []
    for first, last in runs_of(*(runs[name].to_numpy() for name in keys)):
        start, stop = int(runs["start"].iat[first]), int(runs["stop"].iat[last - 1])
        fields: dict[str, Any] = {name: runs[name].iat[first] for name in columns}
        if "repetition" in fields:
            fields["repetition"] = int(fields["repetition"])
        is_all = stop - start == len(whole.samples)
        piece = file if is_all else replace(file, path=f"{file.path}{ROWS_MARK}{start + 1}-{stop}")
        part = whole.part(start, stop)
        # What the reader said of the file is said once.
        pieces.append((piece.with_fields(**fields), replace(part, warnings=()) if pieces else part))
    return pieces


def _runs(
    whole: Capture, columns: Mapping[str, Sequence[Event]], labels: Sequence[Event]
) -> pd.DataFrame:
    """A row for each run of equal fields and label."""
    for name, own in columns.items():
        if len(own) > 1 and np.median([each.stop - each.start for each in own]) < FEWEST_ROWS:
            raise MyobenchError(
                f"the column for '{name}' changes from row to row, so the rows between are no "
                f"stretch of signal. Sort the table by {name} and time, or correct "
                f"{flag('fields')}.",
                option="fields",
            )
    every = {**columns, LABEL: labels}
    edges = {at for own in every.values() for each in own for at in (each.start, each.stop)}
    extents = list(pairwise(sorted({0, len(whole.samples), *edges})))
    runs = pd.DataFrame(extents, columns=["start", "stop"])
    for name, own in every.items():
        values = np.full(len(runs), "", object)
        for each in own:
            values[slice(*runs["start"].searchsorted([each.start, each.stop]))] = each.label
        runs[name] = values
    missing = runs[list(columns)] == ""
    # Rows that are no part of a trial, or that have no label, need no fields either.
    needed = runs[LABEL] != "" if labels else pd.Series(not whole.trials, runs.index)
    for name in missing.columns[missing[needed].any() | missing.all()]:
        row = runs["start"][missing[name] & needed].min()
        raise MyobenchError(
            f"sample {1 if pd.isna(row) else row + 1} has no {name}. Fill in that column in "
            "every row."
        )
    runs[list(columns)] = runs[list(columns)].mask(missing).bfill().ffill()
    return runs


def _repetitions(runs: pd.DataFrame, renumber: bool) -> pd.DataFrame:
    """The repetition of each run of one sitting: as a whole number, and as the table names it."""
    given, labels = runs["repetition"], runs[LABEL]
    counts = given.groupby(labels).transform("nunique")
    # Rest often has the number 0 throughout. It then belongs to the repetition that follows it.
    numbered = (counts > 1) | (labels.map(labels.value_counts()) == 1) | (counts.max() == 1)
    given, labels = given[numbered], labels[numbered]
    counted_through = labels.nunique() > 1 and labels.groupby(given).nunique().max() == 1
    numbers = given
    if (renumber and counted_through) or not given.str.fullmatch("[0-9]{1,9}").all():
        numbers = given.groupby(labels).transform(lambda own: pd.factorize(own)[0] + 1)
    both = pd.DataFrame({"repetition": numbers.astype(int), TRIAL: pd.factorize(given)[0]})
    return both.reindex(runs.index).bfill().ffill()
