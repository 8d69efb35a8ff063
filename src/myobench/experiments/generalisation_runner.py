"""Kinds of split against each other, on the windows that all of them test."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

import numpy as np

from myobench.config.arms import Arm
from myobench.errors import UnsupportedError
from myobench.evaluation.compare import score
from myobench.evaluation.folds import Folds
from myobench.evaluation.runs import Outcome
from myobench.evaluation.task import Task, by_subject, omission


def generalisation(task: Task, arms: list[Arm]) -> Iterator[Outcome]:
    """The arms differ in their splits alone. The first split of each is used."""
    makers = [Folds(task, arm) for arm in arms]

    def work(subject: str) -> Iterator[Outcome]:
        folds = []
        for arm, maker in zip(arms, makers, strict=True):
            try:
                folds.append((arm, next(maker.of(subject))))
            except UnsupportedError as error:
                yield omission(subject, arm.condition, error)
        if not folds:
            return
        common = reduce(np.intersect1d, [fold.test.window for _, fold in folds])
        if not len(common):
            raise UnsupportedError("the splits have no test window in common")
        for arm, fold in folds:
            test = fold.test.take(np.isin(fold.test.window, common))
            yield score(task, arm, replace(fold, test=test))

    yield from by_subject(task.subjects, arms[0], work)
