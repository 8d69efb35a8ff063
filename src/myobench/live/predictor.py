"""Decisions from a stream of samples, in constant memory."""

from typing import NamedTuple

import numpy as np

from myobench.models.automaton import NO_TRANSIENT
from myobench.models.postprocessing import REJECTED, MajorityVote
from myobench.saved.model import Model
from myobench.signal.filtering import CausalFilter

MOST_WINDOWS = 128  # decided at once, where a file or a backlog offers more


class Decision(NamedTuple):
    end: int  # how many samples had come when the window ended
    movement: int  # a position in the model's `classes`, or `REJECTED`
    transient: int  # a position in the model's `transients`, or `NO_TRANSIENT`


class Predictor:
    """Windows begin at the first sample and then at every step, however the samples are chunked.

    A window that holds a non-finite sample is rejected.
    """

    def __init__(self, model: Model) -> None:
        self.samples = 0
        self._model = model
        channels = len(model.signal.channels)
        self._filter = CausalFilter(
            model.filter.sections.copy(), model.filter.subtract_first_sample, channels
        )
        self._vote = MajorityVote(model.postprocess.vote or 1)
        self._automaton = model.new_automaton()
        self._next_end = model.window
        self._waiting: list[np.ndarray] = []  # raw, since one call filters many as fast as one
        self._filtered = np.empty((0, channels), np.float32)

    def push(self, samples: np.ndarray) -> list[Decision]:
        """The decisions that these next (sample, channel) values complete, often none."""
        decisions = []
        size = MOST_WINDOWS * self._model.step
        for first in range(0, len(samples), size):
            self._waiting.append(np.array(samples[first : first + size], np.float64))
            self.samples += len(self._waiting[-1])
            if self.samples >= self._next_end:
                decisions += self._decide()
        return decisions

    def _decide(self) -> list[Decision]:
        model = self._model
        ends = np.arange(self._next_end, self.samples + 1, model.step)
        codes = np.full(len(ends), REJECTED)
        with np.errstate(all="ignore"):  # absurd values end as rejected windows, not as warnings
            # Rounded as the workflow stores them, so that the features are those of training.
            fresh = self._filter(np.concatenate(self._waiting)).astype(np.float32)
            signal = np.concatenate([self._filtered, fresh])
            starts = ends - model.window - (self.samples - len(signal))
            gaps = np.flatnonzero(~np.isfinite(signal).all(axis=1))
            whole = gaps.searchsorted(starts) == gaps.searchsorted(starts + model.window)
            if whole.any():
                signal_without_gaps = np.nan_to_num(signal) if len(gaps) else signal
                codes[whole] = model.decide(model.feature_rows(signal_without_gaps, starts[whole]))
        self._waiting, self._filtered = [], signal[-model.window :].copy()
        self._next_end = int(ends[-1]) + model.step
        return list(map(self._postprocess, ends.tolist(), codes.tolist()))

    def _postprocess(self, end: int, code: int) -> Decision:
        code = self._vote.step(code)
        if self._automaton is None:
            return Decision(end, code, NO_TRANSIENT)
        return Decision(end, self._automaton.step(code), self._automaton.transient)
