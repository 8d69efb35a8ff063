"""Any class with `fit`, and `predict` or `transform`, as a scikit-learn estimator."""

import inspect
from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator


class Plain(BaseEstimator):
    """Each fit makes a new `make(**options)`, so nothing learnt is carried over."""

    def __init__(self, make: Callable[..., Any], **options: Any) -> None:
        self.make, self.options = make, options

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {"make": self.make, **self.options}

    def set_params(self, **options: Any) -> Self:
        self.options = self.options | options
        return self

    def fit(
        self, X: NDArray[Any], y: NDArray[Any], groups: Any = None, subjects: Any = None
    ) -> Self:
        self.fitted_ = self.make(**self.options)
        wanted = inspect.signature(self.fitted_.fit).parameters
        facts = {"groups": groups, "subjects": subjects}
        # Copies, which it may overwrite: other recipes read the same rows.
        self.fitted_.fit(X.copy(), y.copy(), **{k: v for k, v in facts.items() if k in wanted})
        self.classes_ = np.unique(y)
        return self

    def predict(self, X: NDArray[Any]) -> Any:
        return self.fitted_.predict(X.copy())

    def transform(self, X: NDArray[Any]) -> Any:
        return self.fitted_.transform(X.copy())

    def __getattr__(self, name: str) -> Any:
        if name in ("predict_proba", "get_support") and "fitted_" in vars(self):
            return getattr(self.fitted_, name)
        raise AttributeError(name)
