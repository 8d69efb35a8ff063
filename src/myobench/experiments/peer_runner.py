"""Scores on the test rows, with a score from inside the training rows to choose by."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from myobench.config.arms import Arm
from myobench.evaluation.compare import score
from myobench.evaluation.folds import Folds
from myobench.evaluation.runs import Outcome
from myobench.evaluation.splits import inner_splits
from myobench.evaluation.task import Task, by_subject
from myobench.evaluation.training import TUNING_SPLITS, predict, train_recipe

VALIDATION_ROWS = 4000


def validated(task: Task, arms: list[Arm]) -> Iterator[Outcome]:
    def work(arm: Arm, folds: Folds, subject: str) -> Iterator[Outcome]:
        for fold in folds.of(subject):
            train, right = fold.train.thinned(VALIDATION_ROWS), []
            for fitted, held in inner_splits(train, TUNING_SPLITS):
                model = train_recipe(arm.recipe, train.take(fitted), task.seed)
                right.append(predict(model, train.values[held]) == train.labels[held])
            run, validation = score(task, arm, fold), 100 * float(np.concatenate(right).mean())
            yield replace(run, details=run.details | {"validation": validation})

    for arm in arms:
        folds = Folds(task, arm)
        yield from by_subject(folds.subjects, arm, partial(work, arm, folds))
