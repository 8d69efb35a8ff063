"""A regressor that averages a radial-basis network and extremely randomised trees."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from myobench.models.batches import row_batches
from myobench.models.checks import check_count, check_number
from myobench.models.radial_basis import FLOATS, closeness, evenly, ridge_solve

GRADIENT_ROWS = 500
STRETCH = 0.35  # 0.5 would follow the gradients in full, which overfits a short recording
MOST_VALUES = 12_000_000  # of the training rows, which bounds time and memory with many channels
MOST_GROWTH = 4  # several outputs get up to so many times the centres and leaves of one
WEIGHT_RIDGE = 1e-4  # keeps the weights small enough to be summed in single precision


class KernelForest(RegressorMixin, BaseEstimator):
    """Kernel ridge regression on a learnt metric, averaged with extremely randomised trees.

    The network is smooth, and the trees follow plateaus and ignore outliers, so they err in
    different places. The network is fitted several times. Each fit stretches the directions in
    which the previous one changed most, so columns that say nothing of the target fade out.
    The units of the columns and of the outputs do not matter. For a row x::

        z = (x - mean_) / scale_
        network = weights_ @ exp(-|components_ @ z - centres_|²)
        value = (1 - forest_weight) * network + forest_weight * forest_.predict(z)
        prediction = clip(target_mean_ + target_scale_ * value, low_, high_)

    Parameters
    ----------
    forest_weight : the trees' share of the prediction, from 0 to 1; 0 leaves them out.
    n_centres, n_components : the network's size, and how many directions it sees.
    gamma : a centre's activation falls to exp(-gamma) at the root mean square distance between
        training rows.
    ridge : the penalty of the kernel ridge regression.
    refits : how often the metric is learnt.
    n_trees, max_leaves : the forest's size.
    max_rows : the training rows are thinned evenly to this many, or fewer if they are very wide.

    Attributes
    ----------
    mean_, scale_ : (feature,)
    components_ : (component, feature)
    centres_ : (centre, component)
    weights_ : (output, centre)
    forest_ : a fitted `ExtraTreesRegressor`, or None
    target_mean_, target_scale_, low_, high_ : (output,)
    """

    def __init__(
        self,
        forest_weight: float = 0.5,
        n_centres: int = 400,
        n_components: int = 32,
        gamma: float = 0.7,
        ridge: float = 0.05,
        refits: int = 1,
        n_trees: int = 24,
        max_leaves: int = 280,
        max_rows: int = 15_000,
        random_state: int | None = 0,
    ) -> None:
        self.forest_weight = forest_weight
        self.n_centres = n_centres
        self.n_components = n_components
        self.gamma = gamma
        self.ridge = ridge
        self.refits = refits
        self.n_trees = n_trees
        self.max_leaves = max_leaves
        self.max_rows = max_rows
        self.random_state = random_state

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        return tags

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn from rows `X` (row, feature) and their values `y`, (row,) or (row, output)."""
        self._check_parameters()
        rows, truth = validate_data(self, X, y, dtype=FLOATS, multi_output=True, y_numeric=True)
        self._single = truth.ndim == 1
        truth = truth.reshape(len(rows), -1).astype(float)
        self.low_, self.high_ = truth.min(axis=0), truth.max(axis=0)
        most = min(self.max_rows, MOST_VALUES // rows.shape[1])
        rows, truth = evenly(rows, most).astype(float), evenly(truth, most)
        self.mean_, self.scale_ = _centre_and_spread(rows)
        self.target_mean_, self.target_scale_ = _centre_and_spread(truth)
        rows -= self.mean_
        rows /= self.scale_
        truth = (truth - self.target_mean_) / self.target_scale_

        growth = min(truth.shape[1], MOST_GROWTH)
        axes = np.eye(rows.shape[1])
        for _ in range(self.refits):
            self._fit_network(rows, truth, axes, self.n_centres)
            axes = self._steepest_axes(evenly(rows, GRADIENT_ROWS))
        axes = _leading(axes, rows, self.n_components)
        self._fit_network(rows, truth, axes, growth * self.n_centres)
        self.forest_ = None
        if self.forest_weight:
            self.forest_ = ExtraTreesRegressor(
                self.n_trees,
                min_samples_leaf=2,
                max_features=0.25,
                max_leaf_nodes=max(2, growth * self.max_leaves),
                random_state=self.random_state,
            ).fit(rows, truth if truth.shape[1] > 1 else truth[:, 0])
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Values in the shape of `y`, within the range that `fit` saw."""
        check_is_fitted(self)
        rows = validate_data(self, X, dtype=FLOATS, reset=False)
        values = np.empty((len(rows), len(self.weights_)))
        for batch in row_batches(len(rows), rows.shape[1] + len(self.centres_)):
            scaled = (rows[batch] - self.mean_) / self.scale_
            network = self._activations(scaled @ self.components_.T) @ self.weights_.T
            values[batch] = (1 - self.forest_weight) * network
            if self.forest_ is not None:
                trees = self.forest_.predict(scaled).reshape(network.shape)
                values[batch] += self.forest_weight * trees
        values = (self.target_mean_ + self.target_scale_ * values).clip(self.low_, self.high_)
        return values[:, 0] if self._single else values

    def _check_parameters(self) -> None:
        for name in ("n_centres", "n_components", "n_trees", "max_leaves", "max_rows"):
            check_count(name, getattr(self, name))
        check_count("refits", self.refits, least=0)
        check_number("forest_weight", self.forest_weight, 0, 1)
        check_number("gamma", self.gamma, 0, np.inf, "()")
        check_number("ridge", self.ridge, 0, np.inf, "[)")

    def _fit_network(
        self, rows: np.ndarray, truth: np.ndarray, axes: np.ndarray, size: int
    ) -> None:
        """Kernel ridge regression, restricted to evenly spaced centres (Nyström)."""
        points = rows @ axes.T
        stretch = np.sqrt(self.gamma / (2 * (points.var(axis=0).sum() or 1)))
        self.components_, points = axes * stretch, points * stretch
        self.centres_ = evenly(points, size).copy()
        system = self.ridge * self._activations(self.centres_)
        sums = np.zeros((len(self.centres_), truth.shape[1]))
        for batch in row_batches(len(points), len(self.centres_)):
            activations = self._activations(points[batch])
            system += activations.T @ activations
            sums += activations.T @ truth[batch]
        self.weights_ = ridge_solve(system, WEIGHT_RIDGE, sums).T

    def _steepest_axes(self, rows: np.ndarray) -> np.ndarray:
        """A root of the mean outer product of the network's gradients.

        Half of each product between two columns is kept, since few rows estimate those poorly.
        """
        points = rows @ self.components_.T
        activations, products = self._activations(points), np.zeros((points.shape[1],) * 2)
        for weights in self.weights_:
            pulls = activations * weights
            gradients = pulls @ self.centres_ - pulls.sum(axis=1, keepdims=True) * points
            products += gradients.T @ gradients
        products = self.components_.T @ products @ self.components_
        values, vectors = np.linalg.eigh(products + np.diag(np.diag(products)))
        return (vectors * values.clip(0) ** STRETCH).T

    def _activations(self, points: np.ndarray) -> np.ndarray:
        exponents = closeness(points, self.centres_)
        return np.exp(exponents, out=exponents)


def _centre_and_spread(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of each column. One that single precision sees as constant gets the spread 1."""
    mean, spread = values.mean(axis=0), values.std(axis=0)
    return mean, np.where(spread > 1e-6 * np.abs(mean), spread, 1)


def _leading(axes: np.ndarray, rows: np.ndarray, most: int) -> np.ndarray:
    """The principal components of the rows as `axes` see them, as (component, feature)."""
    points = rows @ axes.T
    return np.linalg.eigh(points.T @ points)[1][:, -most:].T @ axes
