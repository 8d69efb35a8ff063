"""A model's fitted parts, from a table of training windows. `train` and `calibrate` share this."""

from typing import Any

import numpy as np
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.pipeline import Pipeline

from myobench.config.recipes import Recipe
from myobench.errors import MyobenchError, flag
from myobench.evaluation.deciding import Decider
from myobench.evaluation.targets import Continuous
from myobench.evaluation.training import predict
from myobench.evaluation.window_table import WindowTable
from myobench.saved.chain_parts import ChangeRates, Guard, Outputs
from myobench.saved.custom_model import model_of
from myobench.saved.model import FITTED, Model

CHECKED_ROWS = 500
TOLERATED_SHARE = 0.01  # of rows that the saved form may decide otherwise: ties, and rounding
TOLERATED_ERROR = 1e-4  # of a continuous target's range


def fitted_model(
    recipe: Recipe,
    pipeline: Pipeline,
    train: WindowTable,
    parts: dict[str, Any],
    savable: bool = True,
    background: np.ndarray | None = None,
) -> Model:
    """The model around a pipeline, with the guard, the filter and the range fitted on `train`.

    Parameters
    ----------
    pipeline : fitted on `train`, whose classes must be the model's.
    parts : the model's other fields. `dict(model)` will do, since the fitted ones are replaced.
    background : (window, column) features of signal in which nothing should move.
    """
    if isinstance(pipeline[-1], DummyClassifier | DummyRegressor):
        raise MyobenchError(
            f"{'+'.join(parts['signal'].channels)} of {parts['origin'].subject} is flat. Use "
            f"other {flag('channels')}.",
            kind="flat",
            option="channels",
        )
    parts = {key: part for key, part in parts.items() if key not in FITTED}
    if isinstance(target := train.target, Continuous):
        low, high = train.truth.min(axis=0), train.truth.max(axis=0)
        names, units = list(target.names), list(target.units)
        parts["outputs"] = Outputs(names=names, units=units, low=low, high=high)
    else:
        decider = Decider(pipeline, train, parts["training"].rest, background=background)
        parts["postprocess"] = parts["postprocess"].model_copy(
            update={
                "guard": Guard.of(decider.guard(recipe.postprocess)),
                "filter": ChangeRates.of(decider.rates(recipe.postprocess)),
            }
        )
    model = model_of(recipe, pipeline, np.arange(len(train.classes)), savable, parts)
    if savable:
        _check_agreement(model, recipe, pipeline, train.thinned(CHECKED_ROWS).values)
    return model


def _check_agreement(model: Model, recipe: Recipe, pipeline: Pipeline, rows: np.ndarray) -> None:
    """An option that the saved form does not follow must not change decisions in silence."""
    expected = predict(pipeline, rows)
    if outputs := model.outputs:
        expected = expected.clip(outputs.low, outputs.high)
        tolerance = TOLERATED_ERROR * (outputs.high - outputs.low)
        differing = np.sum(~np.isclose(model.regress(rows), expected, 1e-5, tolerance).all(axis=1))
    else:
        differing = np.sum(model.classify(rows) != expected)
    if differing > max(1, TOLERATED_SHARE * len(rows)):
        raise MyobenchError(
            f"recipes.{model.origin.recipe}: saved, the {recipe.role} '{recipe.predictor.name}' "
            f"would decide {differing} of {len(rows)} training windows otherwise. Try its default "
            "options.",
            kind="unsavable",
            option="recipe",
        )
