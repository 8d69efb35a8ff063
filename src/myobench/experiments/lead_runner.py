"""The advised design, trained to predict the target some time after each window's end."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any

from myobench.config.arms import Arm
from myobench.evaluation.compare import score
from myobench.evaluation.folds import Folds
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.task import Task, by_subject
from myobench.experiments.headline import advised_arms


def ahead(
    task: Task, arms: list[Arm], headline: Mapping[str, Any], leads: Sequence[int], rate: float
) -> Iterator[Outcome]:
    """`leads` are in milliseconds."""

    def work(arm: Arm, channels: list[int], subject: str) -> Iterator[Run]:
        rows = partial(task.fresh_rows, recipe=arm.recipe, windows=arm.windows, channels=channels)
        load = cache(rows)
        for milliseconds in leads:
            condition = {"recipe": arm.condition["recipe"], "ahead_ms": milliseconds}
            changes = {"condition": condition, "lead": round(milliseconds * rate / 1000)}
            leading = arm.model_copy(update=changes)
            for fold in Folds(task, leading, load).of(subject):
                yield score(task, leading, fold)

    for arm, channels in advised_arms(task, arms, headline):
        yield from by_subject(Folds(task, arm).subjects, arm, partial(work, arm, channels))
