"""The design question: how few electrodes and how short a window are enough?"""

from collections.abc import Iterator
from typing import Any

from myobench.config.arms import Arm
from myobench.config.protocols import Windows
from myobench.config.recipes import Recipe
from myobench.evaluation.runs import Omission, Outcome
from myobench.evaluation.sweep import best_by_size, score_subsets, sweep
from myobench.evaluation.task import Task


def design(
    task: Task,
    arms: list[Arm],
    screening: dict[str, Any],
    exhaustive_up_to: int,
    search_up_to: int,
    metric: str = "accuracy",
) -> Iterator[Outcome]:
    """A quick recipe finds the best set of each size on validation rows; each arm scores it."""
    quick = Recipe.model_validate(screening)
    screenings: dict[tuple[Windows, str], list[Outcome]] = {}
    for arm in arms:
        if (key := (arm.windows, arm.splits.model_dump_json())) not in screenings:
            screen = arm.model_copy(update={"recipe": quick})
            screenings[key] = list(sweep(task, [screen], exhaustive_up_to, search_up_to, metric))
        if finalists := best_by_size(screenings[key], task.channels(), metric):
            yield from score_subsets(task, arm, finalists)
            continue
        yield from [outcome for outcome in screenings[key] if isinstance(outcome, Omission)] or [
            Omission(subject, arm.condition, "the training rows are too few to choose on")
            for subject in task.subjects
        ]
