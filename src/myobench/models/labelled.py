"""The labelled rows that classifiers and selectors are fitted on."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import validate_data


def labelled_rows(
    estimator: Any, X: ArrayLike, y: ArrayLike, dtype: type | list[type] = np.float64
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Validated training rows, the sorted classes, and each row's index into the classes."""
    rows, labels = validate_data(estimator, X, y, dtype=dtype)
    check_classification_targets(labels)
    classes, codes = np.unique(labels, return_inverse=True)
    return rows, classes, codes
