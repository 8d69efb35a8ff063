"""The state automaton of Martínez-Federico et al. (2017), which follows a classifier."""

from collections.abc import Mapping, Sequence
from copy import copy

import numpy as np
from numpy.typing import ArrayLike

from myobench.decisions.codes import NO_TRANSIENT, REJECTED, decision_codes
from myobench.errors import MyobenchError, suggest
from myobench.models.checks import check_choice, check_count


class StateAutomaton:
    """Follow decisions through the allowed changes of state, and name each change.

    In the paper the classifier knows only the stationary states (sitting, standing, gait), and the
    automaton supplies the short transient between two of them (stand up, sit down, start gait, stop
    gait). It does not say when a change is accepted, when a transient ends, or how a wrong state is
    left: `confirm`, `transient_steps` and `recover` settle those, all counted in decisions.

    A rejected decision changes no state and neither extends nor breaks a run of equal decisions.

    Parameters
    ----------
    states : the stationary states' names, in the order of the class codes.
    allowed : (from, to) the transition matrix, of 0 and 1. Staying is always allowed.
    transients : for each transient's name, the states that it leads from and to.
    confirm : equal decisions in a row that make an allowed change.
    recover : equal decisions in a row that make even a forbidden change, without a transient: the
        state must have been wrong. With None, one mistake can hold the automaton indefinitely.
    transient_steps : how long a transient lasts from its change on, unless another change comes.
    initial : the first state. With None, the first decision that is not rejected sets it.
    waits : for some transients by name, the equal decisions that take the place of `confirm`.
    forgiving : another decision takes one off a count, where it would otherwise start it anew.
        A long wait needs that, since the classifier doubts gait once in every stride.

    Attributes
    ----------
    state : the current state's code; during a transient, the state that it leads to.
    transient : an index into `transient_names`, or `NO_TRANSIENT`.
    transient_table : (from, to) such indices.
    """

    def __init__(
        self,
        states: Sequence[str],
        allowed: ArrayLike,
        transients: Mapping[str, Sequence[str]] | None = None,
        confirm: int = 3,
        recover: int | None = 10,
        transient_steps: int = 10,
        initial: str | None = None,
        waits: Mapping[str, int] | None = None,
        forgiving: bool = False,
    ) -> None:
        check_count("confirm", confirm)
        check_count("transient_steps", transient_steps)
        if recover is not None:
            check_count("recover", recover, least=confirm)
        self.states = tuple(states)
        if len(set(self.states)) < len(self.states):
            raise MyobenchError(f"'states' is {list(states)}. Name each state once.")
        self.allowed = _transition_matrix(allowed, len(self.states))
        self.transient_names = tuple(transients or ())
        self.transient_table = self._transient_table(transients or {})
        self.confirm, self.recover, self.transient_steps = confirm, recover, transient_steps
        self.forgiving = forgiving
        self._needed = self._needed_decisions(waits or {})
        self.initial = REJECTED if initial is None else self._code(initial, "'initial'")
        self.reset()

    def reset(self) -> None:
        """Go back to the initial state."""
        self.state, self.transient = self.initial, NO_TRANSIENT
        self._counts, self._transient_left = [0] * len(self.states), 0

    def step(self, decision: int) -> int:
        """The state after one more decision; `REJECTED` while there is none yet."""
        decision = int(decision)
        if not REJECTED <= decision < len(self.states):
            raise MyobenchError(
                f"Class code {decision} has no state. List every class in 'states', which has "
                f"{', '.join(self.states)}."
            )
        self._transient_left = max(0, self._transient_left - 1)
        if not self._transient_left:
            self.transient = NO_TRANSIENT
        if self.state == REJECTED:
            self.state = decision
        elif decision != REJECTED:
            count = self._counts[decision] + 1
            self._counts = [max(0, each - 1) if self.forgiving else 0 for each in self._counts]
            self._counts[decision] = 0 if decision == self.state else count
            if self._counts[decision] >= self._needed[self.state][decision]:
                self.transient = int(self.transient_table[self.state, decision])
                self.state, self._transient_left = decision, self.transient_steps
                self._counts = [0] * len(self.states)
        return self.state

    def run(self, decisions: ArrayLike) -> np.ndarray:
        """The state after each decision of one unbroken stretch, from the initial state."""
        return self.trace(decisions)[0]

    def trace(self, decisions: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """`run`, and `transient` after each decision. The state of `step` is left alone."""
        fresh = copy(self)
        fresh.reset()
        steps = [(fresh.step(code), fresh.transient) for code in decision_codes(decisions).tolist()]
        table = np.array(steps, dtype=np.intp).reshape(-1, 2)
        return table[:, 0], table[:, 1]

    def _needed_decisions(self, waits: Mapping[str, int]) -> list[list[float]]:
        """(from, to) how many equal decisions make that change."""
        needed = np.where(self.allowed, self.confirm, self.recover or np.inf)
        for name, wait in waits.items():
            check_choice("waits", name, self.transient_names)
            check_count("waits", wait)
            needed[self.transient_table == self.transient_names.index(name)] = wait
        return needed.tolist()

    def _code(self, state: str, where: str) -> int:
        if state not in self.states:
            raise MyobenchError(
                f"{where} names '{state}', which is not a state. {suggest(state, self.states)}"
            )
        return self.states.index(state)

    def _transient_table(self, transients: Mapping[str, Sequence[str]]) -> np.ndarray:
        table = np.full(self.allowed.shape, NO_TRANSIENT)
        for index, (name, ends) in enumerate(transients.items()):
            where = f"Transient '{name}'"
            if isinstance(ends, str) or len(ends) != 2 or ends[0] == ends[1]:
                raise MyobenchError(f"{where} is {ends!r}. Give two different states: [from, to].")
            change = self._code(ends[0], where), self._code(ends[1], where)
            if not self.allowed[change]:
                raise MyobenchError(f"{where} is a forbidden change. Allow it, or remove it.")
            if table[change] != NO_TRANSIENT:
                other = self.transient_names[table[change]]
                raise MyobenchError(f"{where} is the same change as '{other}'. Remove one.")
            table[change] = index
        return table


def _transition_matrix(allowed: ArrayLike, size: int) -> np.ndarray:
    matrix = np.array(allowed, dtype=object)
    if matrix.shape != (size, size) or not all(entry in (0, 1) for entry in matrix.flat):
        raise MyobenchError(
            f"The transition matrix must have {size} rows of {size} entries, one for each state: "
            "1 where the row's state may change to the column's, else 0."
        )
    return matrix.astype(bool) | np.eye(size, dtype=bool)
