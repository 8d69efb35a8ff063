"""How well a stream of states and transients follows the true one.

Codes below `states` are held states, and the others are transients.
"""

from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np


def true_transients(truth: np.ndarray, states: int) -> Iterator[tuple[int, int]]:
    """The first window of each, and the first one after it."""
    for begin, end in pairwise(np.flatnonzero(np.diff(truth, prepend=-1, append=-1)).tolist()):
        if truth[begin] >= states:
            yield begin, end


def naming_delays(
    truth: np.ndarray, decided: np.ndarray, states: int
) -> Iterator[tuple[int, int | None]]:
    """Each true transient, and the decisions that naming it took, if at most twice its length."""
    entered = np.where(np.diff(decided, prepend=-1) != 0, decided, -1)
    for begin, end in true_transients(truth, states):
        hits = np.flatnonzero(entered[begin : 2 * end - begin] == truth[begin])
        yield int(truth[begin]), int(hits[0]) + 1 if hits.size else None


def missed_and_false(truth: np.ndarray, decided: np.ndarray, states: int) -> tuple[int, int]:
    delays = [delay for _, delay in naming_delays(truth, decided, states)]
    entered = int(np.count_nonzero((decided >= states) & (np.diff(decided, prepend=-1) != 0)))
    missed = delays.count(None)
    return missed, entered - (len(delays) - missed)


def detours(truth: np.ndarray, decided: np.ndarray, states: int) -> Iterator[tuple[int, int]]:
    """Each true transient, and the longest run of a state that it leads neither from nor to."""
    for begin, end in true_transients(truth, states):
        ends = truth[begin - 1], truth[min(end, len(truth) - 1)]
        runs = groupby(decided[begin : 2 * end - begin].tolist())
        lengths = [len(list(run)) for state, run in runs if state not in ends]
        yield int(truth[begin]), max(lengths, default=0)
