"""The one causal chain from a classifier's answers to commands."""

from collections.abc import Sequence
from copy import deepcopy
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from myobench.decisions.automaton import StateAutomaton
from myobench.decisions.codes import NO_TRANSIENT, REJECTED, decision_codes
from myobench.decisions.steps import ConfidenceRejection, MajorityVote
from myobench.errors import UnsupportedError


class Decided(NamedTuple):
    """For each window, a class code or `REJECTED`, and a transient's code or `NO_TRANSIENT`."""

    movements: np.ndarray
    transients: np.ndarray


class Chain:
    """Rejection, vote and automaton, in that order. Each may be left out.

    The benchmark, `predict` and the stream all decide through this class, and the C follows it.
    Its state has a fixed size, and its decisions do not depend on how many windows come at once.
    """

    def __init__(
        self,
        reject_below: float | None = None,
        vote: int | None = None,
        automaton: StateAutomaton | None = None,
    ) -> None:
        self._rejection = ConfidenceRejection(reject_below) if reject_below else None
        self._vote = MajorityVote(vote) if vote else None
        self._automaton = deepcopy(automaton)
        self.reset()

    @property
    def needs_probabilities(self) -> bool:
        return self._rejection is not None

    def reset(self) -> None:
        """Forget every earlier window, as at the start of a capture."""
        for step in (self._vote, self._automaton):
            if step is not None:
                step.reset()

    def push(
        self,
        choices: np.ndarray,
        probabilities: np.ndarray | None = None,
        rows: np.ndarray | None = None,
    ) -> Decided:
        """The decisions on the next windows of a stream.

        Parameters
        ----------
        choices : (window,) the classifier's own choice, or `REJECTED` where samples are missing.
        probabilities : (window, class), if `needs_probabilities`.
        rows : (window, column) the features, for a guard.
        """
        codes = decision_codes(choices)
        if self._rejection is not None:
            if probabilities is None:
                raise UnsupportedError("rejection needs a classifier that gives probabilities")
            codes = np.where(codes == REJECTED, REJECTED, self._rejection.run(probabilities))
        if self._vote is not None:
            codes = np.array(list(map(self._vote.step, codes.tolist())), np.intp)
        transients = np.full(len(codes), NO_TRANSIENT)
        if self._automaton is not None:
            for index, code in enumerate(codes.tolist()):
                codes[index] = self._automaton.step(code)
                transients[index] = self._automaton.transient
        return Decided(codes, transients)

    def run(
        self,
        choices: np.ndarray,
        probabilities: np.ndarray | None = None,
        rows: np.ndarray | None = None,
        stretches: Sequence[int] | None = None,
    ) -> Decided:
        """As `push`, but afresh for each stretch. `stretches` counts the windows of each."""
        ends = [0, len(choices)] if stretches is None else np.cumsum([0, *stretches]).tolist()
        parts = []
        for start, stop in pairwise(ends):
            self.reset()
            own = (None if each is None else each[start:stop] for each in (probabilities, rows))
            parts.append(self.push(choices[start:stop], *own))
        return Decided(*map(np.concatenate, zip(*parts, strict=True)))
