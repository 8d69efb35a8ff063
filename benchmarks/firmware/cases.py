"""Models trained with repetitions held out, and what Python decides on their subjects' captures."""

from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from sklearn.metrics import r2_score

from myobench.datasets.ragged import capture_spans
from myobench.export.c_source import tolerances
from myobench.live.decision_stream import Stream
from myobench.live.predictor import Predictor
from myobench.parameters.loading import load_params
from myobench.parameters.params import Params
from myobench.paths import PARAMS, workflow_folder
from myobench.saved.model import Model
from myobench.saved.subjects import Subject, load_subject
from myobench.saved.training import Choices, train_model

KERNEL_RECIPES = {
    f"{recipe}_{kernel}": {"based_on": recipe, "classifier": {"name": "svm", "kernel": kernel}}
    for recipe in ("thesis", "thesis_no_pca", "thesis_scaled")
    for kernel in ("poly", "rbf", "sigmoid")
}
RECIPES = (
    *sorted(["thesis", "thesis_no_pca", "thesis_scaled", *KERNEL_RECIPES]),
    *("hudgins_lda", "quinayas", "martinez", "recommended", "recommended_small", "guarded"),
)
# Each data set's first subjects; 2N of lower_limb is a copy of 1N.
SUBJECTS = {
    "lower_limb": ("1N", "1A"),
    "sapsanis": ("female_1", "male_1"),
    "biopatrec": ("1",),
    "myo": ("Female0",),
}
# Recipes that need other data: the data set, a subject and the recipe.
OTHER_CASES = (
    ("hugadb", "01", "locomotion"),
    *(
        (*subject, recipe)
        for subject in (("knee_angle", "1N"), ("grip_force", "v2"), ("glove", "S1"))
        for recipe in ("hudgins_linear", "recommended_regression")
    ),
)


@dataclass(frozen=True, eq=False)
class Case:
    model: Model
    captures: list[np.ndarray]  # raw and whole: those that hold a held-out window
    expected: np.ndarray  # (decision, 3) Python's end, movement and transient
    values: np.ndarray  # what `python_values` gives
    truth: np.ndarray  # the movement, or the (decision, target) values; NaN unless held out

    @property
    def tested(self) -> np.ndarray:
        return np.isfinite(self.truth.reshape(len(self.truth), -1)).all(axis=1)

    def agrees(self, records: np.ndarray) -> np.ndarray:
        return agreeing(self.model, records, self.expected, self.values)

    def score(self, records: np.ndarray) -> float:
        """The accuracy in percent, or R², of what the C gave on the held-out windows."""
        truth, records = self.truth[self.tested], records[self.tested]
        if self.model.targets:
            return float(r2_score(truth, records["values"]))
        return float(100 * np.mean(records["movement"] == truth))


def agreeing(
    model: Model, records: np.ndarray, expected: np.ndarray, values: np.ndarray
) -> np.ndarray:
    """Where the C decides as Python does, with its numbers within the test vectors' tolerance."""
    near = np.isclose(records["values"], values, 0, tolerances(model), equal_nan=True).all(axis=1)
    return near if model.targets else near & (decisions_of(records) == expected).all(axis=1)


def decisions_of(records: np.ndarray) -> np.ndarray:
    return np.column_stack([records[key] for key in ("end", "movement", "transient")])


def python_decisions(model: Model, captures: list[np.ndarray]) -> np.ndarray:
    made = [decision for capture in captures for decision in Predictor(model).push(capture)]
    return np.array(made, int).reshape(-1, 3)


def python_values(model: Model, captures: list[np.ndarray]) -> np.ndarray:
    """For each decision, the targets' values, or else the confidence and the speed."""
    made = [decision for capture in captures for decision in Stream(model).push(capture)]
    return np.array([each.values or (each.confidence, each.speed) for each in made])


@cache
def parameters() -> Params:
    return load_params(workflow_folder() / PARAMS, {"recipes": KERNEL_RECIPES})


@lru_cache(maxsize=1)
def _subject(dataset: str, name: str, study: Path) -> Subject:
    return load_subject(parameters(), dataset, name, study)


def make_case(
    dataset: str, name: str, recipe: str, study: Path = Path(), **choices: object
) -> Case:
    subject = _subject(dataset, name, study)
    trained = train_model(parameters(), subject, recipe, Choices(hold_out="", **choices))
    model, test = trained.model, trained.test
    raw = subject.recordings
    signal = raw["emg"].sel(channel=model.signal.channels[: model.emg_channels]).values
    if model.sensors:
        signal = np.hstack([signal, raw["other"].sel(other_channel=model.sensors.channels).values])
    spans = [
        (start, stop)
        for start, stop in capture_spans(raw)
        if ((start <= test["start"]) & (test["start"] < stop)).any()
    ]
    starts = np.concatenate([np.arange(a, b - model.window + 1, model.step) for a, b in spans])
    truth = np.full((len(starts), *test.truth.shape[1:]), np.nan)
    if model.targets or model.memory:  # their test windows are the very ones that are decided
        truth[np.searchsorted(starts, test["start"])] = test.truth
    else:
        held = raw.isel(recording=np.unique(test.recording))
        for first, length, movement in zip(
            *(held[key].values for key in ("start", "length", "movement")), strict=True
        ):
            within = (starts >= first) & (starts + model.window <= first + length)
            truth[within] = model.classes.index(movement)
    captures = [signal[start:stop] for start, stop in spans]
    made = python_decisions(model, captures), python_values(model, captures)
    return Case(model, captures, *made, truth)
