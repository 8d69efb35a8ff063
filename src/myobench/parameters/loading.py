"""Reading `params.yaml`: built-in defaults, recipes based on others, and plain error messages."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from myobench.config.common import require
from myobench.datasets.public import PUBLIC_SETS
from myobench.errors import MyobenchError
from myobench.parameters.params import Params
from myobench.paths import PARAMS


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """PyYAML keeps the last of two equal keys and drops the first in silence."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key '{key.value}' appears twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        content = yaml.load(path.read_bytes(), _Loader)
    except FileNotFoundError:
        raise MyobenchError(
            f"{path} is not here. Change to a study's folder, or make one with `myobench init`."
        ) from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise MyobenchError(f"{path}{line}: {error.problem}. Mend the YAML there.") from None
    except yaml.YAMLError:
        raise MyobenchError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    if not isinstance(content, dict):
        raise MyobenchError(f"{path} must hold keys and values, such as `datasets:`.")
    return content


def merge(base: Any, changes: Any, depth: int = 99) -> Any:
    """`base` with `changes` laid over it; mappings deeper than `depth` are replaced whole."""
    if depth == 0 or not (isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    return {**base, **{k: merge(base.get(k), v, depth - 1) for k, v in changes.items()}}


def built_in() -> dict[str, Any]:
    return read_yaml(Path(__file__).with_name("defaults.yaml"))


def _with_defaults(given: dict[str, Any]) -> dict[str, Any]:
    """A study may leave out what it does not change. Data sets and protocols are its own."""
    defaults = built_in()
    depths = {"seed": 0, "deadline_ms": 0, "filters": 1, "recipes": 1}
    return given | {
        key: merge(defaults[key], given.get(key, defaults[key]), depth)
        for key, depth in depths.items()
    }


def _inherit(name: str, recipes: dict[str, Any], heirs: tuple[str, ...] = ()) -> Any:
    recipe = recipes[name]
    if not isinstance(recipe, dict) or "based_on" not in recipe:
        return recipe
    own = dict(recipe)
    parent = str(own.pop("based_on"))
    require(parent, recipes, f"recipes.{name}.based_on")
    if parent in (*heirs, name):
        raise MyobenchError(f"recipes.{name}.based_on: '{parent}' leads back to itself.")
    inherited = _inherit(parent, recipes, (*heirs, name))
    for new, old in (("regressor", "classifier"), ("classifier", "regressor")):
        if own.get(new) and isinstance(inherited, dict) and inherited.get(old):
            belonging = (old, "tune", "postprocess")  # to the step that is replaced
            inherited = {key: value for key, value in inherited.items() if key not in belonging}
    return merge(inherited, own, depth=1)


def _check_limits(params: Params) -> None:
    """The built-in limits name built-in protocols, which a study need not have."""
    own = [*params.protocols, "default"]
    named = {name for limit in params.experiments.methods.limits for name in limit.protocols}
    public = {name for each in PUBLIC_SETS.values() for name in each.protocols}
    for name in sorted(named - public):
        require(name, own, "experiments.methods.limits")


def describe_problems(error: ValidationError) -> str:
    lines = []
    for problem in error.errors():
        # A union adds the name of each type that it tried to the location.
        key = ".".join(str(part) for part in problem["loc"] if "[" not in str(part))
        message = problem["msg"].removeprefix("Value error, ")
        if problem["type"] == "missing":
            message = "this key is required; add it"
        elif problem["type"] != "value_error":
            message += f", not {problem['input']!r}"
        lines.append(f"{key}: {message}" if key else message)
    return "\n  ".join(dict.fromkeys(lines))


def validate(given: dict[str, Any], origin: Path = PARAMS) -> Params:
    """The parameters that a file with this content stands for."""
    try:
        content = _with_defaults(given)
        if isinstance(recipes := content["recipes"], dict):
            content["recipes"] = {name: _inherit(name, recipes) for name in recipes}
        params = Params.model_validate(content)
        _check_limits(params)
        return params
    except ValidationError as error:
        raise MyobenchError(f"{origin}: {describe_problems(error)}") from None
    except MyobenchError as error:
        raise MyobenchError(f"{origin}: {error}") from None


def load_params(path: Path = PARAMS, overrides: Mapping[str, Any] | None = None) -> Params:
    return validate(merge(read_yaml(path), overrides or {}), path)
