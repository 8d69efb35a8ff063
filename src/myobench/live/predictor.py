"""Decisions from a stream of samples, as codes."""

from typing import NamedTuple

import numpy as np

from myobench.decisions.codes import NO_TRANSIENT
from myobench.live.decision_stream import Stream
from myobench.saved.model import Model


class Decision(NamedTuple):
    end: int  # how many samples had come when the window ended
    movement: int  # a position in the model's `classes`, or `REJECTED`
    transient: int  # a position in the model's `transients`, or `NO_TRANSIENT`


class Predictor:
    """`Stream`, with each decision as three numbers."""

    def __init__(self, model: Model) -> None:
        self._stream = Stream(model)
        self._transients = {name: code for code, name in enumerate(model.transients)}

    @property
    def samples(self) -> int:
        return self._stream.samples

    def push(self, samples: np.ndarray) -> list[Decision]:
        """The decisions that these next (sample, channel) values complete, often none."""
        return [
            Decision(each.end, each.code, self._transients.get(each.transient, NO_TRANSIENT))
            for each in self._stream.push(samples)
        ]
