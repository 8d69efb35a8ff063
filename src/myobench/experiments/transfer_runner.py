"""Train on each level of a factor, and test on each."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from myobench.config.arms import Arm
from myobench.config.protocols import Splits
from myobench.datasets.pattern import natural_key
from myobench.errors import UnsupportedError
from myobench.evaluation.folds import Fold
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.splits import Mask, check_sides, make_splits
from myobench.evaluation.task import Task, by_subject
from myobench.evaluation.training import predict, train_recipe
from myobench.evaluation.window_table import WindowTable
from myobench.experiments.common.design import varied
from myobench.experiments.transfer import ALL


def transfer(task: Task, arms: list[Arm], factors: Sequence[str]) -> Iterator[Outcome]:
    """A run for each factor, training level and test level, within each subject."""
    for arm in (varied(each, {"factor": factor}) for each in arms for factor in factors):
        yield from by_subject(task.subjects, arm, partial(_cells, task, arm))


def _cells(task: Task, arm: Arm, subject: str) -> Iterator[Run]:
    rows, factor = task.rows(subject).with_truth(), arm.condition["factor"]
    levels = sorted(set(rows[factor].tolist()), key=natural_key)
    if len(levels) < 2:
        raise UnsupportedError(f"the subject was recorded at one level of {factor}")
    sides = {level: _halves(rows, factor, level, task.seed) for level in levels}
    trains = {level: train for level, (train, _) in sides.items()}
    everything = ALL if ALL not in levels else f"{ALL} levels"
    trains[everything] = np.any(list(trains.values()), axis=0)
    for trained, mask in trains.items():
        train, model = rows.take(mask), None
        for tested, (_, test_mask) in sides.items():
            if (mask & test_mask).any():
                continue
            fold = Fold(subject, 1, train, rows.take(test_mask), trained, tested)
            check_sides(train, fold.test)
            if model is None:
                model = train_recipe(arm.recipe, train, task.seed)
            kind = {tested: "same", everything: ALL}.get(trained, "other")
            condition = arm.condition | {"train": trained, "test": tested}
            yield fold.run(condition, predict(model, fold.test.values), details={"kind": kind})


def _halves(rows: WindowTable, factor: str, level: str, seed: int) -> tuple[Mask, Mask]:
    """A level's training and test rows. One that cannot be split serves whole on either side."""
    try:
        (split,) = make_splits(rows, Splits(where={factor: [level]}), seed)
    except UnsupportedError:
        return rows[factor] == level, rows[factor] == level
    return split.train, split.test
