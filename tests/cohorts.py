"""Small made-up data sets in memory, for tests below the workflow."""

import numpy as np
from studies import ROOT

from myobench.config.arms import Arm
from myobench.config.protocols import Windows
from myobench.datasets.capture import CutCapture, Segment
from myobench.datasets.ragged import assemble, subjects_of
from myobench.evaluation.task import Shards, Task
from myobench.features.windowing import window_features
from myobench.parameters.loading import load_params
from myobench.readers.content import Capture

PARAMS = load_params(ROOT / "params.yaml")
WINDOWS = Windows(length=100, step=50)


def noise_by_movement(random, movement, channels, samples):
    """Movement k is twice as strong on channel k; any further channels tell nothing."""
    gains = np.ones(channels)
    gains[movement % channels] = 2
    return gains * random.normal(size=(samples, channels))


def cohort(
    subjects=("a", "b"),
    sessions=("1",),
    movements=("up", "down", "rest"),
    repetitions=(1, 2, 3, 4),
    channels=3,
    samples=400,
    signal=noise_by_movement,
    keep=lambda subject, movement, repetition: True,
):
    random = np.random.default_rng(0)
    names = tuple(f"m{number}" for number in range(channels))
    captures = [
        CutCapture(
            f"{subject}/{session}/{movement}_{repetition}",
            subject,
            session,
            Capture(signal(random, code, channels, samples), names, 1000),
            (Segment(movement, repetition, 0, samples),),
        )
        for subject in subjects
        for session in sessions
        for code, movement in enumerate(movements)
        for repetition in repetitions
        if keep(subject, movement, repetition)
    ]
    return assemble(captures, names, 1000)


def arm(recipe="hudgins_lda", windows=WINDOWS, **more):
    chosen = PARAMS.recipes[recipe] if isinstance(recipe, str) else recipe
    condition = {"recipe": recipe if isinstance(recipe, str) else "own"} | more.pop("condition", {})
    return Arm(condition=condition, recipe=chosen, windows=windows, **more)


def task(dataset, for_arm):
    """The data set is taken as already filtered."""
    features = window_features(dataset, for_arm.windows, for_arm.recipe.features)
    signals = dict.fromkeys(PARAMS.filters, Shards([dataset]))
    return Task(subjects_of(dataset), 0, Shards([features]), signals)
