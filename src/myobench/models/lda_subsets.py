"""scikit-learn's default LDA on many sets of columns, from one scatter matrix."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from myobench.models.batches import row_batches

CUTOFF = 1e-8  # scikit-learn's `tol` on singular values, squared for eigenvalues
LEAST_SPREAD = 1e-7  # of a column's size; a smaller spread within classes may be rounding
LEAST_REMAINDER = 1e-4  # of a scatter, after a subtraction
CACHED_SCORES = 1 << 16
SETS_PER_PRODUCT = 16


def lda_decisions(
    train: np.ndarray, codes: np.ndarray, test: np.ndarray, column_sets: Sequence[np.ndarray]
) -> list[np.ndarray | None]:
    """For each set of columns, the test rows' class codes, or None to leave it to scikit-learn."""
    return fit_discriminants(train, codes, column_sets).decisions(test)


class Discriminants(NamedTuple):
    weights: np.ndarray  # (set, column and then the intercept, class)
    solved: np.ndarray  # (set,) False where rounding could change a decision
    centre: np.ndarray
    scale: np.ndarray
    regular: bool  # no column nearly follows from the others

    def decisions(self, test: np.ndarray) -> list[np.ndarray | None]:
        winners = iter(_highest_scores(self._unscaled()[self.solved], test, self.centre))
        return [next(winners) if sure else None for sure in self.solved]

    def probabilities(self, test: np.ndarray) -> np.ndarray:
        """(row, class) for the first set of columns."""
        weights = self._unscaled()[0]
        return softmax(weights[:-1].T @ (test - self.centre).T + weights[-1, :, None], axis=0).T

    def _unscaled(self) -> np.ndarray:
        """The weights for columns that are only centred."""
        return self.weights / np.append(self.scale, 1)[:, None]


class Scatter(NamedTuple):
    """All that an LDA needs to know of its training rows."""

    counts: np.ndarray  # (class,)
    means: np.ndarray  # (class, column)
    within: np.ndarray  # (column, column) the summed products of deviations from the class means

    def without(self, rows: np.ndarray, codes: np.ndarray) -> "Scatter | None":
        """Of the other rows. None if that loses a class, or leaves little more than rounding."""
        members = codes == np.arange(len(self.counts))[:, None]
        if not (counts := self.counts - members.sum(axis=1)).all():
            return None
        residuals = rows - self.means[codes]
        shifts = -(members @ residuals) / counts[:, None]
        within = self.within - residuals.T @ residuals - (counts * shifts.T) @ shifts
        if (within.diagonal() < LEAST_REMAINDER * self.within.diagonal()).any():
            return None
        return Scatter(counts, self.means + shifts, within)


def scatter_of(train: np.ndarray, codes: np.ndarray) -> Scatter:
    """Of rows whose class codes count from 0, with none left out."""
    counts = np.bincount(codes)
    means = (codes == np.arange(len(counts))[:, None]) @ train / counts[:, None]
    residuals = train - means[codes]
    return Scatter(counts, means, residuals.T @ residuals)


def fit_discriminants(
    train: np.ndarray, codes: np.ndarray, column_sets: Sequence[np.ndarray]
) -> Discriminants:
    """An LDA for each set of columns."""
    return discriminants_of(scatter_of(train, codes), column_sets)


def discriminants_of(rows: Scatter, column_sets: Sequence[np.ndarray]) -> Discriminants:
    """An LDA for each set of columns, from the rows' scatter alone."""
    counts, means = rows.counts, rows.means
    priors, scatter = counts / counts.sum(), rows.within / counts.sum()
    spread, size = np.sqrt(scatter.diagonal()), np.abs(means).max(axis=0)
    fragile = spread < LEAST_SPREAD * size
    live = ~fragile & (spread > 0)
    scale = np.where(live, spread, np.inf)
    correlation = scatter / scale / scale[:, None]
    centre = priors @ means
    centroids = (means - centre) / scale

    by_width = defaultdict(list)
    for position, columns in enumerate(column_sets):
        if (used := columns[live[columns]]).size and not fragile[columns].any():
            by_width[len(used)].append((position, used))
    # No part of a matrix has a smaller eigenvalue than the whole.
    regular = live.any() and np.linalg.eigvalsh(correlation[live][:, live])[0] > 100 * CUTOFF

    weights = np.zeros((len(column_sets), len(scale) + 1, len(counts)))
    solved = np.zeros(len(column_sets), bool)
    for width, members in by_width.items():
        for batch in row_batches(len(members), width**2):
            positions, used = map(np.array, zip(*members[batch], strict=True))
            within = correlation[used[:, :, None], used[:, None, :]]
            own, intercepts, sure = _solve(within, centroids.T[used], priors, bool(regular))
            weights[positions[:, None], used] = own
            weights[positions, -1] = intercepts
            solved[positions] = sure
    return Discriminants(weights, solved, centre, scale, bool(regular))


def _solve(
    within: np.ndarray, centroids: np.ndarray, priors: np.ndarray, regular: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Weights (set, column, class), intercepts (set, class), and whether rounding spares a set.

    scikit-learn drops the directions in which rows hardly vary within classes, and then those in
    which the classes hardly differ. So does this.
    """
    if regular:
        directions = np.linalg.solve(within, centroids)
    else:
        values, vectors = np.linalg.eigh(within)
        inverses = 1 / np.where(values > CUTOFF, values, np.inf)
        directions = (vectors * inverses[:, None]) @ (vectors.mT @ centroids)
    products = centroids.mT @ directions
    roots = np.sqrt(priors)
    values, vectors = np.linalg.eigh(products * roots * roots[:, None])
    kept = vectors * (values > CUTOFF * values[:, -1:])[:, None]
    weights = directions @ ((kept * roots[:, None]) @ (kept.mT / roots))
    intercepts = np.log(priors) - 0.5 * (weights * centroids).sum(axis=1)

    # Classes with one centroid, as two with a flat signal have, tie on every row.
    differences = weights[:, :, :, None] - weights[:, :, None, :]
    apart = np.abs(differences).max(axis=1) > 1e-9 * np.abs(weights).max(axis=(1, 2))[:, None, None]
    return weights, intercepts, (apart | np.eye(len(priors), dtype=bool)).all(axis=(1, 2))


def _highest_scores(weights: np.ndarray, test: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """(set, row) the first class with the highest score, in pieces that stay in the cache."""
    sets, width, classes = weights.shape
    # `argmax` over a short axis is several times slower than these two maxima.
    ranks = np.arange(classes, 0, -1, dtype=np.min_scalar_type(classes))[:, None, None]
    winners = np.empty((sets, len(test)), ranks.dtype)
    rows = max(1, CACHED_SCORES // (classes * SETS_PER_PRODUCT))
    groups = [slice(first, first + SETS_PER_PRODUCT) for first in range(0, sets, SETS_PER_PRODUCT)]
    stacks = [weights[some].transpose(2, 0, 1).reshape(-1, width) for some in groups]
    inputs = np.ones((rows, width))
    for start in range(0, len(test), rows):
        piece = inputs[: len(test) - start]
        np.subtract(test[start : start + rows], centre, out=piece[:, :-1])
        for some, stacked in zip(groups, stacks, strict=True):
            scores = (stacked @ piece.T).reshape(classes, -1, len(piece))
            best = (scores == scores.max(axis=0)).view(np.uint8)
            winners[some, start : start + rows] = classes - (best * ranks).max(axis=0)
    return winners
