"""A model with a caller's own code in it. It predicts like any other, but JSON cannot hold it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline

from myobench.config.recipes import Recipe
from myobench.errors import MyobenchError
from myobench.evaluation.deciding import classifier_inputs
from myobench.evaluation.training import predict
from myobench.saved.freezing import freeze
from myobench.saved.model import Model


@dataclass(frozen=True)
class Fitted:
    """Stands in for a saved classifier or regressor, and for all the steps ahead of it."""

    pipeline: Pipeline
    labels: np.ndarray  # the pipeline's label for each of the model's classes

    @property
    def HAS_PROBABILITIES(self) -> bool:
        return hasattr(self.pipeline, "predict_proba")

    def answer(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        scores = self.scores(rows)
        if not self.HAS_PROBABILITIES:
            return scores, np.full(scores.shape, np.nan)
        return scores, self.probabilities(rows)

    def scores(self, rows: np.ndarray) -> np.ndarray:
        return (predict(self.pipeline, rows)[:, None] == self.labels).astype(float)

    def probabilities(self, rows: np.ndarray) -> np.ndarray:
        return self.pipeline.predict_proba(rows)

    def predict(self, rows: np.ndarray) -> np.ndarray:
        return predict(self.pipeline, rows)

    def seen(self, rows: np.ndarray) -> np.ndarray:
        return classifier_inputs(self.pipeline, rows)


def unsaved_model(pipeline: Pipeline, labels: np.ndarray, **parts: Any) -> Model:
    """Unchecked, since the checks admit only what a file may hold."""
    stand_in, steps = Fitted(pipeline, labels), parts["postprocess"]
    if (steps.reject_below or steps.filter) and not stand_in.HAS_PROBABILITIES:
        key = "reject_below" if steps.reject_below else "the probability filter"
        raise MyobenchError(
            f"{key} needs a classifier with `predict_proba`. Remove it.",
            kind="no_probabilities",
            option="recipe",
        )
    role = "regressor" if parts.get("outputs") else "classifier"
    parts |= {"transforms": [], role: stand_in}
    return Model.model_construct(**parts)


def model_of(
    recipe: Recipe, pipeline: Pipeline, labels: np.ndarray, savable: bool, parts: dict[str, Any]
) -> Model:
    """`parts` are all but the fitted ones."""
    if not savable:
        return unsaved_model(pipeline, labels, **parts)
    outputs = parts.get("outputs")
    transforms, last = freeze(recipe, pipeline, len(outputs.names) if outputs else 0)
    return Model.model_validate(parts | {"transforms": transforms, recipe.role: last})
