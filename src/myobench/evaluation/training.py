"""Fitting a recipe on training rows, with any tuning done inside them."""

import re
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.model_selection import ParameterGrid
from sklearn.pipeline import Pipeline

from myobench.config.recipes import Recipe
from myobench.errors import MyobenchError, UnsupportedError, flag, suggest
from myobench.evaluation.splits import inner_splits, training_groups
from myobench.evaluation.window_table import WindowTable
from myobench.models.pipeline import (
    Context,
    build_pipeline,
    estimator_errors,
    fit_pipeline,
    predict_pipeline,
)

TUNING_SPLITS = 3
SEARCHED = "transform1__n_components"
SEARCH_ROWS = 1200


def train_recipe(recipe: Recipe, train: WindowTable, seed: int) -> Pipeline:
    """The fitted chain from feature columns to the target. It is never handed a test row."""
    check_target(recipe, train.target.kind)
    train = train.with_truth().thinned(recipe.max_train_rows)
    outputs = train.truth.shape[1] if recipe.regressor else 1
    context = Context(train.columns, len(train.channels), train.rate, seed, outputs)
    pipeline = build_pipeline(recipe, context)
    if SEARCHED not in (grid := tuning_grid(recipe, pipeline)) and _lists_components(pipeline):
        pipeline.set_params(**{SEARCHED: _best_count(pipeline, train.thinned(SEARCH_ROWS))})
    if grid:
        pipeline.set_params(**_best_setting(pipeline, grid, train))
    return fit_rows(pipeline, train)


def check_target(recipe: Recipe, kind: str) -> None:
    """Refuse a classifier for a continuous target, and a regressor for classes."""
    if recipe.target_kind == kind:
        return
    if recipe.regressor:
        problem = f"the data have no continuous target. Name one with {flag('target')}"
    else:
        problem = (
            "the target is continuous. Use one with a regressor, such as recommended_regression"
        )
    raise UnsupportedError(
        f"the recipe has a {recipe.role}, but {problem}.", kind="wrong_target", option="recipe"
    )


def fit_rows(pipeline: Pipeline, rows: WindowTable, values: np.ndarray | None = None) -> Pipeline:
    return fit_pipeline(
        pipeline,
        rows.values if values is None else values,
        rows.truth,
        groups=training_groups(rows),
        subjects=rows.groups("subject"),
    )


def predict(pipeline: Pipeline, values: np.ndarray) -> np.ndarray:
    return predict_pipeline(pipeline, values)


def predict_table(pipeline: Pipeline, table: WindowTable) -> np.ndarray:
    """`predict` on the table's values, without holding those of a very large table at once."""
    return np.concatenate([predict(pipeline, values) for values in table.batches()])


def tuning_grid(recipe: Recipe, pipeline: Pipeline) -> dict[str, list[Any]]:
    """`C` means the classifier's or regressor's option; `pca.n_components` that of another step."""
    if not recipe.tune:
        return {}
    known = {key.replace("__", ".", 1): key for key in pipeline.get_params() if "__" in key}
    # A regressor may be wrapped, to scale its target or to fit each output.
    known |= {
        re.sub(r"(?<=^regressor\.)(regressor__|estimator__)+", "", n): k for n, k in known.items()
    }
    known |= {name.removeprefix(f"{recipe.role}."): key for name, key in known.items()}
    for name in recipe.tune.keys() - known.keys():
        raise MyobenchError(f"tune: the recipe has no option '{name}'. {suggest(name, known)}")
    return {known[name]: values for name, values in recipe.tune.items()}


def _best_setting(
    pipeline: Pipeline, grid: dict[str, list[Any]], train: WindowTable
) -> dict[str, Any]:
    settings = list(ParameterGrid(grid))
    # Steps ahead of the classifier are fitted once a split, unless they are tuned too.
    shared_front = len(pipeline) > 1 and all(
        key.startswith(f"{pipeline.steps[-1][0]}__") for key in grid
    )
    merits, target = np.zeros(len(settings)), train.target.trained_on(train.truth)
    for fitted, held in inner_splits(train, TUNING_SPLITS):
        inner, tuned = train.take(fitted), pipeline
        values, held_values = inner.values, train.values[held]
        if shared_front and not (values == values[0]).all():
            front, tuned = fit_rows(clone(pipeline[:-1]), inner), pipeline[-1:]
            values, held_values = front.transform(values), front.transform(held_values)
        for position, setting in enumerate(settings):
            model = fit_rows(clone(tuned).set_params(**setting), inner, values)
            merits[position] += target.merit(train.truth[held], predict(model, held_values))
    return settings[int(merits.argmax())]


def _lists_components(pipeline: Pipeline) -> bool:
    return hasattr(pipeline[0], "leading") and isinstance(pipeline[0].n_components, list)


def _best_count(pipeline: Pipeline, train: WindowTable) -> int:
    """Components are nested, so one decomposition a split serves every count. Ties go to fewer."""
    counts = sorted(pipeline[0].n_components)
    merits, target = np.zeros(len(counts)), train.target.trained_on(train.truth)
    for fitted, held in inner_splits(train, TUNING_SPLITS):
        inner, step = train.take(fitted), clone(pipeline[0])
        with estimator_errors():
            values, held_values = (
                step.fit_transform(inner.values),
                step.transform(train.values[held]),
            )
        for position, count in enumerate(counts):
            model = fit_rows(clone(pipeline[1:]), inner, step.leading(values, count))
            decided = predict(model, step.leading(held_values, count))
            merits[position] += target.merit(train.truth[held], decided)
    return counts[int(merits.argmax())]
