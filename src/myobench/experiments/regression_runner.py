"""The peer of a regression: features and a regressor, both chosen inside the training rows."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from myobench.config.arms import Arm
from myobench.config.recipes import Recipe
from myobench.errors import UnsupportedError
from myobench.evaluation.compare import score
from myobench.evaluation.folds import Fold, Folds
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.splits import inner_splits
from myobench.evaluation.task import Task, by_subject
from myobench.evaluation.training import TUNING_SPLITS, predict, train_recipe

VALIDATION_ROWS = 1200


def chosen(
    task: Task,
    arms: list[Arm],
    condition: str,
    features: Sequence[list[Any]],
    models: Mapping[str, Mapping[str, Any]],
) -> Iterator[Outcome]:
    """Each arm gives the filters, windows and splits. `models` are changes to its recipe."""

    def work(arm: Arm, subject: str) -> Iterator[Run]:
        best: dict[int, tuple[float, Fold, Recipe, dict[str, str]]] = {}  # by split
        for group in features:
            front = arm.recipe.but(features=group, scaling="standard")
            load = partial(task.fresh_rows, recipe=front, windows=arm.windows)
            with suppress(UnsupportedError):  # such as windows too short for this group
                for fold in Folds(task, arm, load).of(subject):
                    for name, changes in models.items():
                        merit = _validation(recipe := front.but(**changes), fold, task.seed)
                        if fold.trial not in best or merit > best[fold.trial][0]:
                            named = {"features": "+".join(map(str, group)), "regressor": name}
                            best[fold.trial] = merit, fold, recipe, named
        if not best:
            raise UnsupportedError("the training rows are too few to choose on")
        for _, fold, recipe, named in best.values():
            run = score(task, arm.model_copy(update={"recipe": recipe}), fold)
            yield replace(run, details=named)

    for arm in arms:
        renamed = arm.model_copy(update={"condition": arm.condition | {"recipe": condition}})
        yield from by_subject(task.subjects, renamed, partial(work, renamed))


def _validation(recipe: Recipe, fold: Fold, seed: int) -> float:
    train = fold.train.thinned(VALIDATION_ROWS)
    *_, (fitted, held) = inner_splits(train, TUNING_SPLITS)
    predicted = predict(train_recipe(recipe, train.take(fitted), seed), train.values[held])
    return train.target.trained_on(train.truth).merit(train.truth[held], predicted)
