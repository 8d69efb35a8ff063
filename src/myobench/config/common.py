"""The sections of `params.yaml` that all experiments share, and the checks that span them."""

from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveFloat, model_validator

from myobench.config.base import Name, Section
from myobench.config.datasets import Dataset
from myobench.config.filters import FilterChain
from myobench.config.protocols import SPLIT_COLUMNS, Protocol, Splits
from myobench.config.recipes import Recipe
from myobench.errors import MyobenchError, suggest


def require(name: str, known: Iterable[str], key: str) -> None:
    known = list(known)
    if name not in known:
        raise MyobenchError(f"{key}: '{name}' is not defined. {suggest(name, known)}")


class CommonParams(Section):
    format_version: Literal[1] = 1
    seed: NonNegativeInt = Field(lt=2**32)
    mirror: str | None = None
    deadline_ms: PositiveFloat
    filters: dict[Name, FilterChain]
    recipes: dict[Name, Recipe]
    experiments: Any  # each one's own settings, which `parameters.params` checks
    datasets: dict[Name, Dataset] = Field(min_length=1)
    protocols: dict[Name, Protocol] = {}

    @model_validator(mode="after")
    def _references(self) -> Self:
        chains = {*self.filters, *(n for one in self.datasets.values() for n in one.filters)}
        used = {recipe.filters for recipe in self.recipes.values()}
        for name, recipe in self.recipes.items():
            require(recipe.filters, sorted(chains), f"recipes.{name}.filters")
        for name, protocol in self.protocols.items():
            require(protocol.dataset, self.datasets, f"protocols.{name}.dataset")
            self.check_splits(protocol.dataset, protocol.splits, f"protocols.{name}.splits")
        for name, dataset in self.datasets.items():
            require(dataset.recipe, self.recipes, f"datasets.{name}.recipe")
            for chain in dataset.filters:
                require(chain, sorted({*self.filters, *used}), f"datasets.{name}.filters")
        return self

    def check_splits(self, dataset: str, splits: Splits, key: str) -> None:
        """Refuse splits that name a column which the data set's windows will not have."""
        settings = self.datasets[dataset]
        known = [*SPLIT_COLUMNS, *settings.factors, *settings.groups]
        for name in (name for name in splits.columns if name not in known):
            raise MyobenchError(
                f"{key}: '{name}' is no factor of the data set {dataset}. {suggest(name, known)}"
            )

    def recipe(self, dataset: str, name: str) -> Recipe:
        """For an envelope, the recipe NAME_envelope stands in for NAME, where there is one."""
        if self.datasets[dataset].signal == "envelope":
            return self.recipes.get(f"{name}_envelope", self.recipes[name])
        return self.recipes[name]

    def chain(self, dataset: str, name: str) -> FilterChain:
        """A data set's own chain of that name, or else the general one, checked for its rate."""
        settings = self.datasets[dataset]
        chains = self.filters | settings.filters
        require(name, chains, f"datasets.{dataset}.filters")
        if settings.signal == "envelope" and name not in settings.filters:
            return FilterChain(subtract_first_sample=False)  # a high-pass would remove the signal
        own = f"datasets.{dataset}.filters.{name}"
        key = own if name in settings.filters else f"data set {dataset}: filters.{name}"
        chains[name].check_rate(settings.rate, settings.mains, key)
        return chains[name]
