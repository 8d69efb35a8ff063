"""A causal filter over a classifier's probabilities: the forward pass of a hidden Markov model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from myobench.config.recipes import ProbabilityFilter

FLOOR = 1e-4  # added to each probability, so that no single window settles the matter
UNSEEN_CHANGES = 0.01  # the count of a change that training never showed


@dataclass(frozen=True, eq=False)
class ChangeRates:
    """What `fit_rates` learns. The belief starts even, and each window's probabilities p give::

    belief = (belief @ transitions) * scales * (p + floor) ** weight, divided by its sum
    """

    transitions: np.ndarray  # (class, class): from the row's class to the column's, in one step
    scales: np.ndarray  # (class,); 0 for a class that did not train
    weight: float
    floor: float


def fit_rates(
    settings: ProbabilityFilter, labels: np.ndarray, stretches: Sequence[int], classes: int
) -> ChangeRates:
    """Count the changes between consecutive training labels, within each unbroken stretch."""
    ends = np.cumsum(stretches) - 1
    inside = np.setdiff1d(np.arange(len(labels)), ends)
    counts = np.full((classes, classes), UNSEEN_CHANGES)
    np.add.at(counts, (labels[inside], labels[inside + 1]), 1)
    # Cut repetitions never show a change. Their ends then count as changes to any class.
    left = labels[inside][labels[inside] != labels[inside + 1]]
    for code in np.setdiff1d(labels, left):
        counts[code] += np.count_nonzero(labels[ends] == code) / classes
    trained = np.bincount(labels, minlength=classes) > 0
    transitions = counts / counts.sum(axis=1, keepdims=True)
    return ChangeRates(transitions, trained.astype(float), settings.weight, FLOOR)


class ForwardFilter:
    """Rates of change at work on one stream."""

    def __init__(self, rates: ChangeRates) -> None:
        self._rates = rates
        self.reset()

    def reset(self) -> None:
        """Forget earlier windows."""
        self._belief = np.full(len(self._rates.scales), 1 / len(self._rates.scales))

    def push(self, probabilities: np.ndarray, missing: np.ndarray) -> np.ndarray:
        """(window, class) the belief after each next window. A missing one leaves it as it is."""
        rates = self._rates
        evidence = rates.scales * (probabilities + rates.floor) ** rates.weight
        usable = ~missing & np.isfinite(evidence).all(axis=1)
        beliefs = np.empty(evidence.shape)
        for index, row in enumerate(evidence):
            if usable[index]:
                belief = (self._belief @ rates.transitions) * row
                self._belief = belief / belief.sum()
            beliefs[index] = self._belief
        return beliefs
