"""Moving training rows to where today's lie, so that any classifier can simply be fitted again."""

import numpy as np

from myobench.adaptation.changes import Changes
from myobench.adaptation.electrodes import with_hum
from myobench.adaptation.profiles import group_means

# Of a movement's own displacement, beyond the one that all movements share.
GIVEN_SHARE, BELIEVED_SHARE = 0.7, 0.5
FULL_COUNT = 8  # windows, from which a movement's mean is trusted in full
TODAY_SHARE = 0.3  # of the rows that train


def as_worn_today(windows: np.ndarray, changes: Changes, rate: float) -> np.ndarray:
    """The training windows as today's working electrodes would have recorded them.

    Between two electrodes, each of the two whole turns gets its share of the windows.
    """
    (weight, nearer), *farther = changes.placement.orders()
    worn = windows[:, nearer]
    if farther:
        others = 0.618034 * np.arange(len(windows)) % 1 >= weight
        worn[others] = windows[others][:, farther[0][1]]
    worn = worn * changes.factors()[:, None]
    return (with_hum(worn, changes.hum, rate) if changes.hum else worn)[:, changes.live]


def displaced(
    rows: np.ndarray, labels: np.ndarray, today: np.ndarray, today_labels: np.ndarray, share: float
) -> np.ndarray:
    """Each movement's rows, moved towards today's mean of it. One not seen today goes along."""
    seen, counts = np.unique(today_labels, return_counts=True)
    means = group_means(rows, labels)
    moves = group_means(today, today_labels) - means[seen]
    trust = np.minimum(1, counts / FULL_COUNT)
    shifts = np.tile(trust @ moves / (trust.sum() + 1), (len(means), 1))
    shifts[seen] += share * trust[:, None] * (moves - shifts[seen])
    return rows + shifts[labels]


def repeats(labels: np.ndarray, today_labels: np.ndarray) -> np.ndarray:
    """Which of today's rows join, and how often: each movement's in step with its old ones."""
    chosen = []
    for label, count in enumerate(np.bincount(labels)):
        own = np.flatnonzero(today_labels == label)
        wanted = int(count * TODAY_SHARE / (1 - TODAY_SHARE) * min(1, len(own) / FULL_COUNT))
        wanted = max(wanted, min(len(own), count))
        chosen.append(own[np.arange(wanted) * len(own) // max(1, wanted)])
    return np.concatenate(chosen)
