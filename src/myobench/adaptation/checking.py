"""Whether a calibrated model is at least as good as the one that it would replace."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

import numpy as np

from myobench.adaptation.profiles import group_means
from myobench.adaptation.refitting import Refitting
from myobench.adaptation.today import Today, hold_back
from myobench.errors import MyobenchError
from myobench.evaluation.training import predict, train_recipe

# Points that the new model may lose on the training windows, beyond its gain. Only if the
# electrodes are as they were do those windows stand for today's.
FORGIVEN, FORGIVEN_IF_UNCHANGED = 10.0, 2.0
AT_RISK = 10.0  # points that it is taken to lose on a movement that could not be tested
FREE_CHANGES = 5.0  # percent of the decisions, which may change with no movement gained
SURELY_ANOTHER = 0.75  # of a movement's windows


class Doubt(Enum):
    """Why today's movements were not learnt."""

    TOO_LITTLE = auto()
    CONTRADICTED = auto()
    NOT_BETTER = auto()
    FINDS_NO_MORE = auto()  # of the movements, in captures without labels


@dataclass(frozen=True)
class Check:
    """Balanced accuracies in percent. Without labels, they count the movements as believed."""

    old: float  # on the held-back windows
    new: float  # on the same, fitted without them
    remembered: float | None  # the new model's on the training windows, as worn today
    # Movements that unlabelled captures should hold but did not show, for each that they did.
    unrecognised: float = 0
    forgiven: float = FORGIVEN

    @property
    def passed(self) -> bool:
        forgotten = 0 if self.remembered is None else 100 - self.remembered
        wanted = max(0, forgotten - self.forgiven) + AT_RISK * self.unrecognised
        return self.new - self.old >= wanted


def held_back_check(
    refitting: Refitting, today: Today, seen: np.ndarray, old: np.ndarray
) -> Check | None:
    """None if too little can be held back. `old` holds the old model's decision on each window."""
    assert today.labels is not None
    fit, test = hold_back(today)
    if not fit.any() or 2 * len(np.unique(today.labels[test])) < len(np.unique(today.labels)):
        return None
    table = refitting.with_today(today.take(fit), seen[fit])
    trial, memory = train_recipe(refitting.recipe, table, refitting.seed), refitting.memory
    score = partial(table.target.score, metric="balanced_accuracy")
    return Check(
        score(today.labels[test], old[test]),
        score(today.labels[test], predict(trial, seen[test])),
        None if memory.several else score(memory.labels, predict(trial, refitting.values)),
    )


def exchanged_labels(old: np.ndarray, labels: np.ndarray) -> dict[int, int]:
    """The labels that the old model takes for each other in a closed circle, and for which.

    Drift makes one movement look like its neighbour, but not the neighbour like it in turn.
    """
    taken = {}
    for label in np.unique(labels).tolist():
        names, counts = np.unique(old[labels == label], return_counts=True)
        if names[counts.argmax()] != label and counts.max() >= SURELY_ANOTHER * counts.sum():
            taken[label] = int(names[counts.argmax()])
    while loose := [label for label in taken if label not in taken.values()]:
        taken = {label: other for label, other in taken.items() if label not in loose}
    return taken


def refuse_mistaken(mistaken: Mapping[int, int], movements: Sequence[str]) -> None:
    """`mistaken` gives, by label, the movement that its signal looks like."""
    if said := [f"'{movements[a]}' looks like '{movements[b]}'" for a, b in mistaken.items()]:
        raise MyobenchError(
            f"the labels contradict the signal, so nothing was calibrated: {'; '.join(said)}. "
            "Correct the labels, or calibrate without them.",
            kind="contradicting_labels",
        )


def finds_more(
    old: np.ndarray, new: np.ndarray, states: np.ndarray, movements: int, outdated: bool
) -> bool:
    """The test for captures without labels, where the labels believed favour the new model.

    The captures hold every movement, so a model that finds fewer has confused some. Unless the
    old one is `outdated`, the new one may overrule it only as far as it finds more.
    """

    def found(decided: np.ndarray) -> float:
        shares = group_means(decided[:, None] == np.arange(movements), states)
        return 100 * float(shares.max(axis=0).mean())

    gained = found(new) - found(old)
    return gained > -1 and (outdated or 100 * float(np.mean(new != old)) <= gained + FREE_CHANGES)
