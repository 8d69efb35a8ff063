"""PCA as the pseudo-code in section 6.6 of Toledo-Pérez 2021 has it."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.decomposition import PCA


class ListingPCA(TransformerMixin, BaseEstimator):
    """Of c columns, of which k components hold the share `variance`, it keeps the leading c - k.

    The listing counts down from c where the prose counts up from 0. At least one is kept.
    """

    def __init__(self, variance: float = 0.98) -> None:
        self.variance = variance

    def fit(self, X: Any, y: Any = None) -> Self:
        whole = PCA(svd_solver="full").fit(X)
        holding = np.searchsorted(whole.explained_variance_ratio_.cumsum(), self.variance, "right")
        self.mean_ = whole.mean_
        self.components_ = whole.components_[: max(1, whole.n_features_in_ - holding - 1)]
        self.n_components_ = len(self.components_)
        return self

    def transform(self, X: Any) -> np.ndarray:
        return (X - self.mean_) @ self.components_.T
