"""The base of every experiment's settings, and the kinds of value that they share."""

from typing import Annotated, ClassVar

from pydantic import ConfigDict, Field, PositiveInt

from myobench.config.base import Distinct, Name, Section
from myobench.config.recipes import Postprocess

Recipes = Annotated[list[Name], Field(min_length=1), Distinct]
Counts = Annotated[list[PositiveInt], Field(min_length=1), Distinct]
Variants = Annotated[dict[Name, Postprocess], Field(min_length=1)]
ANY_TARGET = ("classes", "continuous")


class ExperimentSettings(Section):
    """The keys under `experiments.<name>` in params.yaml, with their built-in values."""

    model_config = ConfigDict(validate_default=True)

    # A data set with another kind of target leaves the experiment out.
    targets: ClassVar[tuple[str, ...]] = ("classes",)
