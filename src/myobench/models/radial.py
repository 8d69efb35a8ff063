"""A shrinkage discriminant and a small radial-basis network whose scores are added."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from myobench.errors import MyobenchError
from myobench.models.batches import row_batches
from myobench.models.checks import check_count, check_number
from myobench.models.labelled import labelled_rows
from myobench.models.radial_basis import FLOATS, closeness, evenly, ridge_solve

FENCE = 4.0  # median absolute deviations beyond the outermost class median
LEAST_SPREAD = 0.1  # of a column's whole spread: no column outweighs the rest without bound
LLOYD_STEPS = 2
KERNEL_RIDGE = 0.3
WEIGHT_RIDGE = 1e-3  # keeps the weights small enough to be summed in single precision


class RadialDiscriminant(ClassifierMixin, BaseEstimator):
    """Linear discriminant analysis, corrected by a radial-basis network where classes bend.

    Columns are clipped to fences, centred, and divided by their spread within classes, so their
    units do not matter. Fitting draws no random numbers. The scores of a row x are::

        z = (clip(x, low_, high_) - mean_) / scale_
        activations = exp(-|components_ @ z - centres_|²)
        scores = coef_ @ z + intercept_ + weights_ @ activations

    Parameters
    ----------
    shrinkage : how far the discriminant's within-class correlations are drawn towards none.
    linear_weight, radial_weight : each part's factor in the scores; 0 leaves the part out.
    n_centres : the network's size, shared equally among classes; each class gets at least one.
    n_components : how many principal components the network sees.
    gamma : a centre's activation falls to exp(-gamma) at the root mean square distance between
        training rows.
    max_rows : classes are thinned evenly to their share of this many training rows.

    Attributes
    ----------
    low_, high_, mean_, scale_ : (feature,)
    coef_ : (class, feature)
    intercept_ : (class,)
    components_ : (component, feature)
    centres_ : (centre, component)
    weights_ : (class, centre)
    """

    def __init__(
        self,
        shrinkage: float = 0.25,
        linear_weight: float = 0.025,
        radial_weight: float = 5.0,
        n_centres: int = 384,
        n_components: int = 48,
        gamma: float = 2.0,
        max_rows: int = 20_000,
    ) -> None:
        self.shrinkage = shrinkage
        self.linear_weight = linear_weight
        self.radial_weight = radial_weight
        self.n_centres = n_centres
        self.n_components = n_components
        self.gamma = gamma
        self.max_rows = max_rows

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn from rows `X` (row, feature) and their classes `y`."""
        self._check_parameters()
        rows, self.classes_, codes = labelled_rows(self, X, y, FLOATS)
        share = max(1, self.max_rows // len(self.classes_))
        chosen = [
            evenly(np.flatnonzero(codes == code), share) for code in range(len(self.classes_))
        ]
        rows = rows[np.concatenate(chosen)].astype(np.float64, copy=False)
        # Views, since many channels make the rows too large to copy at each step.
        members = np.split(rows, np.cumsum(list(map(len, chosen)))[:-1])
        self._fit_scaling(members)
        for own in members:
            own[:] = self._scaled(own)
        self._fit_discriminant(rows, members)
        self._fit_network(rows, members)
        return self

    def decision_function(self, X: ArrayLike) -> np.ndarray:
        """Scores (row, class); with two classes, the second's lead over the first, as (row,)."""
        scores = self._scores(X)
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        """The softmax of the scores, as (row, class). It is not calibrated."""
        return softmax(self._scores(X), axis=1)

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The class with the highest score, for each row."""
        best = self._scores(X).argmax(axis=1)
        return self.classes_[best]

    def _check_parameters(self) -> None:
        check_number("shrinkage", self.shrinkage, 1e-6, 1)
        check_number("gamma", self.gamma, 0, np.inf, "()")
        for name in ("linear_weight", "radial_weight"):
            check_number(name, getattr(self, name), 0, np.inf, "[)")
        for name in ("n_centres", "n_components", "max_rows"):
            check_count(name, getattr(self, name))
        if not (self.linear_weight or self.radial_weight):
            raise MyobenchError("'linear_weight' and 'radial_weight' are both 0. Raise one.")

    def _fit_scaling(self, members: list[np.ndarray]) -> None:
        # Fences keep a dropout, whose logarithms are huge, from setting a column's scale.
        samples = [evenly(own, 256) for own in members]
        medians = np.array([_medians(own) for own in samples])
        deviations = np.abs(np.vstack([own - m for own, m in zip(samples, medians, strict=True)]))
        typical = _medians(deviations)
        margin = FENCE * np.where(typical > 0, typical, deviations.mean(axis=0))
        self.low_, self.high_ = medians.min(axis=0) - margin, medians.max(axis=0) + margin

        clipped = (own.clip(self.low_, self.high_) for own in members)
        moments = [(own.mean(axis=0), own.var(axis=0)) for own in clipped]
        means, variances = map(np.array, zip(*moments, strict=True))
        shares = np.array([len(own) for own in members]) / sum(map(len, members))
        self.mean_ = shares @ means
        within = shares @ variances
        whole = np.sqrt(within + shares @ (means - self.mean_) ** 2)
        # A column that single precision sees as constant is pinned, so rounding is no signal.
        constant = whole <= 1e-6 * np.abs(self.mean_)
        self.low_[constant] = self.high_[constant] = self.mean_[constant]
        self.scale_ = np.where(constant, 1, np.maximum(np.sqrt(within), LEAST_SPREAD * whole))

    def _fit_discriminant(self, rows: np.ndarray, members: list[np.ndarray]) -> None:
        means = np.array([own.mean(axis=0) for own in members])
        residuals = np.repeat(means, list(map(len, members)), axis=0)
        np.subtract(rows, residuals, out=residuals)
        residuals *= np.sqrt((1 - self.shrinkage) / len(residuals))
        if len(residuals) >= residuals.shape[1]:
            directions = ridge_solve(residuals.T @ residuals, self.shrinkage, means.T)
        else:  # Woodbury's identity: a system as large as the rows, not the columns
            inner = ridge_solve(residuals @ residuals.T, self.shrinkage, residuals @ means.T)
            directions = (means.T - residuals.T @ inner) / self.shrinkage
        self.coef_ = self.linear_weight * directions.T
        self.intercept_ = -0.5 * (self.coef_ * means).sum(axis=1)

    def _fit_network(self, rows: np.ndarray, members: list[np.ndarray]) -> None:
        classes = len(members)
        if not self.radial_weight:
            self.components_ = np.empty((0, self.n_features_in_))
            self.centres_, self.weights_ = np.empty((0, 0)), np.empty((classes, 0))
            return
        axes, variance = _principal_axes(rows, self.n_components)
        self.components_ = axes * np.sqrt(self.gamma / (2 * variance)) if variance else axes
        points = [own @ self.components_.T for own in members]
        share = max(1, self.n_centres // classes)
        self.centres_ = np.vstack([_cluster_means(own, share) for own in points])

        # Kernel ridge regression on the class indicators, restricted to the centres (Nyström).
        system = KERNEL_RIDGE * self._activations(self.centres_)
        sums = np.zeros((len(self.centres_), classes))
        stacked = np.vstack(points)
        indicators = np.repeat(np.eye(classes), list(map(len, points)), axis=0)
        for batch in row_batches(len(stacked), len(self.centres_)):
            activations = self._activations(stacked[batch])
            system += activations.T @ activations
            sums += activations.T @ indicators[batch]
        targets = sums - sums.mean(axis=1, keepdims=True)
        self.weights_ = self.radial_weight * ridge_solve(system, WEIGHT_RIDGE, targets).T

    def _scaled(self, rows: np.ndarray) -> np.ndarray:
        scaled = rows.clip(self.low_, self.high_)
        scaled -= self.mean_
        scaled /= self.scale_
        return scaled

    def _activations(self, points: np.ndarray) -> np.ndarray:
        exponents = closeness(points, self.centres_)
        return np.exp(exponents, out=exponents)

    def _scores(self, X: ArrayLike) -> np.ndarray:
        check_is_fitted(self)
        rows = validate_data(self, X, dtype=FLOATS, reset=False)
        scores = np.empty((len(rows), len(self.classes_)))
        for batch in row_batches(len(rows), rows.shape[1] + len(self.centres_)):
            scaled = self._scaled(rows[batch])
            radial = self._activations(scaled @ self.components_.T) @ self.weights_.T
            scores[batch] = scaled @ self.coef_.T + self.intercept_ + radial
        return scores


def _medians(rows: np.ndarray) -> np.ndarray:
    """Of each column. NumPy's sort uses vector instructions, and its median does not."""
    ordered = np.sort(rows.T, axis=1)
    return (ordered[:, (len(rows) - 1) // 2] + ordered[:, len(rows) // 2]) / 2


def _principal_axes(rows: np.ndarray, most: int) -> tuple[np.ndarray, float]:
    """The leading unit axes (axis, column) of centred rows, and the variance that they hold."""
    wide = len(rows) < rows.shape[1]
    products = rows @ rows.T if wide else rows.T @ rows
    size = len(products)
    if size > 6 * most:  # with fewer, finding all is faster than finding some
        values, vectors = linalg.eigh(products, subset_by_index=(size - most, size - 1))
    else:
        values, vectors = (each[..., -most:] for each in np.linalg.eigh(products))
    real = values > 1e-10 * values[-1]
    values, vectors = values[real], vectors[:, real]
    axes = vectors.T @ rows / np.sqrt(values)[:, None] if wide else vectors.T
    return axes[::-1], float(values.sum() / len(rows))


def _cluster_means(points: np.ndarray, most: int) -> np.ndarray:
    """A few steps of k-means from evenly spaced points."""
    centres = evenly(points, most).copy()
    for _ in range(LLOYD_STEPS):
        nearest = closeness(points, centres).argmax(axis=1)
        membership = (nearest == np.arange(len(centres))[:, None]).astype(np.float64)
        counts = membership.sum(axis=1, keepdims=True)
        np.divide(membership @ points, counts, out=centres, where=counts > 0)
    return centres
