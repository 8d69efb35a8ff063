"""A model with a caller's own code in it. It predicts like any other, but no file can hold it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline

from myobench.config.recipes import Recipe
from myobench.errors import MyobenchError
from myobench.evaluation.training import predict
from myobench.saved.freezing import freeze
from myobench.saved.model import Model


@dataclass(frozen=True)
class Fitted:
    """Stands in for a saved classifier, and for all the steps ahead of it."""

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


def unsaved_model(pipeline: Pipeline, labels: np.ndarray, **parts: Any) -> Model:
    """Unchecked, since the checks admit only what a file may hold."""
    stand_in: Any = Fitted(pipeline, labels)
    if parts["postprocess"].reject_below and not stand_in.HAS_PROBABILITIES:
        raise MyobenchError("reject_below needs a classifier with `predict_proba`. Remove it.")
    return Model.model_construct(transforms=[], classifier=stand_in, **parts)


def model_of(
    recipe: Recipe, pipeline: Pipeline, labels: np.ndarray, savable: bool, parts: dict[str, Any]
) -> Model:
    """`parts` are all but the fitted ones."""
    if not savable:
        return unsaved_model(pipeline, labels, **parts)
    transforms, classifier = freeze(recipe, pipeline)
    return Model(transforms=transforms, classifier=classifier, **parts)
