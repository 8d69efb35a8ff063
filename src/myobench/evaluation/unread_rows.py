"""Rows of features that are read only when, and as far as, they are needed.

An hour of 64 channels has more than a gigabyte of features. A model trains on a sample of those
and predicts the others batch by batch, so no job needs to hold them all.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from myobench.models.batches import row_batches

MOST_VALUES = 2**25  # a smaller table is read at once


@dataclass(frozen=True, eq=False)
class UnreadRows:
    """Some rows and columns of a (window, column) variable, in a file or in memory."""

    source: xr.Variable
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]

    def __getitem__(self, chosen: NDArray[Any] | slice) -> Self:
        return replace(self, rows=self.rows[chosen])

    def keep_columns(self, positions: NDArray[np.intp]) -> Self:
        """The columns at these positions."""
        return replace(self, columns=self.columns[positions])

    def read(self) -> NDArray[np.floating]:
        """The values, read in runs of the source's rows, since a file is slow to index."""
        values = np.empty((len(self.rows), len(self.columns)), self.source.dtype)
        for run in row_batches(*self.source.shape):
            if (inside := (self.rows >= run.start) & (self.rows < run.stop)).any():
                wanted = np.ix_(self.rows[inside] - run.start, self.columns)
                values[inside] = self.source[run].values[wanted]
        return values


def rows_to_hold(source: xr.Variable, rows: slice | NDArray[np.intp]) -> NDArray[Any] | UnreadRows:
    """These rows of a variable: as an array, unless they are many."""
    positions = np.arange(len(source))[rows]
    if len(positions) * source.shape[1] <= MOST_VALUES:
        return source[rows].values
    return UnreadRows(source, positions, np.arange(source.shape[1]))
