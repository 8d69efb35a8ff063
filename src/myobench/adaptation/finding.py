"""From training windows and a few of today's, to what has changed and what today's are of."""

from dataclasses import dataclass, replace

import numpy as np

from myobench.adaptation import electrodes
from myobench.adaptation.changes import Changes, Placement
from myobench.adaptation.profiles import describe, steady_states
from myobench.adaptation.search import Search, beliefs_over

FULL_STATE = 6  # windows, from which a state counts in full
FEWEST_MOVEMENTS = 3  # or all there are, to tell a placement by
SURE = 0.7


@dataclass(frozen=True, eq=False)
class Finding:
    changes: Changes
    labels: np.ndarray  # of today's windows, as given or believed; -1 where unsure
    too_little: bool = False  # to judge more than single electrodes by
    states: np.ndarray | None = None  # of today's windows, where their labels are only believed


def find_changes(
    trained: np.ndarray,
    trained_labels: np.ndarray,
    today: np.ndarray,
    labels: np.ndarray | None,
    rate: float,
    ring: int,
) -> Finding:
    """Windows are (window, channel, sample). Labels count the training movements from 0."""
    channels = today.shape[1]
    hum = electrodes.find_hum(trained, today, rate)
    before, now = (
        describe(electrodes.without_lines(w, [*hum], rate), rate) for w in (trained, today)
    )
    dead, noisy = electrodes.dead_and_noisy(before, now)
    changes = Changes(Placement(channels, ring), dead=(*dead,), noisy=(*noisy,), hum=hum)
    unsure = Finding(changes, np.full(len(today), -1) if labels is None else labels, True)
    if not len(live := np.array(changes.live, int)):
        return unsure
    groups = steady_states(now, live) if labels is None else labels
    named, groups, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    movements, states = before.means(trained_labels), now.means(groups)
    weights = np.minimum(1, sizes / FULL_STATE)
    search = Search(movements, states, weights, live, None if labels is None else named)
    matches = search.matches(ring)
    best, beliefs = matches[0], beliefs_over(matches)
    sure = beliefs[np.arange(len(states)), best.labels] > SURE if labels is None else sizes > 0
    seen = np.bincount(best.labels, weights * sure).clip(max=1).sum()
    if seen < min(FEWEST_MOVEMENTS, len(movements)) - 0.25:
        return unsure
    expected = movements.placed(best.placement).take(best.labels)
    shares = sure * weights / np.maximum(1, np.bincount(best.labels, weights))[best.labels]
    changes = replace(
        changes,
        placement=best.placement,
        inverted=tuple(electrodes.swapped_leads(expected, states, shares, live)),
        gains=dict(zip(live.tolist(), np.exp(best.gain).tolist(), strict=True)),
    )
    believed = np.where(sure, best.labels, -1)[groups]
    return Finding(changes, believed, states=groups if labels is None else None)
