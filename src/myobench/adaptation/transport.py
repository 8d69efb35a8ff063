"""Moving training rows to where today's lie, so that any classifier can simply be fitted again."""

import numpy as np

from myobench.adaptation.changes import Changes
from myobench.adaptation.electrodes import with_hum
from myobench.adaptation.memory import Memory
from myobench.adaptation.profiles import group_means
from myobench.adaptation.today import Today
from myobench.evaluation.window_table import codes

# Shares of a movement's own displacement, beyond the one that all movements have in common. One
# second shows the way that a movement has gone better than how far, so rows spread along that way.
LEAST_SHARE, MOST_SHARE = -0.2, 1.6
FULL_SECONDS = 0.4  # of windows' starts, from which a movement's mean is trusted in full
STAYING = 0.4  # the share of the rows that stay where they were, unless today's are trusted
TODAY_SHARE = 0.35  # of the rows that train
EFFORT_SPREAD = 0.1  # of the logarithm of a window's strength
DOUBT = 1.5  # in one repetition of a new user, as a multiple of the variance between repetitions


def evenly_mixed(count: int, step: float) -> np.ndarray:
    """Numbers from 0 to 1 that fill the range in every stretch, with no seed to depend on."""
    return step * np.arange(count) % 1


def with_varied_effort(windows: np.ndarray) -> np.ndarray:
    spread = EFFORT_SPREAD * np.sqrt(12) * (evenly_mixed(len(windows), 0.569840) - 0.5)
    return windows * np.exp(spread, dtype=np.float32)[:, None, None]


def as_worn_today(windows: np.ndarray, changes: Changes, rate: float) -> np.ndarray:
    """The training windows as today's working electrodes would have recorded them.

    Between two electrodes, each of the two whole turns gets its share of the windows.
    """
    (weight, nearer), *farther = changes.placement.orders()
    worn = windows[:, nearer]
    if farther:
        others = evenly_mixed(len(windows), 0.618034) >= weight
        worn[others] = windows[others][:, farther[0][1]]
    worn = worn * changes.factors()[:, None]
    return (with_hum(worn, changes.hum, rate) if changes.hum else worn)[:, changes.live]


def _trust(today: Today, label: int) -> float:
    return min(1.0, round(float(today.seconds[today.labels == label].sum()) / FULL_SECONDS, 6))


def staying(count: int) -> np.ndarray:
    """Marks the training rows that are spared what today's signal only suggests."""
    return evenly_mixed(count, 0.414214) < STAYING


def displaced(
    rows: np.ndarray, labels: np.ndarray, today_rows: np.ndarray, today: Today
) -> np.ndarray:
    """Each movement's rows, moved towards today's mean of it. One not seen today goes along."""
    assert today.labels is not None
    seen = np.unique(today.labels)
    means = group_means(rows, labels)
    moves = group_means(today_rows, today.labels) - means[seen]
    trust = np.array([_trust(today, label) for label in seen])
    common = trust @ moves / (trust.sum() + 1)
    own = np.zeros_like(means)
    own[seen] = trust[:, None] * (moves - common)
    shares = LEAST_SHARE + (MOST_SHARE - LEAST_SHARE) * evenly_mixed(len(rows), 0.754878)
    return rows + common + shares[:, None] * own[labels]


def as_new_user(
    rows: np.ndarray, memory: Memory, today: np.ndarray, today_labels: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Several people's rows moved onto this user's means, and how far each of those was drawn in.

    Others show how windows scatter, and which features stray between repetitions. In those, the
    user's means are drawn towards everyone's, as James and Stein draw them.
    """
    labels, seen = memory.labels, np.unique(today_labels)
    person = codes(memory.subjects, labels)
    repetition = codes(person, memory.groups)
    means, centres = group_means(rows, labels), group_means(rows, repetition)[repetition]
    repetitions, people = repetition.max() + 1, person.max() + 1
    straying = np.square(centres - group_means(rows, person)[person]).mean(axis=0)
    straying *= DOUBT * repetitions / max(1, repetitions - people)
    moves = group_means(today, today_labels) - means[seen]
    own = moves - moves.mean(axis=0)
    apart = np.square(own).mean(axis=0)
    pull = np.zeros_like(means)
    pull[seen] = -own * straying / np.maximum(apart + straying, 1e-30)
    targets = means + moves.mean(axis=0) + pull
    targets[seen] += own
    return rows - centres + targets[labels], pull


def repeats(labels: np.ndarray, today: Today) -> np.ndarray:
    """Which of today's rows join, and how often: each movement's in step with its old ones."""
    chosen = []
    for label, count in enumerate(np.bincount(labels)):
        own = np.flatnonzero(today.labels == label)
        wanted = int(count * TODAY_SHARE / (1 - TODAY_SHARE) * _trust(today, label))
        wanted = max(wanted, min(len(own), count))
        chosen.append(own[np.arange(wanted) * len(own) // max(1, wanted)])
    return np.concatenate(chosen)
