"""Calibration for what one window's EMG does not describe: a memory, sensors, or angles and forces.

No placement is searched for. Today's rows of features join those of training, or replace them.
"""

from dataclasses import dataclass, field

import numpy as np
from sklearn.pipeline import Pipeline

from myobench.adaptation.checking import Check, Doubt, exchanged_labels
from myobench.adaptation.today import HELD_BACK
from myobench.adaptation.transport import TODAY_SHARE
from myobench.config.recipes import Recipe
from myobench.evaluation.training import predict, train_recipe
from myobench.evaluation.window_table import WindowTable, join

FEWEST_TESTED = 3  # windows


@dataclass(frozen=True, eq=False)
class Joined:
    doubt: Doubt | None = None
    check: Check | None = None  # balanced accuracies, or R² in percent
    pipeline: Pipeline | None = None  # None keeps the old one
    table: WindowTable | None = None  # what it was fitted on
    mistaken: dict[int, int] = field(default_factory=dict)


def reads_one_window(recipe: Recipe) -> bool:
    """Whether a window's EMG alone decides a class, as the search for a placement requires."""
    return not (recipe.regressor or recipe.memory or recipe.other_kinds)


def join_today(
    recipe: Recipe, trained: WindowTable, today: WindowTable, old: np.ndarray, seed: int
) -> Joined:
    """`old` is what the present model gives for each of today's rows, all of which have a truth."""
    if today.classes and (mistaken := exchanged_labels(old, today.labels)):
        return Joined(Doubt.CONTRADICTED, mistaken=mistaken)
    fit, test = _hold_back(today)
    if not fit.any() or test.sum() < FEWEST_TESTED:
        return Joined(Doubt.TOO_LITTLE)
    target, truth = trained.target.trained_on(trained.truth), today.truth[test]
    metric, scale = ("balanced_accuracy", 1) if today.classes else ("r2", 100)

    def tried(alone: bool) -> Check:
        trial = train_recipe(recipe, _rows(trained, today.take(fit), alone), seed)
        decided = (old[test], predict(trial, today.values[test]))
        before, after = (scale * target.score(truth, each, metric) for each in decided)
        if not today.classes:
            return Check(before, after, None)
        return Check(
            before, after, target.score(trained.truth, predict(trial, trained.values), metric)
        )

    # A few seconds cannot stand for every class, but a target's range is soon covered.
    checks = {alone: tried(alone) for alone in ([False] if today.classes else [False, True])}
    alone = max(checks, key=lambda alone: checks[alone].new)
    if not (checks[alone].passed and checks[alone].new > 0):
        return Joined(Doubt.NOT_BETTER, checks[alone])
    table = _rows(trained, today, alone)
    return Joined(None, checks[alone], train_recipe(recipe, table, seed), table)


def _rows(trained: WindowTable, today: WindowTable, alone: bool) -> WindowTable:
    if alone:
        return today
    copies = max(1, round(len(trained) * TODAY_SHARE / (1 - TODAY_SHARE) / len(today)))
    return join([trained, *[today] * copies])


def _hold_back(today: WindowTable) -> tuple[np.ndarray, np.ndarray]:
    """Marks the rows to fit on and to test on: the start and the end of each labelled stretch."""
    sizes = today.stretches()
    changes = np.diff(np.repeat(np.arange(len(sizes)), sizes)) != 0
    if today.classes:
        changes |= np.diff(today.labels) != 0
    fit, test = np.zeros((2, len(today)), bool)
    for own in np.split(np.arange(len(today)), np.flatnonzero(changes) + 1):
        start = today.offset[own]
        first = start[min(len(own) - 1, round((1 - HELD_BACK) * len(own)))]
        fit[own], test[own] = start + today.length <= first, start >= first
    return fit, test
