"""Raw windows as scikit-learn rows: X is (window, channel * sample), one channel after another."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from myobench.errors import MyobenchError
from myobench.models.checks import check_count


def split_channels(rows: np.ndarray, n_channels: int) -> np.ndarray:
    """View (window, channel * sample) as (window, channel, sample)."""
    check_count("n_channels", n_channels)
    if rows.shape[1] % n_channels:
        raise MyobenchError(
            f"Rows of {rows.shape[1]} values cannot hold {n_channels} channels of equal length. "
            "Set 'n_channels' to the number of channels, and give this step raw windows."
        )
    return rows.reshape(len(rows), n_channels, -1)


def validated_windows(estimator: Any, X: ArrayLike, *, fitting: bool) -> np.ndarray:
    """X as (window, channel, sample); float32 stays float32, since raw windows are large."""
    if not fitting:
        check_is_fitted(estimator)
    rows = validate_data(estimator, X, dtype=[np.float64, np.float32], reset=fitting)
    return split_channels(rows, estimator.n_channels)


class AsWindows(TransformerMixin, BaseEstimator):
    """Hands the next step raw windows as (window, channel, sample), as a network wants them."""

    def __init__(self, n_channels: int = 1) -> None:
        self.n_channels = n_channels

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        """Nothing is learnt but the size of a window."""
        validated_windows(self, X, fitting=True)
        return self

    def transform(self, X: ArrayLike) -> np.ndarray:
        """(window, channel * sample) as (window, channel, sample)."""
        return validated_windows(self, X, fitting=False)
