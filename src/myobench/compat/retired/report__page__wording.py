"""Released names of `myobench.report.page.wording`."""

from collections.abc import Iterator, Mapping
from typing import Any

from myobench.config.recipes import Recipe
from myobench.report import wording
from myobench.report.wording import count, listed, say_step

__all__ = ["count", "listed", "say_filters", "say_recipes", "say_step"]


def say_filters(name: str, chain: Mapping[str, Any], rate: float, mains: float) -> str:
    """A sentence on a chain of filters."""
    filters = wording.say_filters(chain, rate, mains)
    does = f"causally apply {filters}" if filters else "leave the signal as recorded"
    return f"The filters “{name}” {does}."


def say_recipes(recipes: Mapping[str, Recipe]) -> Iterator[str]:
    """A few sentences on each recipe."""
    for name, recipe in recipes.items():
        yield f"Recipe “{name}”. {wording.say_recipe(recipe, f'the filters “{recipe.filters}”')}"
