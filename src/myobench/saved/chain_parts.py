"""The saved forms of what follows the classifier or the regressor. `decisions` runs them."""

from dataclasses import asdict
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from myobench.decisions import guard, probability_filter
from myobench.decisions.continuous import ValueChain
from myobench.saved.parts import Floats, ModelPart, Names


class Automaton(ModelPart):
    allowed: list[list[Literal[0, 1]]]
    transients: dict[str, tuple[str, str]]
    confirm: PositiveInt
    recover: PositiveInt | None
    transient_steps: PositiveInt


class Guard(ModelPart):
    """The fields of `decisions.guard.Guard`."""

    mean: Floats
    projection: Floats
    centres: Floats
    whitening: Floats
    background: Floats
    background_offsets: Floats
    limit: PositiveFloat
    hold: PositiveFloat
    smoothing: float = Field(ge=0, le=1)
    wait: NonNegativeInt
    rest: int = Field(ge=-1)
    AXES: ClassVar = {
        "mean": "input",
        "projection": "axis input",
        "centres": "class axis",
        "whitening": "class axis axis",
        "background": "contrast input",
        "background_offsets": "contrast",
    }

    @classmethod
    def of(cls, fitted: guard.Guard | None) -> Self | None:
        """The saved form of a fitted guard."""
        return None if fitted is None else cls(**asdict(fitted))

    def check(self, sizes: dict[str, int]) -> None:
        super().check(sizes | {"contrast": sizes["class"] if len(self.background) else 0})
        if np.tril(self.whitening, -1).any():
            raise ValueError("whitening must be upper triangular")

    def fitted(self) -> guard.Guard:
        """The form that the chain runs."""
        return guard.Guard(**dict(self))


class ChangeRates(ModelPart):
    """The fields of `decisions.probability_filter.ChangeRates`."""

    transitions: Floats
    scales: Floats
    weight: PositiveFloat
    floor: NonNegativeFloat
    AXES: ClassVar = {"transitions": "class class", "scales": "class"}

    @classmethod
    def of(cls, fitted: probability_filter.ChangeRates | None) -> Self | None:
        """The saved form of fitted rates."""
        return None if fitted is None else cls(**asdict(fitted))

    def fitted(self) -> probability_filter.ChangeRates:
        """The form that the chain runs."""
        return probability_filter.ChangeRates(**dict(self))


class Postprocess(ModelPart):
    filter: ChangeRates | None = None
    reject_below: float | None = Field(default=None, gt=0, lt=1)
    guard: Guard | None = None
    vote: PositiveInt | None = None
    automaton: Automaton | None = None
    smoothing: float | None = Field(default=None, gt=0, lt=1)
    dead_band: PositiveFloat | None = None
    SINCE: ClassVar = dict.fromkeys(("filter", "guard", "smoothing", "dead_band"), 3)


class Outputs(ModelPart):
    """The continuous targets, with the range that each showed in training."""

    names: Names
    units: list[str]  # empty when unknown
    low: Floats
    high: Floats
    AXES: ClassVar = {"low": "target", "high": "target"}

    def check(self, sizes: dict[str, int]) -> None:
        super().check(sizes)
        if len(self.units) != len(self.names) or (self.low > self.high).any():
            raise ValueError("each target needs a unit, and a range from low to high")

    def new_chain(self, steps: Postprocess) -> ValueChain:
        """What follows the regressor, ready for the first window of a stream."""
        return ValueChain(self.low, self.high, steps.smoothing, steps.dead_band)
