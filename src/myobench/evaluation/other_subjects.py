"""A plain LDA for each new subject, at a cost that does not grow with the cohort."""

from dataclasses import replace

import numpy as np

from myobench.config.arms import Arm
from myobench.evaluation.folds import Fold, Folds
from myobench.evaluation.subsets import QuickLda, lda_of, lda_scatter
from myobench.evaluation.window_table import WindowTable


class SubtractingLda:
    """Sums the scatter of all subjects' training rows once, and subtracts each tested one's."""

    def __init__(self, folds: Folds, arm: Arm) -> None:
        self._folds, self._arm = folds, arm
        self._pools: dict[int, _Pool] = {}  # by trial

    def fitted(self, subject: str) -> list[tuple[Fold, QuickLda]]:
        """Each fold and its model, or nothing if the subject needs ordinary fits.

        The folds' training tables are empty, since they are never put together.
        """
        splits, recipe = self._arm.splits, self._arm.recipe
        steps = recipe.postprocess.model_dump(exclude_none=True)
        if splits.subjects != "others" or splits.subject_folds or steps:
            return []
        if recipe.predictor.name != "lda" or self._folds.between_subjects:
            return []
        found = []
        for fold, rows in self._folds.beside_pools(subject):
            if fold.trial not in self._pools:
                self._pools[fold.trial] = _Pool(rows, self._arm)
            if (model := self._pools[fold.trial].without(subject, fold.test)) is None:
                return []
            found.append((replace(fold, train=rows.take(slice(0))), model))
        return found


class _Pool:
    def __init__(self, rows: WindowTable, arm: Arm) -> None:
        self._rows, self._known = rows, lda_scatter(arm.recipe, rows)
        self._places = rows.frame.groupby("subject", observed=True).indices
        cuts = rows.frame.loc[rows.fingerprint != 0, ["fingerprint", "subject"]].drop_duplicates()
        self._holders: dict[int, set[str]] = {}
        for fingerprint, subject in cuts.itertuples(index=False):
            self._holders.setdefault(fingerprint, set()).add(subject)

    def without(self, subject: str, test: WindowTable) -> QuickLda | None:
        """None also if another subject holds a copy of a test cut: an ordinary fit reports it."""
        holders = (self._holders.get(each, set()) for each in np.unique(test.fingerprint).tolist())
        if self._known is None or any(own - {subject} for own in holders):
            return None
        (whole, classes), own = self._known, self._places[subject]
        others = whole.without(self._rows.values[own], classes.searchsorted(self._rows.labels[own]))
        return others and lda_of(others, classes, test)
