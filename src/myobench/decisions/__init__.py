"""From a model's scores to commands: rejection, vote and automaton, as one chain."""
