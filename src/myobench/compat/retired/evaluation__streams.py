"""Released names of `myobench.evaluation.streams`."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from sklearn.pipeline import Pipeline

from myobench.config.arms import Arm
from myobench.config.datasets import Transitions
from myobench.config.recipes import Postprocess
from myobench.decisions.codes import REJECTED
from myobench.decisions.steps import ConfidenceRejection, MajorityVote
from myobench.decisions.transitions import make_automaton
from myobench.errors import UnsupportedError
from myobench.evaluation.training import predict
from myobench.features.extraction import extract
from myobench.models.pipeline import estimator_errors

Codes = NDArray[np.integer]


def slide(signal: np.ndarray, rate: float, arm: Arm) -> tuple[np.ndarray, Codes]:
    """The features of the arm's windows over a whole stretch, and each window's last sample."""
    length = arm.windows.length
    if not np.isfinite(signal).all():
        raise UnsupportedError("a continuous stretch has missing samples")
    starts = np.arange(0, len(signal) - length + 1, arm.windows.step or length)
    return extract(signal, starts, length, rate, arm.recipe.features).values, starts + length - 1


class Decisions:
    """A fitted model's answers to consecutive windows, ready for any post-processing.

    `stretches` counts the windows of each unbroken stretch; no step remembers across two.
    """

    def __init__(
        self, model: Pipeline, values: np.ndarray, classes: Sequence[str], stretches: Sequence[int]
    ) -> None:
        self._model, self._values, self._classes = model, values, classes
        self._cuts = np.cumsum(stretches)[:-1]
        self._plain = predict(model, values)
        self._probabilities: np.ndarray | None = None

    def after(self, steps: Postprocess, transitions: Transitions | None = None) -> Codes:
        decisions = self._confident(steps.reject_below) if steps.reject_below else self._plain
        parts = np.split(decisions, self._cuts)
        if steps.vote:
            parts = list(map(MajorityVote(steps.vote).run, parts))
        if steps.automaton:
            automaton = make_automaton(steps.automaton, transitions, self._classes)
            parts = list(map(automaton.run, parts))
        return np.concatenate(parts)

    def _confident(self, threshold: float) -> Codes:
        if not hasattr(self._model, "predict_proba"):
            raise UnsupportedError("rejection needs a classifier that gives probabilities")
        if self._probabilities is None:
            with estimator_errors():
                self._probabilities = self._model.predict_proba(self._values)
        chosen = ConfidenceRejection(threshold).run(self._probabilities)
        # A class that did not train has no column.
        return np.where(chosen == REJECTED, REJECTED, self._model.classes_[chosen])
