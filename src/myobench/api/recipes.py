"""Recipes that may hold a caller's own functions and estimator objects."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from sklearn.base import BaseEstimator, clone, is_regressor

from myobench.api.data import Data
from myobench.config.recipes import Recipe as Steps
from myobench.errors import MyobenchError, in_python_terms, suggest
from myobench.parameters.loading import built_in, validate
from myobench.parameters.params import Params


@dataclass(frozen=True)
class Recipe:
    """The chain from filters to classifier. Its arguments are a recipe's keys in `params.yaml`.

    Parameters
    ----------
    features
        Names of features or groups (`"MAV"`, `"TDAR"`), import paths, or functions. A function
        gets filtered windows (window, channel, sample), one channel at a time, and `rate` in Hz
        if it has that parameter; it returns (window, channel) or (window, channel, part).
        Options go in a mapping: `{"name": "ZC", "threshold": 0.01}`.
    classifier
        A name (`"lda"`), an import path, a mapping with options, or any object or class with
        `fit` and `predict`, such as a scikit-learn pipeline. It gets (window, column) features
        and whole numbers as labels. Each split fits a copy, and a `random_state` of None
        becomes the study's seed.
    regressor
        In place of `classifier`, for a continuous target: a name (`"ridge"`) or any scikit-learn
        regressor. One that predicts a single output is fitted once for each output.
    filters
        The name of a chain, or a chain as a mapping in Hz. By default the data's `standard`.
    transforms, selection
        Steps ahead of the classifier, given in the same ways, with `fit` and `transform`.
    scaling, pca, tune, postprocess, max_train_rows, memory, inputs, sensors
        As in `params.yaml`.
    based_on
        The name of a recipe that gives whatever is left out here.

    Examples
    --------
    >>> import myobench, numpy as np
    >>> from sklearn.ensemble import ExtraTreesClassifier
    >>> def peak(windows):
    ...     return np.abs(windows).max(axis=-1)
    >>> mine = myobench.Recipe(features=["TDAR", peak], classifier=ExtraTreesClassifier())
    >>> myobench.Recipe(based_on="recommended", classifier="lda")
    Recipe(classifier='lda', based_on='recommended')
    """

    features: Any = None
    classifier: Any = None
    filters: str | Mapping[str, Any] | None = None
    transforms: Sequence[Any] | None = None
    scaling: str | None = None
    selection: Any = None
    pca: float | str | None = None
    tune: Mapping[str, Sequence[Any]] | None = None
    postprocess: Mapping[str, Any] | None = None
    max_train_rows: int | None = None
    based_on: str | None = None
    regressor: Any = None
    memory: Mapping[str, Any] | str | None = None
    inputs: Sequence[str] | None = None
    sensors: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        if self.regressor is None and _is_regressor(self.classifier):
            raise MyobenchError(
                f"{type(self.classifier).__name__} is a regressor. Give it as regressor=."
            )
        for key in ("features", "classifier" if self.regressor is None else "regressor"):
            if getattr(self, key) is None and self.based_on is None:
                raise MyobenchError(
                    f"a Recipe needs {key}=, or based_on= such as 'recommended' to take it from."
                )
        # A study may define further chains and recipes, so those names wait for the data.
        known = {"datasets": built_in()["datasets"]}
        steps = self._given() | {"based_on": "hudgins_lda", "filters": "standard"}
        if self.based_on in built_in()["recipes"]:
            steps["based_on"] = self.based_on
        with in_python_terms():
            validate(known | {"recipes": {"Recipe": _Lender().content(steps)}})

    def _given(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {key: value for key, value in values.items() if value is not None}

    def __repr__(self) -> str:
        return f"Recipe({', '.join(f'{key}={value!r}' for key, value in self._given().items())})"


@dataclass
class _Lender:
    """Gives each object an import path, under which `plugins.lending` will offer it."""

    objects: dict[str, Any] = field(default_factory=dict)

    def content(self, steps: dict[str, Any]) -> dict[str, Any]:
        """A recipe as `params.yaml` would have it."""
        content = dict(steps)
        if "features" in steps:
            content["features"] = [
                self._entry(each, _function) for each in _listed(steps["features"])
            ]
        if "transforms" in steps:
            content["transforms"] = [
                self._entry(each, _maker) for each in _listed(steps["transforms"])
            ]
        for key in steps.keys() & {"selection", "classifier", "regressor"}:
            content[key] = self._entry(steps[key], _maker)
        return content

    def _entry(self, given: Any, prepare: Callable[[Any], Any]) -> Any:
        if isinstance(given, Mapping) and "name" in given:
            return {**given, "name": self._entry(given["name"], prepare)}
        if isinstance(given, str | Mapping):
            return given
        name = re.sub(r"\W", "", getattr(given, "__name__", type(given).__name__))
        path = f"your:{name}"
        if path in self.objects:
            path += f"_{len(self.objects) + 1}"
        self.objects[path] = prepare(given)
        return path


def _is_regressor(given: Any) -> bool:
    return isinstance(given, BaseEstimator) and is_regressor(given)


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _function(given: Any) -> Any:
    if not callable(given):
        raise MyobenchError(f"features: {given!r} is neither a name nor a function. Give either.")
    return given


def _maker(given: Any) -> Callable[..., Any]:
    """What makes a fresh estimator for each fit."""
    if isinstance(given, type):
        return given
    if not hasattr(given, "fit"):
        raise MyobenchError(f"{given!r} has no method `fit`. Give a name or an estimator.")
    return _Copier(given)


class _Copier:
    """A class and not a closure, so that a model that holds one can be pickled."""

    def __init__(self, estimator: Any) -> None:
        self.estimator = estimator

    def __call__(self, random_state: int) -> Any:
        made = clone(self.estimator, safe=False)
        options = made.get_params() if hasattr(made, "set_params") else {}
        for key, value in options.items():
            if key.rpartition("__")[2] == "random_state" and value is None:
                made.set_params(**{key: random_state})
        return made


@dataclass(frozen=True)
class Bound:
    """The data's parameters, with the caller's recipes among them."""

    params: Params
    names: dict[str, str]  # by the caller's label, the name in `params`
    objects: dict[str, Any]  # for `plugins.lending`


def bind(data: Data, recipes: Any) -> Bound:
    """`recipes` is one recipe or name, a list of them, or a mapping from labels to them."""
    return _bind(data.parameters, data._params, recipes)


def standalone(recipe: Any) -> tuple[Steps, dict[str, Any]]:
    """A recipe's checked steps where there are no data, and the objects that they borrow."""
    if isinstance(recipe, Steps):
        return recipe, {}
    parameters = {"datasets": built_in()["datasets"]}
    with in_python_terms():
        bound = _bind(parameters, validate(parameters), {"recipe": recipe})
    return bound.params.recipes[bound.names["recipe"]], bound.objects


def _bind(parameters: Mapping[str, Any], given: Params, recipes: Any) -> Bound:
    if not isinstance(recipes, Mapping):
        listed = _listed(recipes)
        several = sum(not isinstance(each, str) for each in listed) > 1
        recipes = {
            each if isinstance(each, str) else f"recipe{number if several else ''}": each
            for number, each in enumerate(listed, start=1)
        }
    if not recipes:
        raise MyobenchError("there is no recipe. Give one, such as 'recommended'.")
    known, lender = list(given.recipes), _Lender()
    own, chains = (dict(parameters.get(key, {})) for key in ("recipes", "filters"))
    names = {}
    for label, recipe in recipes.items():
        if isinstance(recipe, Recipe):
            name = _free_name(str(label), [*known, *own, *given.filters])
            if isinstance(recipe.filters, Mapping):
                chains[name] = dict(recipe.filters)
                recipe = replace(recipe, filters=name)
            standard = {} if recipe.based_on else {"filters": "standard"}
            own[name] = standard | lender.content(recipe._given())
        elif not isinstance(recipe, str):
            raise MyobenchError(
                f"'{label}' is a {type(recipe).__name__}, not a recipe. Give a recipe's name, or "
                "myobench.Recipe(features=..., classifier=...)."
            )
        elif recipe in known:
            name = recipe
        else:
            raise MyobenchError(f"there is no recipe '{recipe}'. {suggest(recipe, known)}")
        names[str(label)] = name
    params = validate({**parameters, "recipes": own, "filters": chains})
    return Bound(params, names, lender.objects)


def _free_name(label: str, taken: list[str]) -> str:
    name = re.sub(r"\W", "_", label, flags=re.ASCII)
    while name in taken or not name[:1].isalpha():
        name = f"my_{name}"
    return name
