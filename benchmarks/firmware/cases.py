"""Models trained with repetitions held out, and what Python decides on their subjects' captures."""

from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from myobench.datasets.ragged import capture_spans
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
    *("hudgins_lda", "quinayas", "martinez", "recommended", "recommended_small"),
)
# Each data set's first subjects; 2N of lower_limb is a copy of 1N.
SUBJECTS = {
    "lower_limb": ("1N", "1A"),
    "sapsanis": ("female_1", "male_1"),
    "biopatrec": ("1",),
    "myo": ("Female0",),
}
UNLABELLED = -2


@dataclass(frozen=True, eq=False)
class Case:
    model: Model
    captures: list[np.ndarray]  # raw and whole: those that hold a held-out repetition
    expected: np.ndarray  # (decision, 3) Python's end, movement and transient
    truth: np.ndarray  # the movement where the window lies in a held-out repetition

    @property
    def tested(self) -> np.ndarray:
        return self.truth != UNLABELLED

    def agrees(self, records: np.ndarray) -> np.ndarray:
        return (decisions_of(records) == self.expected).all(axis=1)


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
    raw = subject.recordings.sel(channel=model.signal.channels)
    held = raw.isel(recording=np.unique(test.recording))
    captures, truth = [], []
    for number in np.unique(held["from_capture"]):
        start, stop = capture_spans(raw)[number]
        captures.append(raw["emg"].values[start:stop])
        ends = np.arange(start + model.window, stop + 1, model.step)
        truth.append(np.full(len(ends), UNLABELLED))
        for first, length, movement in zip(
            *(held[key].values for key in ("start", "length", "movement")), strict=True
        ):
            within = (ends - model.window >= first) & (ends <= first + length)
            truth[-1][within] = model.classes.index(movement)
    return Case(model, captures, python_decisions(model, captures), np.concatenate(truth))
