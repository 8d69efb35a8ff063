"""What a model predicts: classes or continuous values. Each owns its scores and its chance."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from myobench.errors import UnsupportedError

Array = NDArray[Any]

NO_CLASS = -1  # the truth of an unlabelled window


@dataclass(frozen=True)
class Classes:
    """Movements. Truths and predictions are positions in `names`, and scores are in percent."""

    names: tuple[str, ...]

    kind: ClassVar[str] = "classes"
    metrics: ClassVar[tuple[str, ...]] = ("accuracy", "balanced_accuracy")  # the first one leads
    perfect: ClassVar[float] = 100

    def known(self, truth: Array) -> NDArray[np.bool_]:
        """Which windows have a truth."""
        return truth != NO_CLASS

    def varies(self, truth: Array) -> bool:
        """Whether there is anything to learn."""
        return bool(len(truth) and truth.min() < truth.max())

    def check_varies(self, truth: Array) -> None:
        """Refuse training rows with nothing to learn."""
        if not self.varies(truth):
            raise UnsupportedError("the training rows hold fewer than two movements")

    def trained_on(self, truth: Array) -> Self:
        """The target as a model of these training rows knows it."""
        return self

    def score(self, truth: Array, predicted: Array, metric: str = "accuracy") -> float:
        """`accuracy`, or `balanced_accuracy`: the mean of the classes' recalls."""
        if metric == "accuracy":
            return 100 * int(np.count_nonzero(truth == predicted)) / len(truth)
        totals, hits = np.bincount(truth), np.bincount(truth, truth == predicted)
        return float(100 * np.mean(hits[totals > 0] / totals[totals > 0]))

    def chance(self, truth: Array, metric: str = "accuracy") -> float:
        """The best score of always giving one answer."""
        totals = np.bincount(truth)
        if metric == "accuracy":
            return float(100 * (totals.max() / totals.sum()))
        return float(100 * (1 / np.count_nonzero(totals)))

    def merit(self, truth: Array, predicted: Array) -> float:
        """What tuning adds up over its splits, and makes largest: the right decisions."""
        return float(np.count_nonzero(truth == predicted))


@dataclass(frozen=True)
class Continuous:
    """Angles, forces and the like. Truths and predictions are (window, output), in `units`.

    `mean` and `spread` are those of the training rows, once `trained_on` has seen them.
    """

    names: tuple[str, ...]
    units: tuple[str, ...]
    mean: tuple[float, ...] = ()
    spread: tuple[float, ...] = ()

    kind: ClassVar[str] = "continuous"
    metrics: ClassVar[tuple[str, ...]] = ("r2", "rmse", "mae", "correlation")
    perfect: ClassVar[float] = 1

    def known(self, truth: Array) -> NDArray[np.bool_]:
        """Which windows have a value for every output."""
        return np.asarray(np.isfinite(truth).all(axis=1))

    def varies(self, truth: Array) -> bool:
        """Whether there is anything to learn."""
        return bool(len(truth) and np.ptp(truth, axis=0).any())

    def check_varies(self, truth: Array) -> None:
        """Refuse training rows with nothing to learn."""
        if not self.varies(truth):
            raise UnsupportedError("the target does not vary in the training rows")

    def trained_on(self, truth: Array) -> Self:
        """The target with the mean and the spread of these training rows."""
        mean, spread = truth.mean(axis=0).tolist(), truth.std(axis=0).tolist()
        return replace(self, mean=tuple(mean), spread=tuple(spread))

    def by_output(self, truth: Array, predicted: Array, metric: str = "r2") -> Array:
        """The score of each output. R² and the correlation are NaN where the truth is constant."""
        truth, predicted = np.asarray(truth, float), np.asarray(predicted, float)
        errors = predicted - truth
        if metric == "rmse":
            return np.sqrt(np.mean(errors**2, axis=0))
        if metric == "mae":
            return np.mean(np.abs(errors), axis=0)
        deviations = truth - truth.mean(axis=0)
        variance = np.where(np.ptp(truth, axis=0) > 0, np.mean(deviations**2, axis=0), np.nan)
        if metric == "r2":
            return 1 - np.mean(errors**2, axis=0) / variance
        # A constant prediction follows nothing, so its correlation is 0.
        spread = np.where(np.ptp(predicted, axis=0) > 0, predicted.std(axis=0), np.inf)
        covariance = np.mean(deviations * (predicted - predicted.mean(axis=0)), axis=0)
        return covariance / (np.sqrt(variance) * spread)

    def score(self, truth: Array, predicted: Array, metric: str = "r2") -> float:
        """One of `metrics`, averaged over the outputs that have it."""
        scores = self.by_output(truth, predicted, metric)
        return float(np.nanmean(scores)) if not np.isnan(scores).all() else np.nan

    def chance(self, truth: Array, metric: str = "r2") -> float:
        """The score of always predicting the training mean."""
        return self.score(truth, np.broadcast_to(self.mean, truth.shape), metric)

    def merit(self, truth: Array, predicted: Array) -> float:
        """What tuning adds up over its splits: minus the squared errors, in training spreads."""
        spread = np.array(self.spread)
        return -float(np.sum(((predicted - truth) / np.where(spread > 0, spread, 1)) ** 2))


Target = Classes | Continuous
