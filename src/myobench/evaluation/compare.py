"""The plain experiment: fit each arm on each split of each subject, and keep the predictions."""

import time
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias
from weakref import WeakKeyDictionary

from sklearn.pipeline import Pipeline

from myobench.config.arms import Arm
from myobench.config.recipes import Recipe
from myobench.errors import UnsupportedError
from myobench.evaluation.folds import Fold, Folds, TooFewRepetitionsError
from myobench.evaluation.other_subjects import SubtractingLda
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.subsets import QuickLda, quick_lda
from myobench.evaluation.task import Task, omission, with_progress
from myobench.evaluation.training import predict_table, train_recipe, tuning_grid
from myobench.evaluation.window_table import WindowTable
from myobench.plugins import load

Fitted: TypeAlias = Pipeline | QuickLda
Extra = Callable[[Arm, Fold, Fitted, Run], Run]


def compare(task: Task, arms: list[Arm], extra: Extra | None = None) -> Iterator[Outcome]:
    """A run for each arm, subject and split. `extra` may add to each what its model can tell."""
    for arm in arms:
        task.check_features(arm.recipe, arm.windows)
        folds, scorer = Folds(task, arm), _Scorer(task, arm, extra)
        subtracting = SubtractingLda(folds, arm)
        for subject in with_progress(folds.subjects, "subjects"):
            try:
                began = time.process_time()
                if quick := subtracting.fitted(subject):
                    seconds = (time.process_time() - began) / len(quick)
                    yield from [scorer.run(fold, model, seconds) for fold, model in quick]
                else:
                    yield from [scorer.fit_and_run(fold) for fold in folds.of(subject)]
            except TooFewRepetitionsError:
                continue
            except UnsupportedError as error:
                yield omission(subject, arm.condition, error)


def score(task: Task, arm: Arm, fold: Fold) -> Run:
    """Fit the arm's recipe on the fold's training rows, and predict its test rows."""
    return _Scorer(task, arm).fit_and_run(fold)


class _Scorer:
    """Fits once for each training table, which the subjects of one fold share."""

    def __init__(self, task: Task, arm: Arm, extra: Extra | None = None) -> None:
        self._arm, self._seed, self._extra = arm, task.seed, extra
        self._fitted: WeakKeyDictionary[WindowTable, tuple[Fitted, float]] = WeakKeyDictionary()

    def fit_and_run(self, fold: Fold) -> Run:
        recipe, train = self._arm.recipe, fold.train
        if train not in self._fitted:
            for path in recipe.estimator_paths():
                load(path)  # so that the first fit's time holds no import
            began = time.process_time()
            model: Fitted | None = quick_lda(recipe, train, fold.test)
            if model is None:
                began = time.process_time()
                model = train_recipe(recipe, train, self._seed)
            self._fitted[train] = model, time.process_time() - began
        return self.run(fold, *self._fitted[train])

    def run(self, fold: Fold, model: Fitted, fit_seconds: float) -> Run:
        arm, began = self._arm, time.process_time()
        if isinstance(model, QuickLda):
            predicted = model.predict(fold.test.values)
        else:
            predicted = predict_table(model, fold.test)
        seconds = {"fit": fit_seconds, "predict": time.process_time() - began}
        details = {"inputs": len(fold.train.columns)}
        if not isinstance(model, QuickLda):
            details = describe(model, arm.recipe, fold.train)
        run = fold.run(arm.condition, predicted, details=details, seconds=seconds)
        return self._extra(arm, fold, model, run) if self._extra else run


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
