"""From training windows and a few of today's, to what has changed and what today's are of."""

from dataclasses import dataclass, field, replace
from math import ceil

import numpy as np

from myobench.adaptation import electrodes
from myobench.adaptation.changes import Changes, Placement
from myobench.adaptation.memory import Memory
from myobench.adaptation.profiles import Profiles, describe, level_step, steady_states
from myobench.adaptation.search import Match, Search, beliefs_over
from myobench.adaptation.steady import LEAST_CHANGE, held_part
from myobench.adaptation.today import Today

FULL_STATE_SECONDS = 0.3  # of windows' starts, from which a state counts in full
FEWEST_MOVEMENTS = 3  # or all there are, to tell a placement by
USABLE_SHARE = 0.7  # of the movements that the captures should hold
SURE = 0.7
ONE_TO_ONE = 0.75
CROWDED = 1.4  # times the median movement's seconds
# A state is faint below this share of the step from the quietest movement that training showed.
FAINT, FAINT_IN_NEW_USER = 0.45, 0.2
# Costs, as the search counts them.
CLEARLY_BETTER = 15.0  # than the same signal with the electrodes where they were
BETTER_BY_MISFITS = 4  # and by so many times the cost of a typical state
POOR_FIT = 1.5  # a typical state's cost for each channel
CONTRADICTION, CONTRADICTION_EACH = 20.0, 10.0  # saved by relabelling: in all, and by movement


@dataclass(frozen=True, eq=False)
class Finding:
    """Movements are counted from 0. Arrays have an entry for each of today's windows."""

    changes: Changes
    evident: Changes  # those that clearly explain the signal, and so may be reported
    labels: np.ndarray  # as given or believed; -1 where unsteady, faint or unsure
    too_little: bool = False  # to judge more than single electrodes by
    states: np.ndarray | None = None  # where the labels are only believed
    mistaken: dict[int, int] = field(default_factory=dict)  # by label, what its signal looks like


def find_changes(memory: Memory, today: Today, ring: int) -> Finding:
    """Faults of single electrodes, and then the placement that best explains the steady signal."""
    rate, channels = memory.rate, today.windows.shape[1]
    hum = electrodes.find_hum(memory.windows, today.windows, rate)
    before, now = (
        describe(electrodes.without_lines(windows, [*hum], rate), rate)
        for windows in (memory.windows, today.windows)
    )
    dead, noisy = electrodes.dead_and_noisy(before, now)
    faults = Changes(Placement(channels, ring), dead=(*dead,), noisy=(*noisy,), hum=hum)
    if not len(live := np.array(faults.live, int)):
        return Finding(faults, faults, np.full(len(today), -1), True)
    held = held_part(before.level[:, live], memory.labels, today, now.level[:, live], rate)
    explaining = _Explaining(before.means(memory.labels), today, now, faults, memory.several)
    finding = explaining(held.steady, FAINT_IN_NEW_USER if memory.several else FAINT)
    if memory.several or finding.mistaken or not (finding.too_little or _is_brief(finding, today)):
        return finding
    # An onset is a poor sample of its movement, but better than electrodes that have moved.
    rough = explaining(held.begun, 0)
    return rough if rough.evident.moved else finding


def _is_brief(finding: Finding, today: Today) -> bool:
    return bool(np.median(_seconds(finding.labels, today)) < 1.5 * FULL_STATE_SECONDS)


def _seconds(labels: np.ndarray, today: Today) -> np.ndarray:
    """Of each movement that occurs, in the order of their numbers."""
    known = labels >= 0
    return np.bincount(np.unique(labels[known], return_inverse=True)[1], today.seconds[known])


@dataclass(frozen=True, eq=False)
class _Explaining:
    movements: Profiles  # in training
    today: Today
    windows: Profiles  # today's
    faults: Changes
    several: bool

    def __call__(self, used: np.ndarray, faint: float) -> Finding:
        """The finding from these of today's windows."""
        today, faults, ring = self.today, self.faults, self.faults.placement.ring
        labels, states = np.full((2, len(today)), -1)
        if not used.any():
            return Finding(faults, faults, labels, True)
        live, now = np.array(faults.live), self.windows.take(used)
        given = None if today.labels is None else today.labels[used]
        named, states[used] = np.unique(
            steady_states(now, live) if given is None else given, return_inverse=True
        )
        groups = states[used]
        weights = np.minimum(1, np.bincount(groups, today.seconds[used]) / FULL_STATE_SECONDS)
        search = Search(self.movements, now.means(groups), weights, live)
        if given is not None:
            distinct = _distinct(search, named, faint)
            search = replace(search, labels=named, weights=weights * distinct)
        matches = _plainest_first(search.matches(ring))
        best, sure = matches[0], search.weights > 0
        if given is None:
            sure = beliefs_over(matches)[np.arange(len(named)), best.labels] > SURE
            sure &= _distinct(search, best.labels, faint)
        labels[used] = np.where(sure, best.labels, -1)[groups]

        offered = len(self.movements) if today.labels is None else len(np.unique(today.labels))
        needed = max(min(FEWEST_MOVEMENTS, len(self.movements)), ceil(USABLE_SHARE * offered))
        seen = np.bincount(best.labels, weights * sure).clip(max=1).sum() + 0.25
        if given is not None and not self.several and seen >= needed / 2 + 1:
            mistaken = _mistaken(search, best, ring)
            # Mixed-up labels each look like another movement. Weak captures all look like a few.
            if len(set(mistaken.values())) > max(1, ONE_TO_ONE * len(mistaken)):
                return Finding(faults, faults, labels, mistaken=mistaken)
            if mistaken:
                return self(used & ~np.isin(np.asarray(today.labels), list(mistaken)), faint)
        # If the states are more like each other than like the movements, nobody has moved yet.
        still = not self.several and search.weights @ best.misfits > search.cost_if_all_alike()
        if seen < needed or still:
            return Finding(faults, faults, labels, True)
        changes = _changes(faults, search, best, sure)
        evident = _evident(faults, changes, search, matches)
        if given is None and not evident.moved:
            labels[np.isin(labels, self._crowded(labels))] = -1
        return Finding(changes, evident, labels, states=states if given is None else None)

    def _crowded(self, believed: np.ndarray) -> np.ndarray:
        """A movement that is believed for far longer than the others has swallowed one of them."""
        seconds = _seconds(believed, self.today)
        crowded = np.unique(believed[believed >= 0])[seconds > CROWDED * np.median(seconds)]
        return crowded[crowded != self.movements.level.mean(axis=1).argmin()]


def _distinct(search: Search, labels: np.ndarray, faint: float) -> np.ndarray:
    """Marks the states that differ from the quietest about as their movements did in training.

    One that does not was recorded before the person had begun.
    """
    today, trained = (each.level[:, search.live] for each in (search.states, search.movements))
    trained = trained[labels]
    quiet = labels == labels[trained.mean(axis=1).argmin()]
    rest = np.average(today[quiet], axis=0, weights=search.weights[quiet])
    lowest = today[today.mean(axis=1).argmin()]
    if (rest - lowest).mean() > LEAST_CHANGE:  # the label of rest is on something else
        rest = lowest
    return quiet | (level_step(today - rest) >= faint * level_step(trained - trained[quiet][0]))


def _plainest_first(matches: list[Match]) -> list[Match]:
    """Exchanged channels are rare, so they must explain the signal clearly better than none."""
    plain = [match for match in matches if not match.placement.exchanged]
    return matches if plain[0].cost - matches[0].cost >= CLEARLY_BETTER / 2 else plain


def _mistaken(search: Search, labelled: Match, ring: int) -> dict[int, int]:
    """Empty unless other labels explain the signal far better than the given ones can."""
    assert search.labels is not None
    free = replace(search, labels=None).matches(ring)[0]
    differs = (free.labels != search.labels) & (search.weights > 0)
    differs &= free.beliefs[np.arange(len(differs)), free.labels] > 0.5
    if labelled.cost - free.cost < max(CONTRADICTION, CONTRADICTION_EACH * differs.sum()):
        return {}
    return dict(zip(search.labels[differs].tolist(), free.labels[differs].tolist(), strict=True))


def _changes(faults: Changes, search: Search, best: Match, sure: np.ndarray) -> Changes:
    expected: Profiles = search.movements.placed(best.placement).take(best.labels)
    weights = search.weights
    shares = sure * weights / np.maximum(1, np.bincount(best.labels, weights))[best.labels]
    return replace(
        faults,
        placement=best.placement,
        inverted=tuple(electrodes.swapped_leads(expected, search.states, shares, search.live)),
        gains=dict(zip(search.live.tolist(), np.exp(best.gain).tolist(), strict=True)),
    )


def _evident(faults: Changes, changes: Changes, search: Search, matches: list[Match]) -> Changes:
    """A change is evident if the signal fits well with it, and clearly worse without it."""
    best = matches[0]
    misfit = float(np.quantile(best.misfits, 0.5, weights=search.weights, method="inverted_cdf"))
    if misfit > POOR_FIT * len(search.live):
        return faults
    unmoved = next(match for match in matches if not match.placement.moved)
    if unmoved.cost - best.cost < max(CLEARLY_BETTER, BETTER_BY_MISFITS * misfit):
        return replace(changes, placement=faults.placement)
    return changes
