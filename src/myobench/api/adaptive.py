"""Any recipe as a scikit-learn classifier that can be calibrated."""

from copy import copy
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets

from myobench.adaptation.adapting import adapt
from myobench.adaptation.checking import refuse_mistaken
from myobench.adaptation.joining import reads_one_window
from myobench.adaptation.memory import Memory, features_of, table_of, worth_keeping
from myobench.adaptation.today import Today
from myobench.api.recipes import standalone
from myobench.errors import MyobenchError, suggest
from myobench.evaluation.training import train_recipe
from myobench.evaluation.window_table import codes
from myobench.models.pipeline import predict_pipeline
from myobench.models.raw_windows import validated_windows
from myobench.plugins import lending


class Adaptive(ClassifierMixin, BaseEstimator):
    """A recipe's features and classifier on filtered windows, as (window, channel * sample).

    Parameters
    ----------
    recipe
        A `Recipe`, or the name of a built-in one. The windows must have passed its filters
        already. Its post-processing is not applied.
    n_channels, sampling_rate
        The number of channels in a window, and their rate in Hz.
    ring
        How many of the first channels form a ring, or 0 for none.
    random_state
        The seed of the recipe's steps.

    Attributes
    ----------
    channels_
        The positions of the channels that are read. Calibration leaves out dead and noisy ones.
    finding_
        After `calibrate`, what had changed.
    doubt_
        After `calibrate`, why the old model was kept, or None.

    Examples
    --------
    >>> import myobench, numpy as np
    >>> levels = np.repeat([[1, 1], [9, 1], [1, 9]], 30, axis=0)  # of two channels
    >>> noise = np.random.default_rng(0).normal(size=(90, 2, 50))
    >>> X, y = (levels[:, :, None] * noise).reshape(90, -1), np.repeat(["rest", "a", "b"], 30)
    >>> model = myobench.Adaptive("hudgins_lda", n_channels=2, sampling_rate=200).fit(X, y)
    >>> model.calibrate(3 * X, y).score(3 * X, y)
    1.0
    """

    def __init__(
        self,
        recipe: Any,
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
        self.recipe_, self.objects_ = standalone(self.recipe)
        if not reads_one_window(self.recipe_):
            raise MyobenchError(
                "Adaptive classifies single windows of EMG. For a recipe with a memory, other "
                "sensors or a regressor, use myobench.train and Model.calibrate."
            )
        with lending(self.objects_):
            table = table_of(self.recipe_, features_of(windows, rate, self.recipe_), whole)
            self.pipeline_ = train_recipe(self.recipe_, table, self.random_state)
        kept = worth_keeping(labels, windows[0].size)
        self.memory_ = Memory(windows[kept], labels[kept], facts[0][kept], facts[1][kept], rate)
        self.channels_ = list(range(self.n_channels))
        return self

    def calibrate(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        """A copy that suits today's windows `X`, with or without their labels `y`.

        Give each capture's windows in order of time. The copy decides as this one does unless
        the calibrated recipe tests at least as well; its `doubt_` then says why.
        """
        windows, labels = validated_windows(self, X, fitting=False), None
        if y is not None:
            for name in np.setdiff1d(np.asarray(y), self.classes_):
                known = map(str, self.classes_)
                raise MyobenchError(
                    f"no movement '{name}' was trained. {suggest(str(name), known)}"
                )
            labels = np.searchsorted(self.classes_, np.asarray(y))
        today, old = Today.from_overlaps(windows, labels, self.sampling_rate), self._codes(windows)
        with lending(self.objects_):
            adapted = adapt(self.recipe_, self.memory_, today, old, self.ring, self.random_state)
        refuse_mistaken(adapted.finding.mistaken, self.classes_.tolist())
        calibrated = copy(self)
        calibrated.finding_, calibrated.doubt_ = adapted.finding, adapted.doubt
        if adapted.pipeline is not None:
            calibrated.pipeline_ = adapted.pipeline
            calibrated.channels_ = adapted.finding.changes.live
        return calibrated

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The movement of each window."""
        decided = self._codes(validated_windows(self, X, fitting=False))
        return self.classes_[decided]

    def _codes(self, windows: np.ndarray) -> np.ndarray:
        with lending(self.objects_):
            values = features_of(windows[:, self.channels_], self.sampling_rate, self.recipe_)
            return predict_pipeline(self.pipeline_, values)
