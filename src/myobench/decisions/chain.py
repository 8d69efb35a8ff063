"""The one causal chain from a classifier's answers to commands."""

from collections.abc import Sequence
from copy import deepcopy
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from myobench.decisions.automaton import StateAutomaton
from myobench.decisions.codes import NO_TRANSIENT, REJECTED, decision_codes
from myobench.decisions.guard import Gate, Guard
from myobench.decisions.probability_filter import ChangeRates, ForwardFilter
from myobench.decisions.steps import ConfidenceRejection, MajorityVote
from myobench.errors import UnsupportedError


class Decided(NamedTuple):
    """For each window, a class code or `REJECTED`, and a transient's code or `NO_TRANSIENT`."""

    movements: np.ndarray
    transients: np.ndarray
    unfamiliar: np.ndarray  # whether the guard rejected the window


class Chain:
    """Probability filter, rejection, guard, vote and automaton, in that order. Each is optional.

    The benchmark, `predict` and the stream all decide through this class, and the C follows it.
    Its state has a fixed size, and its decisions do not depend on how many windows come at once.
    """

    def __init__(
        self,
        reject_below: float | None = None,
        vote: int | None = None,
        automaton: StateAutomaton | None = None,
        guard: Guard | None = None,
        rates: ChangeRates | None = None,
    ) -> None:
        self._filter = ForwardFilter(rates) if rates else None
        self._gate = Gate(guard) if guard else None
        self._rejection = ConfidenceRejection(reject_below) if reject_below else None
        self._vote = MajorityVote(vote) if vote else None
        self._automaton = deepcopy(automaton)
        self.reset()

    @property
    def needs_probabilities(self) -> bool:
        return self._rejection is not None or self._filter is not None

    @property
    def needs_rows(self) -> bool:
        return self._gate is not None

    def reset(self) -> None:
        """Forget every earlier window, as at the start of a capture."""
        for step in (self._filter, self._gate, self._vote, self._automaton):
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
        rows : (window, input) the classifier's inputs, if `needs_rows`.
        """
        codes = decision_codes(choices)
        if self.needs_probabilities:
            codes = self._by_probability(codes, probabilities)
        unfamiliar = np.zeros(len(codes), bool)
        if self._gate is not None:
            if rows is None:
                raise UnsupportedError("the guard needs the classifier's inputs")
            unfamiliar = self._gate.push(codes, rows)
            codes[unfamiliar] = REJECTED
        if self._vote is not None:
            codes = np.array(list(map(self._vote.step, codes.tolist())), np.intp)
        transients = np.full(len(codes), NO_TRANSIENT)
        if self._automaton is not None:
            for index, code in enumerate(codes.tolist()):
                codes[index] = self._automaton.step(code)
                transients[index] = self._automaton.transient
        return Decided(codes, transients, unfamiliar)

    def _by_probability(self, codes: np.ndarray, probabilities: np.ndarray | None) -> np.ndarray:
        if probabilities is None:
            step = "rejection" if self._rejection else "the probability filter"
            raise UnsupportedError(f"{step} needs a classifier that gives probabilities")
        missing = codes == REJECTED
        if self._filter is not None:
            probabilities = self._filter.push(probabilities, missing)
            codes = probabilities.argmax(axis=1)
        if self._rejection is not None:
            codes = self._rejection.run(probabilities)
        return np.where(missing, REJECTED, codes)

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
