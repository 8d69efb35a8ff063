"""The arithmetic that the radial-basis classifier and regressor share."""

import numpy as np
from scipy import linalg

FLOATS: list[type] = [np.float64, np.float32]  # single precision is kept, since a copy may be large


def evenly(values: np.ndarray, most: int) -> np.ndarray:
    """At most `most` of `values`, evenly spaced: neighbouring windows overlap and add little."""
    if len(values) <= most:
        return values
    return values[(2 * np.arange(most) + 1) * len(values) // (2 * most)]


def ridge_solve(matrix: np.ndarray, ridge: float, right: np.ndarray) -> np.ndarray:
    """Solve a symmetric system after adding `ridge` to its diagonal."""
    return linalg.cho_solve(linalg.cho_factor(matrix + ridge * np.eye(len(matrix))), right)


def closeness(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Minus the squared distances (point, centre), as one product: 2 p·c - p·p - c·c."""
    left = np.column_stack([points, np.vecdot(points, points), np.ones(len(points))])
    right = np.column_stack([2 * centres, -np.ones(len(centres)), -np.vecdot(centres, centres)])
    return left @ right.T
