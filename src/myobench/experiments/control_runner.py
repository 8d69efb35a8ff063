"""Vote and rejection, within each test repetition."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from myobench.config.arms import Arm
from myobench.config.datasets import Transitions
from myobench.config.recipes import Postprocess
from myobench.errors import UnsupportedError
from myobench.evaluation.deciding import Decider
from myobench.evaluation.folds import Folds
from myobench.evaluation.runs import Outcome
from myobench.evaluation.task import Task, by_subject, omission
from myobench.evaluation.training import train_recipe


def postprocessed(
    task: Task,
    arms: list[Arm],
    variants: dict[str, Any],
    rest: str | None,
    transitions: dict[str, Any] | None,
) -> Iterator[Outcome]:
    matrix = Transitions(**transitions) if transitions else None

    def work(arm: Arm, subject: str) -> Iterator[Outcome]:
        for fold in Folds(task, arm).of(subject):
            model = train_recipe(arm.recipe, fold.train, task.seed)
            decider = Decider(model, fold.train, rest, matrix)
            answers = decider.answers(fold.test, stretches := fold.recordings)
            for name, steps in variants.items():
                condition = arm.condition | {"postprocess": name}
                try:
                    decided = decider.decide(answers, Postprocess(**steps)).movements
                except UnsupportedError as error:
                    yield omission(subject, condition, error)
                    continue
                yield fold.run(condition, decided, details={"stretches": stretches, "rest": rest})

    for arm in arms:
        yield from by_subject(task.subjects, arm, partial(work, arm))
