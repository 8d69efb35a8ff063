"""The design question: how few electrodes and how short a window are enough?"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from myobench.config.arms import Arm
from myobench.config.protocols import Splits
from myobench.config.recipes import Recipe
from myobench.evaluation.runs import Omission, Outcome, Run
from myobench.evaluation.sweep import best_by_size, score_subsets, sweep
from myobench.evaluation.task import Task

SHARED_VALUES = 2**24  # of features, which every split would otherwise compute again


def design(
    task: Task,
    arms: list[Arm],
    screening: dict[str, Any],
    exhaustive_up_to: int,
    search_up_to: int,
    metric: str = "accuracy",
) -> Iterator[Outcome]:
    """A quick recipe finds the best set of each size on validation rows; each arm scores it.

    Each split is screened apart, since its test rows are training rows of the others.
    """
    quick, task = Recipe.model_validate(screening), replace(task, room=SHARED_VALUES)
    for trial in count(1):
        screenings: dict[str, list[Outcome]] = {}
        for arm in (each.model_copy(update={"trial": trial}) for each in arms):
            if (key := arm.model_dump_json(include={"windows", "splits"})) not in screenings:
                screen = [arm.model_copy(update={"recipe": quick})]
                screenings[key] = list(sweep(task, screen, exhaustive_up_to, search_up_to, metric))
            if finalists := best_by_size(screenings[key], task.channels(), metric):
                yield from score_subsets(task, arm, finalists)
            elif trial == 1:
                yield from [each for each in screenings[key] if isinstance(each, Omission)] or [
                    Omission(subject, arm.condition, "the training rows are too few to choose on")
                    for subject in task.subjects
                ]
        ran = [each for own in screenings.values() for each in own if isinstance(each, Run)]
        if not ran or all(_has_one_split(arm.splits) or arm.splits.count == trial for arm in arms):
            return


def _has_one_split(splits: Splits) -> bool:
    """Spares a search for a second split where there can be none."""
    return not splits.each and (splits.kind == "first_half" or len(splits.train) == 1)
