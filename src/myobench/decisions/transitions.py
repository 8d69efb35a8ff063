"""A recipe's automaton, fitted to a data set's transition matrix and a model's classes."""

from collections.abc import Sequence
from typing import Any

from myobench.config.datasets import Transitions
from myobench.config.recipes import Automaton
from myobench.decisions.automaton import StateAutomaton
from myobench.errors import MyobenchError, suggest


def make_automaton(
    settings: Automaton, transitions: Transitions | None, classes: Sequence[str], **more: Any
) -> StateAutomaton:
    """Its states are `classes`, in that order. Without a matrix, every change is allowed."""
    options = settings.model_dump() | more
    if transitions is None:
        return StateAutomaton(classes, [[1] * len(classes)] * len(classes), **options)
    states = transitions.states
    for name in classes:
        if name not in states:
            raise MyobenchError(
                f"transitions.states lacks the movement '{name}'. {suggest(name, states)}"
            )
    order = [states.index(name) for name in classes]
    allowed = [[transitions.allowed[row][column] for column in order] for row in order]
    transients = {n: pair for n, pair in transitions.transients.items() if {*pair} <= {*classes}}
    return StateAutomaton(classes, allowed, transients, **options)
