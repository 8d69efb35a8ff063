"""Released names of `myobench.models.automaton`."""

from myobench.decisions.automaton import StateAutomaton
from myobench.decisions.codes import NO_TRANSIENT

__all__ = ["NO_TRANSIENT", "StateAutomaton"]
