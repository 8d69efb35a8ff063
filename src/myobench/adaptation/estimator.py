"""Any recipe as a scikit-learn classifier that can be calibrated."""

from copy import copy
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets

from myobench.adaptation.adapting import adapt
from myobench.adaptation.memory import Memory, features_of, fit_values, worth_keeping
from myobench.config.recipes import Recipe
from myobench.errors import MyobenchError, suggest
from myobench.evaluation.window_table import codes
from myobench.models.pipeline import predict_pipeline
from myobench.models.raw_windows import validated_windows


class Adaptive(ClassifierMixin, BaseEstimator):
    """A recipe's features and classifier on filtered windows, as (window, channel * sample).

    Parameters
    ----------
    recipe : a `myobench.config.recipes.Recipe`. Its filters have been applied already.
    n_channels, sampling_rate : of the windows.
    ring : how many of the first channels form a ring; 0 for none.

    Attributes
    ----------
    channels_ : the positions of those that are read. Calibration leaves out dead and noisy ones.
    finding_ : after `calibrate`, what had changed.
    """

    def __init__(
        self,
        recipe: Recipe,
        n_channels: int,
        sampling_rate: float,
        ring: int = 0,
        random_state: int = 0,
    ) -> None:
        self.recipe = recipe
        self.n_channels = n_channels
        self.sampling_rate = sampling_rate
        self.ring = ring
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike, groups: Any = None, subjects: Any = None) -> Self:
        """`groups` tells each window's repetition, and `subjects` whose it is."""
        windows, rate = validated_windows(self, X, fitting=True), self.sampling_rate
        check_classification_targets(y)
        self.classes_, labels = np.unique(np.asarray(y), return_inverse=True)
        facts = [0 * labels if f is None else codes(np.asarray(f)) for f in (groups, subjects)]
        whole = Memory(windows, labels, facts[0], facts[1], rate)
        values = features_of(windows, rate, self.recipe)
        self.pipeline_ = fit_values(self.recipe, values, whole, self.random_state)
        kept = worth_keeping(labels, windows[0].size)
        self.memory_ = Memory(windows[kept], labels[kept], facts[0][kept], facts[1][kept], rate)
        self.channels_ = list(range(self.n_channels))
        return self

    def calibrate(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        """A copy that suits today's windows `X`, with or without their labels `y`."""
        today, labels = validated_windows(self, X, fitting=False), None
        if y is not None:
            for name in np.setdiff1d(np.asarray(y), self.classes_):
                known = map(str, self.classes_)
                raise MyobenchError(
                    f"no movement '{name}' was trained. {suggest(str(name), known)}"
                )
            labels = np.searchsorted(self.classes_, np.asarray(y))
        adapted = adapt(self.recipe, self.memory_, today, labels, self.ring, self.random_state)
        calibrated = copy(self)
        calibrated.finding_ = adapted.finding
        if adapted.pipeline is not None:
            calibrated.pipeline_, calibrated.channels_ = (
                adapted.pipeline,
                adapted.finding.changes.live,
            )
        return calibrated

    def predict(self, X: ArrayLike) -> np.ndarray:
        windows = validated_windows(self, X, fitting=False)[:, self.channels_]
        values = features_of(windows, self.sampling_rate, self.recipe)
        return self.classes_[predict_pipeline(self.pipeline_, values)]
