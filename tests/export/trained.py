"""Small models of simulated subjects, each trained once."""

from functools import cache

import numpy as np
from studies import simulated

from myobench.datasets.ragged import capture_spans
from myobench.parameters.loading import validate
from myobench.saved.subjects import load_subject
from myobench.saved.training import Choices, train_model

MOVEMENTS = ["LP", "LT", "PD", "PI", "AP", "AT", "RR"]
# Rest leads to any movement and back; no movement leads straight to another.
TRANSITIONS = {
    "states": MOVEMENTS,
    "allowed": [[int("RR" in (a, b)) for b in MOVEMENTS] for a in MOVEMENTS],
    "transients": {"lift": ["RR", "LP"], "lower": ["LP", "RR"]},
}
STUDY = {"datasets": {"demo": simulated(seconds=0.7, transitions=TRANSITIONS)}}


def params_with(based_on="hudgins_lda", **changes):
    """The study, with the recipe `own`."""
    return validate(STUDY | {"recipes": {"own": {"based_on": based_on, **changes}}})


@cache
def subject():
    return load_subject(validate(STUDY), "demo", "sim1")


def train(based_on="hudgins_lda", choices=None, of=None, **changes):
    choices = Choices(**{"hold_out": ""} | (choices or {}))
    return train_model(params_with(based_on, **changes), of or subject(), "own", choices).model


@cache
def model_of(recipe):
    return train(recipe)


def counts(*movements, repetition=4):
    """Held-out captures end to end, as ADC counts; by default each movement after a rest."""
    recordings = subject().recordings
    spans = capture_spans(recordings)
    parts = []
    for movement in movements or [name for each in MOVEMENTS[:-1] for name in ("RR", each)]:
        own = (recordings["movement"] == movement) & (recordings["repetition"] == repetition)
        parts.append(recordings["emg"].values[slice(*spans[int(own.argmax("recording"))])])
    return np.concatenate(parts)


def svm(kernel, **options):
    return {"name": "svm", "kernel": kernel, **options}
