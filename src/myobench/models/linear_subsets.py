"""Least squares on many sets of columns, from one matrix of their products."""

from collections.abc import Sequence

import numpy as np

WORST_CONDITION = 1e9  # beyond, the normal equations lose digits that scikit-learn would keep


def least_squares_values(
    train: np.ndarray, truth: np.ndarray, test: np.ndarray, column_sets: Sequence[np.ndarray]
) -> list[np.ndarray | None]:
    """For each set, what `LinearRegression` would predict, or None if its columns are dependent."""
    mean, spread = train.mean(axis=0), train.std(axis=0)
    spread[spread == 0] = 1
    train, test, level = (train - mean) / spread, (test - mean) / spread, truth.mean(axis=0)
    products, moments = train.T @ train, train.T @ (truth - level)
    predictions: list[np.ndarray | None] = []
    for columns in column_sets:
        values, vectors = np.linalg.eigh(products[np.ix_(columns, columns)])
        if values[0] * WORST_CONDITION <= values[-1]:
            predictions.append(None)
        else:
            weights = (vectors / values) @ (vectors.T @ moments[columns])
            predictions.append(level + test[:, columns] @ weights)
    return predictions
