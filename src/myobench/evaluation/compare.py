"""The plain experiment: fit each arm on each split of each subject, and keep the predictions."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

from sklearn.pipeline import Pipeline

from myobench.config.arms import Arm
from myobench.config.recipes import Recipe
from myobench.errors import UnsupportedError
from myobench.evaluation.folds import Fold, Folds, TooFewRepetitionsError
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.subsets import quick_lda
from myobench.evaluation.task import Task, omission, with_progress
from myobench.evaluation.training import predict, train_recipe, tuning_grid
from myobench.evaluation.window_table import WindowTable
from myobench.plugins import load


def compare(task: Task, arms: list[Arm]) -> Iterator[Outcome]:
    for arm in arms:
        task.check_features(arm.recipe, arm.windows)
        folds = Folds(task, arm)
        for subject in with_progress(folds.subjects, "subjects"):
            try:
                yield from [score(task, arm, fold) for fold in folds.of(subject)]
            except TooFewRepetitionsError:
                continue
            except UnsupportedError as error:
                yield omission(subject, arm.condition, error)


def score(task: Task, arm: Arm, fold: Fold) -> Run:
    for path in arm.recipe.estimator_paths():
        load(path)  # so that the first fit's time holds no import
    began, model = time.process_time(), None
    if not (decide := quick_lda(arm.recipe, fold.train, fold.test)):
        began = time.process_time()
        model = train_recipe(arm.recipe, fold.train, task.seed)
        decide = partial(predict, model, fold.test.values)
    fitted = time.process_time()
    predicted = decide()
    seconds = {"fit": fitted - began, "predict": time.process_time() - fitted}
    details = {"inputs": len(fold.train.columns)}
    if model is not None:
        details = describe(model, arm.recipe, fold.train)
    return fold.run(arm.condition, predicted, details=details, seconds=seconds)


def describe(model: Pipeline, recipe: Recipe, train: WindowTable) -> dict[str, Any]:
    """What was learnt, as far as a table needs it."""
    details: dict[str, Any] = {"inputs": len(train.columns)}
    steps = model.named_steps
    if recipe.max_train_rows and len(train) > recipe.max_train_rows:
        details["thinned_to"] = recipe.max_train_rows
    if "pca" in steps:
        details["components"] = int(steps["pca"].n_components_)
    if hasattr(steps.get("selection"), "get_support") and not recipe.transforms:
        details["selected"] = [
            [
                f"{column.feature} {column.part}".strip(),
                "all" if column.channel is None else train.channels[column.channel],
                bool(kept),
            ]
            for column, kept in zip(train.columns, steps["selection"].get_support(), strict=True)
        ]
    if recipe.tune and not (train.values == train.values[0]).all():
        chosen = model.get_params()
        details["tuned"] = {key: chosen[key] for key in tuning_grid(recipe, model)}
    if hasattr(steps.get("transform1"), "leading"):
        details["wavelet_components"] = steps["transform1"].components_.shape[1]
    if hasattr(last := model[-1], "levelled_off_"):
        details |= {"steps": last.steps_, "levelled_off": last.levelled_off_}
    if getattr(model[-1], "fit_status_", 0):
        details["unconverged"] = True
    return details
