"""Choosing how long the automaton waits, on streams of decisions whose truth is known."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from myobench.decisions.automaton import NO_TRANSIENT, StateAutomaton
from myobench.decisions.chain import Chain
from myobench.experiments.transients_scores import missed_and_false

# In decisions. The search starts from the first of each.
WAITS = (24, 22, 20, 18, 16, 12, 8, 5, 3, 2, 1)
OTHERS = {"recover": (40, 30, 20, 10), "transient_steps": (1, 3, 10)}
PASSES = 2


def shown(
    automaton: StateAutomaton, decisions: np.ndarray, stretches: Sequence[int] | None = None
) -> np.ndarray:
    """The state after each decision, or the transient, numbered on from the states."""
    states, changes, _ = Chain(automaton=automaton).run(decisions, stretches=stretches)
    return np.where(changes == NO_TRANSIENT, states, len(automaton.states) + changes)


def choose_settings(
    make: Callable[..., StateAutomaton], streams: Sequence[tuple[np.ndarray, np.ndarray]]
) -> dict[str, Any]:
    """Arguments for `make`, found one at a time. A stream is its truth and its decisions.

    The fewest missed and false transients win, and then the fewest wrong held windows.
    """
    states, names = len(make().states), make().transient_names

    def settings(chosen: dict[str, int]) -> dict[str, Any]:
        waits = {name: chosen[name] for name in names}
        return {"waits": waits, "confirm": 1, "forgiving": True} | {k: chosen[k] for k in OTHERS}

    def cost(chosen: dict[str, int]) -> tuple[int, int]:
        automaton, faults, wrong = make(**settings(chosen)), 0, 0
        for truth, decisions in streams:
            decided = shown(automaton, decisions)
            faults += sum(missed_and_false(truth, decided, states))
            wrong += int(np.count_nonzero((decided != truth) & (truth < states)))
        return faults, wrong

    grid = dict.fromkeys(names, WAITS) | OTHERS
    chosen = {key: values[0] for key, values in grid.items()}
    for _ in range(PASSES):
        for key, values in grid.items():
            chosen = min((chosen | {key: value} for value in values), key=cost)
    return settings(chosen)
