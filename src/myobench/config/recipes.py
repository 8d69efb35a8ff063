"""Recipes: the whole chain from filters to classifier or regressor, under one name."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from myobench.config.base import Distinct, Name, Section
from myobench.config.datasets import Kind
from myobench.config.extraction import Extraction, Features, Memory, Sensors
from myobench.errors import suggest
from myobench.features.catalogue import FEATURES, expand
from myobench.models.catalogue import CLASSIFIERS, REGRESSORS, SELECTORS, TRANSFORMS, look_up

Share = Annotated[float, Field(gt=0, lt=1)]

AFTER_A_REGRESSOR = ("smoothing", "dead_band")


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


class Guard(Section):
    """Rejects a movement whose signal is unlike that movement's training windows."""

    lose: Annotated[float, Field(gt=0, le=0.5)] = 0.02  # share of held-out meant movement
    wait: NonNegativeInt = 0  # windows that are rejected at each onset, on top of `lose`


class ProbabilityFilter(Section):
    """Carries the classes' probabilities forwards, at the training labels' rates of change."""

    weight: PositiveFloat = 1  # of each window's evidence; less gives steadier, later decisions


class Postprocess(Section):
    """Causal steps after the model, in this order. Only the use protocols' scores include them."""

    filter: ProbabilityFilter | None = None
    reject_below: Share | None = None
    guard: Guard | None = None
    vote: PositiveInt | None = None
    automaton: Automaton | None = None
    # These two follow a regressor.
    smoothing: Share | None = None  # the weight of the value so far
    dead_band: PositiveFloat | None = None  # in the target's unit

    @field_validator("filter", "guard", mode="before")
    @classmethod
    def _switch(cls, given: Any) -> Any:
        if isinstance(given, bool):
            return {} if given else None
        return given


class Recipe(Section):
    # The kinds of channel to read. Without it, benchmarks read the EMG, and `train` and
    # `evaluate` all that the data set has stored.
    inputs: Annotated[list[Kind], Field(min_length=1), Distinct] | None = None
    filters: Name
    features: Features
    sensors: Sensors = Sensors()
    memory: Memory | None = None
    transforms: list[Step] = []
    scaling: Literal["none", "standard", "minmax"] = "none"
    selection: Step | None = None
    pca: Share | None = None
    pca_rule: Literal["listing"] | None = None  # keep as many components as `pca` would drop
    classifier: Step | None = None
    regressor: Step | None = None  # in place of the classifier, for a continuous target
    tune: dict[str, Annotated[list[Any], Field(min_length=1)]] = {}
    postprocess: Postprocess = Postprocess()
    max_train_rows: PositiveInt | None = None

    @field_validator("selection", "pca", "memory", mode="before")
    @classmethod
    def _none_as_a_word(cls, given: Any) -> Any:
        return None if given == "none" else given

    @model_validator(mode="after")
    def _known_names(self) -> Self:
        if (self.classifier is None) == (self.regressor is None):
            raise ValueError("give either `classifier` or, for a continuous target, `regressor`")
        computed = [spec.name for spec in expand([*self.features, *self.sensors.features])]
        for name in self.memory.features if self.memory else ():
            if name not in computed:
                raise ValueError(
                    f"memory.features names '{name}', which the recipe does not compute. "
                    f"{suggest(name, computed)}"
                )
        if self.transforms and (self.memory or self.other_kinds):
            raise ValueError("transforms work on raw EMG alone; remove them, or memory and inputs")
        self.estimator_paths()
        return self

    @model_validator(mode="after")
    def _fitting_postprocess(self) -> Self:
        for key in self.postprocess.model_dump(exclude_none=True):
            if (key in AFTER_A_REGRESSOR) != (self.role == "regressor"):
                raise ValueError(f"postprocess.{key} cannot follow a {self.role}; remove it")
        return self

    @property
    def role(self) -> str:
        """What its last step is: "classifier" or "regressor"."""
        return "regressor" if self.regressor else "classifier"

    @property
    def predictor(self) -> Step:
        """The classifier or the regressor."""
        step = self.regressor or self.classifier
        assert step
        return step

    @property
    def target_kind(self) -> str:
        """What it predicts: "classes" or "continuous"."""
        return "continuous" if self.regressor else "classes"

    @property
    def reads_emg(self) -> bool:
        return self.inputs is None or "emg" in self.inputs

    @property
    def other_kinds(self) -> list[str]:
        """The kinds of channel that it reads besides the EMG."""
        return [kind for kind in self.inputs or () if kind != "emg"]

    @property
    def extraction(self) -> Extraction:
        """The part that decides the columns of the window table."""
        return Extraction(
            features=self.features if self.reads_emg else [],
            kinds=self.other_kinds,
            sensors=self.sensors if self.other_kinds else None,
            memory=self.memory,
        )

    @property
    def needs_history(self) -> bool:
        """Whether it learns from what precedes a window, and so should train on whole captures."""
        return self.memory is not None or self.postprocess.filter is not None

    def reading(self, stored: Sequence[str]) -> "Recipe":
        """With a data set's kinds of channel, unless it names its own or works on raw EMG."""
        if self.inputs or self.transforms or list(stored) == ["emg"]:
            return self
        return self.but(inputs=list(stored))

    def estimator_paths(self) -> list[str]:
        """The import path of each named step, in the order of the chain."""
        steps = [(step, TRANSFORMS) for step in self.transforms]
        steps += [(self.selection, SELECTORS)] if self.selection else []
        steps += [(self.predictor, REGRESSORS if self.regressor else CLASSIFIERS)]
        return [look_up(step.name, step.options, table).path for step, table in steps]

    def feature_paths(self) -> list[str]:
        entries = [*self.features, *self.sensors.features] if self.other_kinds else self.features
        names = [spec.name for spec in expand(entries)]
        return [FEATURES[name].target if name in FEATURES else name for name in names]

    def import_paths(self) -> list[str]:
        """All that may be loaded by name. A transform may compute any feature by itself."""
        others = [feature.target for feature in FEATURES.values()] if self.transforms else []
        return [*self.feature_paths(), *others, *self.estimator_paths()]

    def but(self, **changes: Any) -> "Recipe":
        return Recipe.model_validate(self.model_dump() | changes)
