"""Turn a `FeatureSpec` into a function of a batch, and hold users' functions to the contract."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from myobench import plugins
from myobench.errors import MyobenchError, suggest
from myobench.features.batch import Batch, BatchFeature
from myobench.features.catalogue import FEATURES, FeatureSpec


def resolve(spec: FeatureSpec) -> BatchFeature:
    """The feature that `spec` names, with its options bound."""
    if spec.name not in FEATURES:
        return BatchFeature(_UserFunction(spec), copies=True, parts=None)
    function = plugins.load(FEATURES[spec.name].target)
    if isinstance(function, BatchFeature):
        bound = partial(function.compute, **spec.options)
        return BatchFeature(bound, function.copies, function.parts)
    return BatchFeature(
        lambda batch: function(batch.windows, batch.rate, **spec.options), copies=True, parts=None
    )


class _UserFunction:
    """A plug-in. It sees one channel at a time unless it is declared to mix them."""

    def __init__(self, spec: FeatureSpec) -> None:
        self._spec = spec
        self._function = plugins.load(spec.name)
        if not callable(self._function):
            raise MyobenchError(f"Feature '{spec.name}' is not a function. Name a function.")
        self._takes_rate = _check_signature(self._function, spec)
        self._checked_alone = False

    def __call__(self, batch: Batch) -> np.ndarray:
        values = self._values(batch.windows, batch.rate)
        if not self._checked_alone and len(values) > 1:
            self._checked_alone = True
            for row in (0, len(values) - 1):
                self._check_alone(batch.windows[row : row + 1], batch.rate, values[row : row + 1])
        return values

    def _check_alone(self, window: np.ndarray, rate: float, expected: np.ndarray) -> None:
        """Catch functions that pool over windows, which would leak test rows into training."""
        alone = self._values(window, rate)
        if not np.isfinite(expected).all():
            return  # reported, with its place, by the caller
        slack = 1e-5 * np.abs(expected).max() + 1e-12  # room for single precision
        if alone.shape != expected.shape or not np.allclose(alone, expected, rtol=0, atol=slack):
            raise MyobenchError(
                "a window's value changes with the other windows of the call, or from call to "
                "call. Compute it from that window's samples alone (axis=-1)."
            )

    def _values(self, windows: np.ndarray, rate: float) -> np.ndarray:
        if self._spec.mixes_channels:
            return self._call(windows, rate)
        channels = [self._call(windows[:, [index]], rate) for index in range(windows.shape[1])]
        if len({values.shape for values in channels}) > 1:
            raise MyobenchError("its shape differs between channels. Return the same for each.")
        return np.concatenate(channels, axis=1)

    def _call(self, windows: np.ndarray, rate: float) -> np.ndarray:
        arguments = {**self._spec.options, **({"rate": rate} if self._takes_rate else {})}
        try:
            result = self._function(windows.copy(), **arguments)  # a copy that it may overwrite
            values = np.asarray(result)
        except MyobenchError:
            raise
        except Exception as error:
            failure = plugins.describe_failure(error, getattr(self._function, "__module__", ""))
            raise MyobenchError(
                f"it failed on windows of shape {windows.shape} (window, channel, sample) "
                f"with {failure}. Mend the function."
            ) from error
        if values.dtype.kind not in "biuf":
            kind = values.dtype if isinstance(result, np.ndarray) else type(result).__name__
            raise MyobenchError(f"it returned {kind}. Return an array of real numbers.")
        self._check_shape(values, windows)
        return values.astype(np.float64)

    def _check_shape(self, values: np.ndarray, windows: np.ndarray) -> None:
        count = len(windows)
        if self._spec.mixes_channels:
            right = values.ndim == 2 and len(values) == count
            remedy = f"Return ({count}, parts)."
        else:
            right = values.ndim in (2, 3) and values.shape[:2] == (count, 1)
            remedy = (
                f"Return ({count}, 1) or ({count}, 1, parts); "
                "or, if it needs all channels at once, add 'mixes_channels: true'."
            )
        if not right or values.size == 0:
            raise MyobenchError(
                f"it returned shape {values.shape} for windows of shape {windows.shape} "
                f"(window, channel, sample). {remedy}"
            )


def _check_signature(function: Callable[..., Any], spec: FeatureSpec) -> bool:
    """Refuse options that `function` does not take, and say whether it takes `rate`."""
    if "rate" in spec.options:
        raise MyobenchError(
            f"Feature '{spec.name}': 'rate' comes from the recording. Remove that option."
        )
    try:
        parameters = list(inspect.signature(function).parameters.values())[1:]
    except (TypeError, ValueError):  # compiled functions may have no signature
        return False
    names = [p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        for key in spec.options:
            if key not in names:
                known = [*(name for name in names if name != "rate"), "mixes_channels"]
                raise MyobenchError(
                    f"Feature '{spec.name}' has no option '{key}'. {suggest(key, known)}"
                )
    return "rate" in names
