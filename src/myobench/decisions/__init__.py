"""From a model's scores to commands: filter, rejection, guard, vote and automaton, as one chain."""
