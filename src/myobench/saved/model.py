"""A trained chain from samples to movements, held as plain arrays and run with NumPy."""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from myobench.decisions.automaton import StateAutomaton
from myobench.decisions.chain import Chain
from myobench.features.extraction import extract
from myobench.readers.options import FrameLayout
from myobench.saved import classifiers, host_classifiers
from myobench.saved.parts import Counts, Floats, ModelPart
from myobench.saved.speed import Speed, fit_speed, levels_of, measure_for
from myobench.saved.transforms import Transform

AnyClassifier = Annotated[
    classifiers.Discriminant
    | classifiers.LinearMachine
    | classifiers.KernelMachine
    | classifiers.Perceptron
    | classifiers.Radial
    | classifiers.Spheres
    | host_classifiers.Quadratic
    | host_classifiers.NaiveBayes
    | host_classifiers.Neighbours
    | host_classifiers.KernelSums
    | host_classifiers.Boxes
    | host_classifiers.Trees
    | host_classifiers.Network,
    Field(discriminator="kind"),
]


def _distinct(names: list[str]) -> list[str]:
    if len(set(names)) < len(names):
        raise ValueError("a name occurs twice")
    return names


Names = Annotated[list[str], Field(min_length=1), AfterValidator(_distinct)]


class Origin(ModelPart):
    """What the model was trained on. It changes no decision."""

    myobench: str
    dataset: str
    simulated: bool
    subject: str
    recipe: str
    trained_on: str
    windows: PositiveInt
    deadline_ms: PositiveFloat
    held_out: str | None = None
    test_windows: PositiveInt | None = None
    accuracy: float | None = None  # percent, without post-processing


class Signal(ModelPart):
    """`channels` are those of `recorded` that the model reads, in the same order."""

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


class Automaton(ModelPart):
    allowed: list[list[Literal[0, 1]]]
    transients: dict[str, tuple[str, str]]
    confirm: PositiveInt
    recover: PositiveInt | None
    transient_steps: PositiveInt


class Postprocess(ModelPart):
    reject_below: float | None = Field(default=None, gt=0, lt=1)
    vote: PositiveInt | None = None
    automaton: Automaton | None = None


class Training(ModelPart):
    """What `calibrate` fits again: the recipe, and the filtered signal of training windows."""

    recipe: dict[str, Any]
    seed: NonNegativeInt
    channels: Names  # of `signal`; a calibrated model may read fewer
    ring: NonNegativeInt  # how many of the first form one
    rest: str | None
    is_envelope: bool
    movement_names: dict[str, str]  # by label
    ignore_labels: list[str]
    signal: Floats
    starts: Counts
    labels: Counts
    groups: Counts  # repetitions
    calibration: list[str] = Field(default=[])  # how it was last calibrated, and what was found

    AXES: ClassVar = {
        "signal": "sample channel",
        **dict.fromkeys(("starts", "labels", "groups"), "window"),
    }
    INDEXES: ClassVar = {"labels": "class"}


class Model(ModelPart):
    origin: Origin
    classes: Annotated[Names, Field(min_length=2)]
    signal: Signal
    window: int = Field(ge=4)
    step: PositiveInt
    features: list[dict[str, Any]]
    postprocess: Postprocess
    filter: Filter
    transforms: list[Transform]
    classifier: AnyClassifier
    example: Floats  # (sample, channel) a short raw stretch of each class, for test vectors
    training: Training | None = None  # since format version 2
    speed: Speed | None = None  # after a calibration; until then, `training` gives it
    AXES: ClassVar = {"example": "sample channel"}

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        classes = len(self.classes)
        sizes = {
            "channel": len(self.signal.channels),
            "class": classes,
            "pair": classes * (classes - 1) // 2,
        }
        self.check(sizes)
        self.filter.check({"coefficient": 6})
        if (self.filter.sections[:, 3] != 1).any():
            raise ValueError("each filter section's a0 must be 1")
        if self.postprocess.reject_below and not self.classifier.HAS_PROBABILITIES:
            raise ValueError(f"{self.classifier.kind} has no probabilities to reject by")
        if (training := self.training) is not None:
            training.check(sizes | {"channel": len(training.channels)})
            if (training.starts + self.window > len(training.signal)).any():
                raise ValueError("a training window lies beyond the training signal")
        if self.speed is not None:
            self.speed.check(sizes)
        self.new_automaton()
        rows = self.feature_rows(self.example, np.zeros(1, int))
        for step in self.transforms:
            step.check(sizes | {"input": rows.shape[1]})
            rows = step(rows)
        self.classifier.check(sizes | {"input": rows.shape[1]})
        self.classifier.scores(rows)
        return self

    def feature_rows(self, filtered: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """(window, column) features of the windows that begin at `starts`."""
        return extract(filtered, starts, self.window, self.signal.rate, self.features).values

    def inputs(self, rows: np.ndarray) -> np.ndarray:
        """Rows of features as the classifier sees them."""
        rows = rows.astype(np.float64, copy=False)
        for step in self.transforms:
            rows = step(rows)
        return rows

    def classify(self, rows: np.ndarray) -> np.ndarray:
        """The classifier's own choice for each row of features."""
        return self.classifier.scores(self.inputs(rows)).argmax(axis=1)

    def answers(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `classify`, with the (row, class) probabilities, which are NaN if there are none."""
        scores, probabilities = self.classifier.answer(self.inputs(rows))
        return scores.argmax(axis=1), probabilities

    def decide(self, rows: np.ndarray) -> np.ndarray:
        """As `classify`, but `REJECTED` where the recipe wants more confidence."""
        return Chain(self.postprocess.reject_below).push(*self.answers(rows)).movements

    def new_chain(self) -> Chain:
        """What follows the classifier, ready for the first window of a stream."""
        return Chain(self.postprocess.reject_below, self.postprocess.vote, self.new_automaton())

    def new_automaton(self) -> StateAutomaton | None:
        settings = self.postprocess.automaton
        return StateAutomaton(self.classes, **settings.model_dump()) if settings else None

    @property
    def estimator(self) -> Any:
        """The last fitted step."""
        return self.classifier

    @property
    def transients(self) -> list[str]:
        """The names of the changes of state that the automaton reports."""
        return list(self.postprocess.automaton.transients) if self.postprocess.automaton else []

    @property
    def targets(self) -> list[str]:
        """The names of the continuous targets. A model of classes has none."""
        return []

    @property
    def rest(self) -> str | None:
        """The class in which nothing should move, if the model has one."""
        name = self.training.rest if self.training else None
        return name if name in self.classes else None

    @property
    def has_speed(self) -> bool:
        """Format 1, and a calibrated model of format 2, hold nothing that shows the range."""
        return self.speed is not None or bool(self.training and not self.training.calibration)

    def speed_range(self) -> Speed | None:
        """What turns a window's levels into a speed, if the model `has_speed`."""
        if self.speed is not None or self.training is None or not self.has_speed:
            return self.speed
        return self.speed_in(self.training)

    def speed_in(self, training: Training) -> Speed:
        """The range of strength that each movement showed in training, on its channels."""
        measure = measure_for(training.is_envelope)
        levels = levels_of(training.signal, training.starts, self.window, measure)
        rest = None if self.rest is None else self.classes.index(self.rest)
        return fit_speed(levels, training.labels, rest, measure)

    @property
    def has_confidence(self) -> bool:
        return bool(self.classes) and self.classifier.HAS_PROBABILITIES
