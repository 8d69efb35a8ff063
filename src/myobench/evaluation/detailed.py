"""The plain experiment, with each decision's probabilities and the scores after post-processing."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from myobench.config.arms import Arm
from myobench.config.datasets import Transitions
from myobench.decisions.codes import REJECTED
from myobench.decisions.continuous import ValueChain
from myobench.errors import MyobenchError
from myobench.evaluation.compare import Fitted, compare
from myobench.evaluation.deciding import Decider
from myobench.evaluation.folds import Fold
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.subsets import QuickLda
from myobench.evaluation.task import Task
from myobench.evaluation.training import train_recipe
from myobench.models.pipeline import estimator_errors


def compare_in_detail(
    task: Task, arms: list[Arm], rest: str | None, transitions: Mapping[str, Any] | None
) -> Iterator[Outcome]:
    """A recipe with a guard also reads the signal of its filters, for background captures."""
    allowed = Transitions(**transitions) if transitions else None
    return compare(task, arms, partial(_in_detail, task, rest, allowed))


def _in_detail(
    task: Task,
    rest: str | None,
    transitions: Transitions | None,
    arm: Arm,
    fold: Fold,
    model: Fitted,
    run: Run,
) -> Run:
    steps = arm.recipe.postprocess
    if not run.continuous:
        run = replace(run, probabilities=_probabilities(model, fold))
    if not steps.model_dump(exclude_none=True):
        return run
    more: dict[str, float] = {}
    if run.continuous:
        low, high = fold.train.truth.min(axis=0), fold.train.truth.max(axis=0)
        chain = ValueChain(low, high, steps.smoothing, steps.dead_band)
        decided = chain.run(run.predicted, fold.test.stretches())
    else:
        if isinstance(model, QuickLda):
            model = train_recipe(arm.recipe, fold.train, task.seed)
        decider = Decider(model, fold.train, rest, transitions, _background(task, arm, fold))
        try:
            decided = decider.decide(fold.test, steps).movements
        except MyobenchError as error:
            return replace(run, details=run.details | {"not_postprocessed": str(error)})
        more["rejected"] = 100 * float(np.mean(decided == REJECTED))
        if rest in run.classes:
            decided = np.where(decided == REJECTED, run.classes.index(rest), decided)
    scores = {key: run.target.score(run.truth, decided, key) for key in run.target.metrics}
    return replace(run, details=run.details | {"postprocessed": scores | more})


def _probabilities(model: Fitted, fold: Fold) -> np.ndarray | None:
    """(window, class), with 0 for a class that did not train."""
    if not (hasattr(model, "predict_proba") and hasattr(model, "classes_")):
        return None
    table = np.zeros((len(fold.test), len(fold.test.classes)), np.float32)
    with estimator_errors():
        table[:, model.classes_] = model.predict_proba(fold.test.values)
    return table


def _background(task: Task, arm: Arm, fold: Fold) -> np.ndarray | None:
    """The features of the background captures, which are stored with each subject."""
    if not arm.recipe.postprocess.guard:
        return None
    subject = str(fold.train.subject[0])
    flags = task.signal(subject, arm.recipe.filters).get("capture_background")
    if flags is None or not flags.any():
        return None
    windows = arm.windows.model_copy(update={"through": "captures", "skip": 0})
    rows = task.fresh_rows(subject, arm.recipe, windows)
    return rows.values[rows["background"]]
