"""Recipes: the whole chain from filters to classifier, under one name."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, PositiveInt, field_validator, model_validator

from myobench.config.base import Name, Section
from myobench.features.catalogue import FEATURES, expand
from myobench.models.catalogue import CLASSIFIERS, SELECTORS, TRANSFORMS, look_up

Share = Annotated[float, Field(gt=0, lt=1)]


class Step(BaseModel):
    """An estimator by name or import path; every other key goes to its constructor."""

    model_config = ConfigDict(extra="allow", frozen=True)

    name: str

    if TYPE_CHECKING:  # so that type checkers accept the options

        def __init__(self, name: str, **options: Any) -> None: ...

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str) else given

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class Automaton(Section):
    """Counted in decisions. The changes that it allows are the data set's `transitions`."""

    confirm: PositiveInt = 3
    recover: PositiveInt | None = 10
    transient_steps: PositiveInt = 10


class Postprocess(Section):
    """Causal steps after the classifier, in this order. No protocol's score includes them."""

    reject_below: Share | None = None
    vote: PositiveInt | None = None
    automaton: Automaton | None = None


class Recipe(Section):
    filters: Name
    features: list[str | dict[str, Any]] = Field(min_length=1)
    transforms: list[Step] = []
    scaling: Literal["none", "standard", "minmax"] = "none"
    selection: Step | None = None
    pca: Share | None = None
    pca_rule: Literal["listing"] | None = None  # keep as many components as `pca` would drop
    classifier: Step
    tune: dict[str, Annotated[list[Any], Field(min_length=1)]] = {}
    postprocess: Postprocess = Postprocess()
    max_train_rows: PositiveInt | None = None

    @field_validator("selection", "pca", mode="before")
    @classmethod
    def _none_as_a_word(cls, given: Any) -> Any:
        return None if given == "none" else given

    @model_validator(mode="after")
    def _known_names(self) -> Self:
        expand(self.features)
        self.estimator_paths()
        return self

    def estimator_paths(self) -> list[str]:
        """The import path of each named step, in the order of the chain."""
        steps = [(step, TRANSFORMS) for step in self.transforms]
        steps += [(self.selection, SELECTORS)] if self.selection else []
        steps += [(self.classifier, CLASSIFIERS)]
        return [look_up(step.name, step.options, table).path for step, table in steps]

    def feature_paths(self) -> list[str]:
        names = [spec.name for spec in expand(self.features)]
        return [FEATURES[name].target if name in FEATURES else name for name in names]

    def import_paths(self) -> list[str]:
        """All that may be loaded by name. A transform may compute any feature by itself."""
        others = [feature.target for feature in FEATURES.values()] if self.transforms else []
        return [*self.feature_paths(), *others, *self.estimator_paths()]

    def but(self, **changes: Any) -> "Recipe":
        return Recipe.model_validate(self.model_dump() | changes)
