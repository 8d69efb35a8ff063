"""A trained chain from samples to decisions, held as plain arrays and run with NumPy."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import (
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from myobench.decisions.automaton import StateAutomaton
from myobench.decisions.chain import Chain
from myobench.features.compiled import kernels
from myobench.features.extraction import Extractor, FeatureTable
from myobench.features.memory import RowMemory
from myobench.features.sensors import sensor_columns
from myobench.saved import classifiers, host_classifiers
from myobench.saved.chain_parts import Outputs, Postprocess
from myobench.saved.input_parts import Filter, Memory, Sensors, Signal
from myobench.saved.parts import Counts, Distinct, Floats, ModelPart, Names
from myobench.saved.regressors import Regressor
from myobench.saved.speed import Speed, fit_speed, levels_of, measure_for
from myobench.saved.transforms import Transform
from myobench.signal.filtering import CausalFilter, through_sections

FITTED = ("transforms", "classifier", "regressor")  # the fields that come from a pipeline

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
    r2: float | None = None  # likewise, averaged over the targets
    background_windows: PositiveInt | None = None
    SINCE: ClassVar = {"r2": 3, "background_windows": 3}


class Training(ModelPart):
    """What `calibrate` fits again: the recipe, and the filtered signal of training windows.

    A model that depends on the order of its windows keeps whole stretches of them, and
    `stretches` counts the windows of each. The others keep evenly spaced windows.
    """

    recipe: dict[str, Any]
    seed: NonNegativeInt
    channels: Names  # of `signal`, with any sensors last; a calibrated model may read fewer
    ring: NonNegativeInt  # how many of the first form one
    rest: str | None
    is_envelope: bool
    movement_names: dict[str, str]  # by label
    ignore_labels: list[str]
    signal: Floats
    starts: Counts
    labels: Counts  # all 0 for continuous targets
    groups: Counts  # repetitions
    calibration: list[str] = Field(default=[])  # how it was last calibrated, and what was found
    stretches: Counts | None = None
    values: Floats | None = None  # of continuous targets
    subjects: Counts | None = None  # counted from 0, where several were pooled
    steady: Counts | None = None  # 0 for a window outside a repetition's cut
    background_starts: Counts | None = None  # the windows in which nothing should move
    background_stretches: Counts | None = None

    AXES: ClassVar = {
        "signal": "sample channel",
        **dict.fromkeys(("starts", "labels", "groups", "subjects", "steady"), "window"),
        "stretches": "stretch",
        "values": "window target",
        "background_starts": "background",
        "background_stretches": "background_stretch",
    }
    INDEXES: ClassVar = {"labels": "class"}
    SINCE: ClassVar = dict.fromkeys(
        ("stretches", "values", "subjects", "steady", "background_starts", "background_stretches"),
        3,
    )

    def check(self, sizes: dict[str, int]) -> None:
        super().check(sizes | {"channel": len(self.channels), "class": sizes["class"] or 1})
        for starts, stretches in (
            (self.starts, self.stretches),
            (self.background_starts, self.background_stretches),
        ):
            if starts is not None and (starts + sizes["length"] > len(self.signal)).any():
                raise ValueError("a training window lies beyond the training signal")
            if stretches is not None and (starts is None or stretches.sum() != len(starts)):
                raise ValueError("the stretches must hold every training window")


class Model(ModelPart):
    """It has `classes` and a `classifier`, or else `outputs` and a `regressor`."""

    origin: Origin
    classes: Distinct
    signal: Signal
    window: int = Field(ge=4)
    step: PositiveInt
    features: list[dict[str, Any]]  # of the EMG
    postprocess: Postprocess
    filter: Filter  # of the EMG
    transforms: list[Transform]
    classifier: AnyClassifier | None = None
    example: Floats  # (sample, channel) short raw stretches of training, for test vectors
    training: Training | None = None
    speed: Speed | None = None  # after a calibration; until then, `training` gives it
    sensors: Sensors | None = None
    memory: Memory | None = None
    outputs: Outputs | None = None
    regressor: Regressor | None = None
    AXES: ClassVar = {"example": "sample channel"}
    SINCE: ClassVar = {"training": 2} | dict.fromkeys(
        ("speed", "sensors", "memory", "outputs", "regressor"), 3
    )

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        classes = len(self.classes)
        sizes = {
            "channel": len(self.signal.channels),
            "class": classes,
            "pair": classes * (classes - 1) // 2,
            "target": len(self.targets),
            "length": self.window,
        }
        self._check_kind()
        for part in (self, self.filter, self.training, self.outputs, self.postprocess.filter):
            if part is not None:
                part.check(sizes)
        if sensors := self.sensors:
            sensors.filter.check({})
            listed = self.signal.channels[self.emg_channels :], sensors.kinds, sensors.units
            if listed[0] != sensors.channels or len(set(map(len, listed))) > 1:
                raise ValueError("the sensors must be the last channels, with kinds and units")
        if self.speed is not None:
            self.speed.check(sizes | {"channel": self.emg_channels})
        self.new_automaton()
        rows = self.feature_rows(self.example, np.zeros(1, int))
        if self.memory is not None:
            self.memory.check({"input": rows.shape[1]})
        rows = self.remembering(rows)
        for step in self.transforms:
            step.check(sizes | {"input": rows.shape[1]})
            rows = step(rows)
        self.estimator.check(sizes | {"input": rows.shape[1]})
        if guard := self.postprocess.guard:
            guard.check(sizes | {"input": rows.shape[1]})
        (self.estimator.predict if self.targets else self.estimator.scores)(rows)
        return self

    def _check_kind(self) -> None:
        steps = self.postprocess
        for_classes = steps.filter, steps.reject_below, steps.guard, steps.vote, steps.automaton
        if self.outputs or self.regressor:
            if not (self.outputs and self.regressor):
                raise ValueError("outputs and regressor need each other")
            if self.classes or self.classifier or self.speed or any(for_classes):
                raise ValueError("a model of continuous targets has nothing that serves classes")
        elif self.classifier is None or len(self.classes) < 2:
            raise ValueError("a model needs a classifier and two classes, or else a regressor")
        elif (steps.reject_below or steps.filter) and not self.classifier.HAS_PROBABILITIES:
            raise ValueError(f"{self.classifier.kind} has no probabilities to reject by or filter")

    @property
    def emg_channels(self) -> int:
        """How many of the first channels are EMG. The others are `sensors`."""
        return len(self.signal.channels) - (len(self.sensors.channels) if self.sensors else 0)

    def new_filter(self) -> Callable[[np.ndarray], np.ndarray]:
        """What filters the next raw (sample, channel) values of a stream, each kind in its way.

        They are rounded as the workflow stores them, so that the features are those of training.
        """
        emg, channels = self.emg_channels, len(self.signal.channels)
        kinds = [(self.filter, 0, emg)] if emg else []
        kinds += [(self.sensors.filter, emg, channels)] if self.sensors else []
        filters = []
        for own, first, end in kinds:
            fast = kernels() if len(own.sections) else None
            through = fast.through_sections if fast else through_sections
            run = CausalFilter(own.sections.copy(), own.subtract_first_sample, end - first, through)
            filters.append((run, first, end))
        return lambda raw: np.hstack(
            [run(raw[:, first:end]) for run, first, end in filters], dtype=np.float32
        )

    def feature_table(self, filtered: np.ndarray, starts: np.ndarray) -> FeatureTable:
        """The features of the windows that begin at `starts`: the EMG's, then the sensors'."""
        return self.new_extractor()(filtered, starts)

    def new_extractor(self) -> Callable[[np.ndarray, np.ndarray], FeatureTable]:
        """`feature_table` for a stream, which prepares the features only once."""
        emg, sensors, size = self.emg_channels, self.sensors, (self.window, self.signal.rate)
        if sensors is None:
            return partial(Extractor(self.features), length=size[0], rate=size[1])
        of_emg, of_sensors = Extractor(self.features) if emg else None, Extractor(sensors.features)

        def table(filtered: np.ndarray, starts: np.ndarray) -> FeatureTable:
            others = of_sensors(filtered[:, emg:], starts, *size)
            values, columns = others.values, sensor_columns(others.columns, sensors.channels)
            if of_emg is None:
                return FeatureTable(values, columns)
            own = of_emg(filtered[:, :emg], starts, *size)
            return FeatureTable(np.hstack([own.values, values]), (*own.columns, *columns))

        return table

    def feature_rows(self, filtered: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """(window, column) features of the windows that begin at `starts`, without memory."""
        return self.feature_table(filtered, starts).values

    def new_memory(self) -> RowMemory | None:
        """What adds earlier windows' features to a row, ready for the first of a stream."""
        return RowMemory(self.memory.columns.tolist(), self.memory.spans) if self.memory else None

    def remembering(self, rows: np.ndarray, stretches: Sequence[int] | None = None) -> np.ndarray:
        """Consecutive rows with their memory, if there is one. `stretches` each start afresh."""
        if (memory := self.new_memory()) is None:
            return rows
        parts = []
        for part in np.split(
            rows, np.cumsum([] if stretches is None else stretches, dtype=int)[:-1]
        ):
            memory.reset()
            parts.append(memory.push(part))
        return np.vstack(parts)

    def inputs(self, rows: np.ndarray) -> np.ndarray:
        """Rows of features, with their memory, as the classifier or the regressor sees them."""
        rows = rows.astype(np.float64, copy=False)
        for step in self.transforms:
            rows = step(rows)
        return rows

    def classify(self, rows: np.ndarray) -> np.ndarray:
        """The classifier's own choice for each row of features."""
        return self.estimator.scores(self.inputs(rows)).argmax(axis=1)

    def regress(self, rows: np.ndarray) -> np.ndarray:
        """The regressor's (row, target) values for rows of features, within the trained range."""
        assert self.outputs is not None
        return self.estimator.predict(self.inputs(rows)).clip(self.outputs.low, self.outputs.high)

    def decide(self, rows: np.ndarray) -> np.ndarray:
        """As `classify`, but `REJECTED` where the recipe wants more confidence."""
        scores, probabilities = self.estimator.answer(self.inputs(rows))
        chain = Chain(self.postprocess.reject_below)
        return chain.push(scores.argmax(axis=1), probabilities).movements

    def new_chain(self) -> Chain:
        """What follows the classifier, ready for the first window of a stream."""
        steps = self.postprocess
        return Chain(
            steps.reject_below,
            steps.vote,
            self.new_automaton(),
            guard=steps.guard.fitted() if steps.guard else None,
            rates=steps.filter.fitted() if steps.filter else None,
        )

    def new_automaton(self) -> StateAutomaton | None:
        settings = self.postprocess.automaton
        return StateAutomaton(self.classes, **settings.model_dump()) if settings else None

    @property
    def estimator(self) -> Any:
        """The last fitted step."""
        return self.regressor or self.classifier

    @property
    def transients(self) -> list[str]:
        """The names of the changes of state that the automaton reports."""
        return list(self.postprocess.automaton.transients) if self.postprocess.automaton else []

    @property
    def targets(self) -> list[str]:
        """The names of the continuous targets. A model of classes has none."""
        return list(self.outputs.names) if self.outputs else []

    @property
    def rest(self) -> str | None:
        """The class in which nothing should move, if the model has one."""
        name = self.training.rest if self.training else None
        return name if name in self.classes else None

    @property
    def has_speed(self) -> bool:
        """A speed needs classes and EMG, and a range that an old model's file may lack."""
        if not (self.classes and self.emg_channels):
            return False
        return self.speed is not None or bool(self.training and not self.training.calibration)

    def speed_range(self) -> Speed | None:
        """What turns a window's levels into a speed, if the model `has_speed`."""
        if self.speed is not None or self.training is None or not self.has_speed:
            return self.speed
        return self.speed_in(self.training)

    def speed_in(self, training: Training) -> Speed:
        """The range of strength that each movement showed in training, on its channels."""
        measure = measure_for(training.is_envelope)
        emg = len(training.channels) - (len(self.sensors.channels) if self.sensors else 0)
        levels = levels_of(training.signal[:, :emg], training.starts, self.window, measure)
        rest = None if self.rest is None else self.classes.index(self.rest)
        return fit_speed(levels, training.labels, rest, measure)

    @property
    def has_confidence(self) -> bool:
        return bool(self.classes) and self.estimator.HAS_PROBABILITIES
