"""The whole of `params.yaml`."""

from typing import TYPE_CHECKING, Any, Self

from pydantic import Field, create_model, model_validator

from myobench.config.base import Section
from myobench.config.common import CommonParams, require
from myobench.experiments.catalogue import SETTINGS

_FIELDS: dict[str, Any] = {
    name: (kind, Field(default_factory=kind)) for name, kind in SETTINGS.items()
}
if TYPE_CHECKING:
    Experiments = Any
else:
    Experiments = create_model("Experiments", __base__=Section, __module__=__name__, **_FIELDS)


class Params(CommonParams):
    experiments: Experiments = Field(default_factory=Experiments)

    @model_validator(mode="after")
    def _experiments_exist(self) -> Self:
        for name, dataset in self.datasets.items():
            for key in ("experiments", "full", "wear"):
                for experiment in getattr(dataset, key):
                    require(experiment, SETTINGS, f"datasets.{name}.{key}")
        return self

    @model_validator(mode="after")
    def _recipes_exist(self) -> Self:
        for name, settings in self.experiments:
            for key, value in settings:
                if key in ("recipe", "screening", "recipes") and value is not None:
                    for recipe in value if key == "recipes" else [value]:
                        require(recipe, self.recipes, f"experiments.{name}.{key}")
        for limit in self.experiments.methods.limits:
            for recipe in limit.recipes:
                require(recipe, self.recipes, "experiments.methods.limits")
        return self
