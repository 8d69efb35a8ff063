"""From a recipe to a scikit-learn pipeline, and fitting it on training rows alone."""

import inspect
import logging
import traceback
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.compose import TransformedTargetRegressor
from sklearn.decomposition import PCA
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.multioutput import MultiOutputRegressor
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from sklearn.svm import SVC
from sklearn.utils import get_tags

from myobench.config.recipes import Recipe, Step
from myobench.errors import MyobenchError, UnsupportedError, suggest
from myobench.features.extraction import Column
from myobench.models.catalogue import (
    CLASSIFIERS,
    REGRESSORS,
    SCALED_TARGET,
    SELECTORS,
    TRANSFORMS,
    Estimator,
    look_up,
)
from myobench.models.listing_pca import ListingPCA
from myobench.models.plain import Plain
from myobench.models.svm_budget import within_budget
from myobench.models.voting import vote
from myobench.plugins import describe_failure, load

log = logging.getLogger(__name__)

SCALERS = {"standard": StandardScaler, "minmax": MinMaxScaler}


@dataclass(frozen=True)
class Context:
    """Facts about the rows. An estimator gets those for which it has a parameter of that name."""

    columns: tuple[Column, ...]
    n_channels: int
    sampling_rate: float
    random_state: int
    n_outputs: int = 1  # of a continuous target


@cache
def _parameters(function: Any) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(function).parameters


def _as_number(value: Any) -> Any:
    # YAML reads 1e-4 as text.
    if isinstance(value, str) and "e" in value.lower() and value[-1:].isdigit():
        with suppress(ValueError):
            return float(value)
    return value


def make_estimator(step: Step, table: Mapping[str, Estimator], context: Context) -> Any:
    estimator = look_up(step.name, step.options, table)
    make = load(estimator.path)
    if not callable(make):
        raise MyobenchError(f"'{step.name}' is not a class. Name the class, not an object of it.")
    known = _parameters(make)
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in known.values()):
        for key in estimator.defaults.keys() - known.keys():
            raise MyobenchError(f"'{step.name}' has no option '{key}'. {suggest(key, known)}")
    facts = {key: value for key, value in vars(context).items() if key in known}
    arguments = facts | _arguments(step, table)
    try:
        made = make(**arguments)
    except MyobenchError:
        raise
    except Exception as error:
        failure = describe_failure(error, getattr(make, "__module__", ""))
        raise MyobenchError(
            f"'{step.name}' cannot be made: {failure}. Correct its options."
        ) from error
    for method in ("fit", "predict" if table in (CLASSIFIERS, REGRESSORS) else "transform"):
        # Not hasattr: some estimators offer a method only once they are fitted.
        if method not in dir(type(made)) + dir(made):
            raise MyobenchError(f"'{step.name}' has no method `{method}`. Give it one.")
    if hasattr(made, "__sklearn_tags__"):
        return made
    defaults = {key: each.default for key, each in known.items() if each.default is not each.empty}
    return Plain(make, **defaults | arguments)


def _arguments(step: Step, table: Mapping[str, Estimator]) -> dict[str, Any]:
    arguments = look_up(step.name, step.options, table).defaults
    return {key: _as_number(value) for key, value in arguments.items()}


def classifier_options(recipe: Recipe) -> dict[str, Any]:
    return _arguments(recipe.predictor, CLASSIFIERS)


def _make_regressor(step: Step, context: Context) -> Any:
    made = make_estimator(step, REGRESSORS, context)
    # scikit-learn's MLP fits several outputs at once, though its tags do not say so.
    at_once = step.name == "mlp" or get_tags(made).target_tags.multi_output
    if context.n_outputs > 1 and not at_once:
        made = MultiOutputRegressor(made)
    if step.name in SCALED_TARGET:
        return TransformedTargetRegressor(made, transformer=StandardScaler(), check_inverse=False)
    return made


def build_pipeline(recipe: Recipe, context: Context) -> Pipeline:
    """Steps `transform1`..., `scaling`, `selection`, `pca`, and `classifier` or `regressor`."""
    steps = [
        (f"transform{number}", make_estimator(step, TRANSFORMS, context))
        for number, step in enumerate(recipe.transforms, start=1)
    ]
    if recipe.scaling in SCALERS:
        steps.append(("scaling", SCALERS[recipe.scaling]()))
    if recipe.selection:
        steps.append(("selection", make_estimator(recipe.selection, SELECTORS, context)))
    if recipe.pca and recipe.pca_rule:
        steps.append(("pca", ListingPCA(recipe.pca)))
    elif recipe.pca:
        steps.append(("pca", PCA(recipe.pca, svd_solver="full")))
    if recipe.regressor:
        steps.append(("regressor", _make_regressor(recipe.regressor, context)))
    else:
        steps.append(("classifier", make_estimator(recipe.predictor, CLASSIFIERS, context)))
    return Pipeline(steps)


def fit_pipeline(
    pipeline: Pipeline, values: NDArray[Any], labels: NDArray[Any], **row_facts: NDArray[Any]
) -> Pipeline:
    """A step's `fit` gets those of `row_facts` (`groups`, `subjects`) that it has a name for.

    `labels` are classes (row,), or the values of a continuous target (row, output).
    """
    if (values == values[0]).all():
        # Dead channels alone: nothing can be learnt, and PCA and LDA would fail on them.
        dummy = ("classifier", DummyClassifier())
        if labels.ndim > 1:
            dummy = ("regressor", DummyRegressor())
        return Pipeline([dummy]).fit(values, labels)
    if labels.shape[1:] == (1,):  # as most estimators want a single output
        labels = labels[:, 0]
    routed = {
        f"{name}__{key}": fact
        for name, step in pipeline.steps
        for key, fact in row_facts.items()
        if key in _parameters(type(step).fit)
    }
    last = pipeline.steps[-1][1]

    def attempt(limit: int) -> tuple[Pipeline, NDArray[Any]]:
        last.max_iter = limit
        return pipeline.fit(values, labels, **routed), last.n_iter_

    with estimator_errors():
        if type(last) is not SVC:
            return pipeline.fit(values, labels, **routed)
        warnings.filterwarnings("ignore", "Solver terminated early")  # only the last attempt counts
        within_budget(attempt, last.max_iter, np.unique(labels, return_counts=True)[1])
    if last.fit_status_:
        warn_unconverged()
    return pipeline


def predict_pipeline(pipeline: Pipeline, values: NDArray[Any]) -> NDArray[Any]:
    """`pipeline.predict`, but a linear SVM decides by its weights, not by each support vector.

    A regressor's predictions are (row, output), even for one output.
    """
    role, last = pipeline.steps[-1]
    with estimator_errors():
        if role == "regressor":
            return _values(last, pipeline.predict(values), len(values))
        if type(last) is not SVC or last.kernel != "linear" or last.break_ties:
            return _decisions(last, pipeline.predict(values), len(values))
        inputs = pipeline[:-1].transform(values) if len(pipeline) > 1 else values
        if not (len(inputs) and isinstance(inputs, np.ndarray) and np.isfinite(inputs).all()):
            return np.asarray(last.predict(inputs))
        sign = -1 if len(last.classes_) == 2 else 1  # scikit-learn turns a lone pair round
        codes, close = vote(inputs, sign * last.coef_.T, sign * last.intercept_, len(last.classes_))
        decisions = last.classes_[codes]
        if close.any():
            decisions[close] = last.predict(inputs[close])
        return decisions


def _values(regressor: Any, predicted: Any, rows: int) -> NDArray[np.float64]:
    values = np.asarray(predicted, float)
    if values.shape[:1] != (rows,) or not np.isfinite(values).all():
        raise MyobenchError(
            f"`predict` of {type(getattr(regressor, 'fitted_', regressor)).__name__} did not give "
            "a finite value for each row. Mend it, or its options."
        )
    return values.reshape(rows, -1)


def _decisions(classifier: Any, predicted: Any, rows: int) -> NDArray[Any]:
    decisions = np.asarray(predicted)
    if decisions.shape not in ((rows,), (rows, 1)):
        problem = f"the shape {decisions.shape} for {rows} rows"
    elif not hasattr(classifier, "classes_") and decisions.dtype.kind in "iu":
        return decisions.reshape(rows)
    elif hasattr(classifier, "classes_") and np.isin(decisions, [*classifier.classes_, -1]).all():
        return decisions.reshape(rows).astype(np.asarray(classifier.classes_).dtype)
    else:
        problem = f"values such as {decisions.flat[0]}"
    raise MyobenchError(
        f"`predict` of {type(getattr(classifier, 'fitted_', classifier)).__name__} gave {problem}. "
        "Return one of the labels that `fit` got for each row."
    )


def _failed_estimator(error: BaseException) -> type | None:
    """The outermost one on the way to the error, but for those that only hold others."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        owner = frame.f_locals.get("self")
        if hasattr(owner, "fit") and not isinstance(owner, Pipeline | Plain):
            return type(owner)
    return None


@contextmanager
def estimator_errors() -> Iterator[None]:
    """Tell a bad option, which stops the run, from rows that an estimator cannot work with."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except (MyobenchError, MemoryError):
            raise
        except Exception as error:
            if type(error).__name__ == "InvalidParameterError":
                raise MyobenchError(f"{error} Correct that option of the recipe.") from None
            failed = _failed_estimator(error)
            name = f"the estimator {failed.__name__}" if failed else "an estimator"
            if isinstance(error, ValueError | np.linalg.LinAlgError):
                raise UnsupportedError(f"{name} refused these rows: {error}") from None
            failure = describe_failure(error, failed.__module__ if failed else "")
            raise MyobenchError(
                f"{name} failed with {failure}. Mend it, or its options."
            ) from error
    for warning in caught:
        if issubclass(warning.category, ConvergenceWarning):
            warn_unconverged()
        else:
            _warn_once(str(warning.message))


def warn_unconverged() -> None:
    _warn_once(
        "a model stopped at its `max_iter` before it converged; give it a higher "
        "`max_iter` or, if the features are not scaled, set `scaling: standard`"
    )


@cache
def _warn_once(message: str) -> None:
    log.warning(message)
