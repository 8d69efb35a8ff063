"""The folds of `evaluate`, as a scikit-learn cross-validator."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from sklearn.model_selection import BaseCrossValidator

from myobench.api.data import Data
from myobench.api.windows import AS_RECORDED, plain_recipe, tables_of
from myobench.errors import MyobenchError
from myobench.evaluation.folds import Folds
from myobench.evaluation.task import Shards, Task
from myobench.evaluation.window_table import WindowTable, join

KEYS = ["subject", "capture", "time"]  # these tell each window from all others
REMEDY = "Give the splitter the same data, window_ms and step_ms as `features` or `windows`."


class Splitter(BaseCrossValidator):
    """What `Data.splitter` returns. No training window shares a sample with a test window.

    `X` is what `Data.features` or `Data.windows` gave, or any array with the same rows. If it
    still has its labels, it may hold only some of the rows, in any order.

    Attributes
    ----------
    folds
        A `pandas.DataFrame` that gives each fold's `subject`, its `trial`, and the repetitions,
        sessions or levels that `train` and `test`.
    """

    def __init__(
        self,
        windows: pd.MultiIndex,
        sides: list[tuple[np.ndarray, np.ndarray]],
        folds: pd.DataFrame,
    ) -> None:
        self._windows, self._sides, self.folds = windows, sides, folds

    def split(
        self, X: Any = None, y: Any = None, groups: Any = None
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The positions in `X` of each fold's training rows and test rows."""
        rows = self._rows(X)
        for sides in self._sides:
            train, test = (np.flatnonzero(np.isin(rows, side)) for side in sides)
            if len(train) and len(test):
                yield train, test

    def get_n_splits(self, X: Any = None, y: Any = None, groups: Any = None) -> int:
        """The number of folds, over all subjects."""
        return sum(1 for _ in self.split(X))

    def _rows(self, X: Any) -> np.ndarray:
        """For each row of `X`, its place among the data's windows."""
        if isinstance(X, xr.DataArray) and set(KEYS) <= set(X.coords):
            labels = pd.MultiIndex.from_arrays([X[key].values for key in KEYS])
            if ((rows := self._windows.get_indexer(labels)) < 0).any():
                raise MyobenchError(f"X has windows that the splitter does not know. {REMEDY}")
            return rows
        if X is not None and len(X) != len(self._windows):
            raise MyobenchError(
                f"X has {len(X)} rows, and the splitter {len(self._windows)} windows. {REMEDY}"
            )
        return np.arange(len(self._windows))

    def __repr__(self) -> str:
        return f"Splitter({len(self._sides)} folds of {len(self._windows)} windows)"


def splitter_of(data: Data, splits: Mapping[str, Any] | None, *placing: Any) -> Splitter:
    """See `Data.splitter`. `placing` are the arguments of `tables_of` that follow the recipe."""
    with tables_of(
        data, plain_recipe("MAV", filters=AS_RECORDED), *placing, splits=splits
    ) as found:
        arm, tables = found
        cohort = Shards()
        cohort.by_subject = dict.fromkeys(data.subjects, data.recordings)
        folds = Folds(Task(data.subjects, data._params.seed, cohort), arm, tables.__getitem__)
        windows, sides, records = _keys(join(list(tables.values()))), [], []
        for fold in (fold for subject in folds.subjects for fold in folds.of(subject)):
            train, test = (windows.get_indexer(_keys(side)) for side in (fold.train, fold.test))
            sides.append((train, test))
            records.append((fold.subject, fold.trial, fold.train_units, fold.test_units))
    return Splitter(
        windows, sides, pd.DataFrame(records, columns=["subject", "trial", "train", "test"])
    )


def _keys(table: WindowTable) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([table[key] for key in KEYS])
