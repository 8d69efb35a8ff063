"""The parts of a saved model that say what it reads, and what it adds to the EMG's features."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, PositiveFloat, model_validator

from myobench.readers.options import FrameLayout
from myobench.saved.parts import Counts, Floats, ModelPart, Names


class Signal(ModelPart):
    """`channels` are those of `recorded` that the model reads, in the same order.

    Both lists end with the model's other sensors, if it has any.
    """

    rate: PositiveFloat
    units: str  # empty when unknown
    channels: Names
    recorded: Names
    aliases: list[Names] = Field(default=[])  # what the training files called `recorded`
    frame: FrameLayout = FrameLayout()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.channels != [name for name in self.recorded if name in self.channels]:
            raise ValueError("channels must be some of recorded, in that order")
        if any(len(names) != len(self.recorded) for names in self.aliases):
            raise ValueError("each list of aliases must be as long as recorded")
        return self


class Filter(ModelPart):
    subtract_first_sample: bool
    sections: Floats  # b0 b1 b2 1 a1 a2
    AXES: ClassVar = {"sections": "section coefficient"}

    def check(self, sizes: dict[str, int]) -> None:
        super().check({"coefficient": 6})
        if (self.sections[:, 3] != 1).any():
            raise ValueError("each filter section's a0 must be 1")


class Sensors(ModelPart):
    """The inputs that are not EMG. Each holds its latest value at every sample of the EMG."""

    channels: Names
    kinds: list[str]
    units: list[str]  # empty when unknown
    filter: Filter
    features: list[dict[str, Any]] = Field(min_length=1)


class Memory(ModelPart):
    """The arguments of `features.memory.RowMemory`."""

    columns: Counts
    spans: list[Annotated[int, Field(gt=0, le=100_000)]] = Field(min_length=1)
    AXES: ClassVar = {"columns": "remembered"}
    INDEXES: ClassVar = {"columns": "input"}

    def check(self, sizes: dict[str, int]) -> None:
        super().check(sizes)
        if self.spans != sorted(set(self.spans)):
            raise ValueError("spans must rise")
