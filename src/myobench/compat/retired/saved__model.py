"""Released names of `myobench.saved.model`, which was `myobench.export.model`."""

from myobench.saved.chain_parts import Automaton

__all__ = ["Automaton"]
