"""Scores of each repetition's first second, and of the rest of it, beside the whole."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from myobench.config.arms import Arm
from myobench.evaluation.folds import own_folds
from myobench.evaluation.runs import Outcome
from myobench.evaluation.task import Task, by_subject
from myobench.evaluation.training import predict, train_recipe


def with_onsets(task: Task, arms: list[Arm]) -> Iterator[Outcome]:
    def work(arm: Arm, subject: str) -> Iterator[Outcome]:
        for fold in own_folds(task.rows(subject), arm, task.seed):
            decided = predict(train_recipe(arm.recipe, fold.train, task.seed), fold.test.values)
            early = fold.test.offset < fold.test.rate
            for name, own in (("whole", early | True), ("first_second", early), ("later", ~early)):
                if own.any():
                    part = replace(fold, test=fold.test.take(own))
                    yield part.run(arm.condition | {"part": name}, decided[own])

    for arm in arms:
        yield from by_subject(task.subjects, arm, partial(work, arm))
