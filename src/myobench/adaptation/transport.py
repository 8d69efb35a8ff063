"""Moving training rows to where today's lie, so that any classifier can simply be fitted again."""

import numpy as np

from myobench.adaptation.changes import Changes
from myobench.adaptation.electrodes import with_hum
from myobench.adaptation.profiles import group_means
from myobench.evaluation.rows import codes

# The share of a movement's own displacement, beyond the one that all movements have in common.
# One second shows the way that a movement has gone better than how far, so given labels spread
# the rows along that way.
BELIEVED_SHARE, GIVEN_SHARES = 0.5, (-0.4, 1.6)
FULL_COUNT = 8  # windows, from which a movement's mean is trusted in full
TODAY_SHARE = 0.2  # of the rows that train
EFFORT_SPREAD = 0.25  # of the logarithm of a window's strength
STRANGERS_SHARE = 0.3  # of how each of several people differs from their mean


def evenly_mixed(count: int, step: float) -> np.ndarray:
    """Numbers from 0 to 1 that fill the range in every stretch, with no seed to depend on."""
    return step * np.arange(count) % 1


def with_varied_effort(windows: np.ndarray) -> np.ndarray:
    spread = EFFORT_SPREAD * np.sqrt(12) * (evenly_mixed(len(windows), 0.569840) - 0.5)
    return windows * np.exp(spread, dtype=np.float32)[:, None, None]


def as_one_person(rows: np.ndarray, labels: np.ndarray, subjects: np.ndarray) -> np.ndarray:
    """Several people's rows, drawn together: how they differ says little about one user's day."""
    own = codes(subjects, labels)
    apart = group_means(rows, own)[own] - group_means(rows, labels)[labels]
    return rows - (1 - STRANGERS_SHARE) * apart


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


def displaced(
    rows: np.ndarray, labels: np.ndarray, today: np.ndarray, today_labels: np.ndarray, given: bool
) -> np.ndarray:
    """Each movement's rows, moved towards today's mean of it. One not seen today goes along."""
    seen, counts = np.unique(today_labels, return_counts=True)
    means = group_means(rows, labels)
    moves = group_means(today, today_labels) - means[seen]
    trust = np.minimum(1, counts / FULL_COUNT)
    common = trust @ moves / (trust.sum() + 1)
    own = np.zeros_like(means)
    own[seen] = trust[:, None] * (moves - common)
    least, most = GIVEN_SHARES if given else (BELIEVED_SHARE, BELIEVED_SHARE)
    shares = least + (most - least) * evenly_mixed(len(rows), 0.754878)
    return rows + common + shares[:, None] * own[labels]


def repeats(labels: np.ndarray, today_labels: np.ndarray) -> np.ndarray:
    """Which of today's rows join, and how often: each movement's in step with its old ones."""
    chosen = []
    for label, count in enumerate(np.bincount(labels)):
        own = np.flatnonzero(today_labels == label)
        wanted = int(count * TODAY_SHARE / (1 - TODAY_SHARE) * min(1, len(own) / FULL_COUNT))
        wanted = max(wanted, min(len(own), count))
        chosen.append(own[np.arange(wanted) * len(own) // max(1, wanted)])
    return np.concatenate(chosen)
