"""One recipe, one split, many sets of channels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from myobench.config.recipes import Recipe, Step
from myobench.evaluation.training import predict_table, train_recipe
from myobench.evaluation.window_table import WindowTable
from myobench.models.lda_subsets import (
    Discriminants,
    Scatter,
    discriminants_of,
    lda_decisions,
    scatter_of,
)
from myobench.models.linear_subsets import least_squares_values
from myobench.models.pipeline import SCALERS, classifier_options
from myobench.models.svm_subsets import shortcut_for, svm_decisions

Subset = tuple[int, ...]

LARGEST_VALUE = 1e15  # beyond, LIBSVM's single-precision kernel overflows; scikit-learn says so


def predict_subsets(
    recipe: Recipe, train: WindowTable, test: WindowTable, subsets: Sequence[Subset], seed: int
) -> list[np.ndarray]:
    """For each set of channels, the decisions on `test` of a model that saw those alone.

    LDA, SVM and least-squares recipes share their work among the sets. Other recipes, and sets on
    which rounding could change a decision, get a scikit-learn pipeline each.
    """
    shared = shared_decisions(recipe, train, test, subsets)
    return [
        plain_decisions(recipe, train, test, subset, seed) if decisions is None else decisions
        for subset, decisions in zip(subsets, shared, strict=True)
    ]


def plain_decisions(
    recipe: Recipe, train: WindowTable, test: WindowTable, subset: Subset, seed: int
) -> np.ndarray:
    model = train_recipe(recipe, train.keep_channels(subset), seed)
    return predict_table(model, test.keep_channels(subset))


def shared_decisions(
    recipe: Recipe, train: WindowTable, test: WindowTable, subsets: Sequence[Subset]
) -> list[np.ndarray | None]:
    """What `plain_decisions` would give, or None for each set that is left to it."""
    if recipe.regressor or not train.classes:
        return _shared_values(recipe, train.thinned(recipe.max_train_rows), test, subsets)
    name, options = recipe.predictor.name, classifier_options(recipe)
    machine = shortcut_for(options) if name == "svm" else None
    shares = _is_plain_lda(recipe) or (machine and not _has_more_steps(recipe))
    train = train.thinned(recipe.max_train_rows)
    classes, codes = np.unique(train.labels, return_inverse=True)
    if not shares or not (_ordinary(train, len(classes)) and _moderate(test)):
        return [None] * len(subsets)

    column_sets = _column_sets(train, subsets)
    if machine:
        fitted, tested = _scaled(recipe.scaling, train.values, test.values)
        decided = list(svm_decisions(machine, recipe.pca, fitted, codes, tested, column_sets))
    else:  # LDA divides each column by its spread, which undoes any scaler
        decided = lda_decisions(train.values, codes, test.values, column_sets)
    classes = classes.astype(np.int16)  # as they are stored; a sweep makes millions
    if classes[-1] == len(classes) - 1:
        return [None if each is None else each.astype(np.int16) for each in decided]
    return [None if each is None else classes[each] for each in decided]


def _column_sets(table: WindowTable, subsets: Sequence[Subset]) -> list[np.ndarray]:
    channels = np.array([column.channel for column in table.columns])
    members = np.zeros((len(subsets), len(table.channels)), bool)
    for row, subset in zip(members, subsets, strict=True):
        row[list(subset)] = True
    return [row.nonzero()[0] for row in members[:, channels]]


def _shared_values(
    recipe: Recipe, train: WindowTable, test: WindowTable, subsets: Sequence[Subset]
) -> list[np.ndarray | None]:
    """Least squares needs only the columns' products, which every set shares."""
    plain = recipe.regressor == Step(name="linear") and not (recipe.pca or _has_more_steps(recipe))
    if train.classes or not plain or any(column.channel is None for column in train.columns):
        return [None] * len(subsets)
    return least_squares_values(
        train.values, train.truth, test.values, _column_sets(train, subsets)
    )


@dataclass(frozen=True)
class QuickLda:
    """What scikit-learn's default LDA would decide, without the cost of its fit."""

    fitted: Discriminants
    classes_: np.ndarray

    def predict(self, values: np.ndarray) -> np.ndarray:
        return self.classes_[self.fitted.decisions(values)[0]]

    def predict_proba(self, values: np.ndarray) -> np.ndarray:
        return self.fitted.probabilities(values)


def lda_scatter(recipe: Recipe, train: WindowTable) -> tuple[Scatter, np.ndarray] | None:
    """The rows' scatter and their classes, if the recipe is a plain LDA that takes them all."""
    if not _is_plain_lda(recipe) or recipe.max_train_rows or not train.classes:
        return None
    classes, codes = np.unique(train.labels, return_inverse=True)
    return (scatter_of(train.values, codes), classes) if _ordinary(train, len(classes)) else None


def lda_of(scatter: Scatter, classes: np.ndarray, test: WindowTable) -> QuickLda | None:
    """None where rounding could change a decision, or scikit-learn would refuse the test rows."""
    columns = len(test.columns)
    if scatter.counts.sum() <= max(columns, 2 * len(classes) - 1) or not _moderate(test):
        return None
    fitted = discriminants_of(scatter, [np.arange(columns)])
    return QuickLda(fitted, classes) if fitted.regular and fitted.solved.all() else None


def quick_lda(recipe: Recipe, train: WindowTable, test: WindowTable) -> QuickLda | None:
    """Fit a plain LDA on all channels as a sweep would, or give None."""
    known = lda_scatter(recipe, train)
    return known and lda_of(*known, test)


def _has_more_steps(recipe: Recipe) -> bool:
    return bool(recipe.transforms or recipe.selection or recipe.tune or recipe.pca_rule)


def _is_plain_lda(recipe: Recipe) -> bool:
    if recipe.regressor:
        return False
    changed = classifier_options(recipe) or recipe.pca or _has_more_steps(recipe)
    return recipe.predictor.name == "lda" and not changed


def _ordinary(train: WindowTable, classes: int) -> bool:
    """Whether scikit-learn would take these rows as they are, without a word."""
    separate = all(column.channel is not None for column in train.columns)
    return 2 <= classes <= len(train) // 2 and separate and _moderate(train)


def _moderate(rows: WindowTable) -> bool:
    values = rows.values
    if not len(values) or values.dtype != np.float64:
        return False
    return bool(max(values.max(), -values.min()) < LARGEST_VALUE)


def _scaled(scaling: str, train: np.ndarray, test: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A scaler treats each column by itself, so one serves every set."""
    if scaling == "standard":
        mean, deviation = train.mean(axis=0), train.std(axis=0)
        if (deviation > 1e-9 * np.abs(mean)).all():  # else its rule for constant columns applies
            return (train - mean) / deviation, (test - mean) / deviation
    if scaling not in SCALERS:
        return train, test
    scaler = SCALERS[scaling]().fit(train)
    return scaler.transform(train), scaler.transform(test)
