"""Released names of `myobench.models.transitions`."""

from myobench.decisions.transitions import make_automaton

__all__ = ["make_automaton"]
