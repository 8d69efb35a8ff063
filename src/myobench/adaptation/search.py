"""Which placement explains today's signal, and which movement each steady state is.

Costs are negative log probabilities. A state counts once however long it lasted, so that a
capture that is mostly rest weighs as one with equal shares does.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import softmax

from myobench.adaptation.changes import Placement
from myobench.adaptation.profiles import Profiles, coordinates

TURN_STEP = 0.25  # electrodes
TURN_COST = 12.0  # of half a circle; a smaller turn costs its share
MIRROR_COST = 12.0
EXCHANGE_COST = 8.0
MOST_EXCHANGEABLE = 16  # channels; with more, one pair matters little and the pairs are many
REPEAT_COST = 2.0  # of taking a second state for a movement that already has one
GAIN_SPREAD = 0.25  # of a channel's level, and of all channels'; larger changes are not rare
STRANGE = 2.0  # mean squared spreads beyond which a state is no known movement
TIE_BREAK = 1e-6  # a strange state goes to its nearest movement, and not where rounding sends it
ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Match:
    placement: Placement
    cost: float
    labels: np.ndarray  # (state,) the movement that each is taken for
    beliefs: np.ndarray  # (state, movement) probabilities; what a row lacks of 1 is "none of them"
    gain: np.ndarray  # (live channel,) the change of level
    misfits: np.ndarray  # (state,) each one's own cost, as the movement that it is taken for


@dataclass(frozen=True, eq=False)
class Search:
    movements: Profiles  # in training
    states: Profiles  # today
    weights: np.ndarray  # (state,) below 1 for those that were brief
    live: np.ndarray  # the channels that work
    labels: np.ndarray | None = None  # (state,) where they are known

    def matches(self, ring: int) -> list[Match]:
        """One for each placement that was tried, the best first."""
        channels = self.states.level.shape[1]
        placements = [Placement(channels)]
        if ring:
            turns = np.arange(ring / 2, -ring / 2, -TURN_STEP).tolist()
            placements = [Placement(channels, ring, t, m) for m in (False, True) for t in turns]
        found = [self._match(placement) for placement in placements]
        if channels <= MOST_EXCHANGEABLE:
            best = min(found, key=lambda match: match.cost).placement
            pairs = combinations(self.live.tolist(), 2)
            found += [self._match(best.exchanging(pair)) for pair in pairs]
        return sorted(found, key=lambda match: match.cost)

    def cost_if_all_alike(self) -> float:
        """Of the explanation that today's states are one and the same, whatever that is."""
        points = coordinates(self.states.level[:, self.live], self.states.pitch[:, self.live])
        centre = np.average(points, axis=0, weights=self.weights)
        return float(self.weights @ np.square(points - centre).sum(axis=1) / 2)

    def _match(self, placement: Placement) -> Match:
        sides, live = [(w, order[self.live]) for w, order in placement.orders()], self.live
        expected = sum(weight * self.movements.level[:, order] for weight, order in sides)
        pitches = sum(weight * self.movements.pitch[:, order] for weight, order in sides)
        level = self.states.level[:, None, live] - expected  # (state, movement, channel)
        pitch = self.states.pitch[:, None, live] - pitches
        # A changed gain shows in the quietest state, if that is the quietest movement.
        quietest = level[self.states.level[:, live].sum(1).argmin(), np.sum(expected, 1).argmin()]
        starts = [np.zeros(len(live))] + ([quietest] if self.labels is None else [])
        tried = [self._settle(placement, level, pitch, gain) for gain in starts]
        return min(tried, key=lambda match: match.cost)

    def _settle(
        self, placement: Placement, level: np.ndarray, pitch: np.ndarray, gain: np.ndarray
    ) -> Match:
        """In turn: the movements that the gains suggest, and the gains that these suggest."""
        states, detuned = np.arange(len(level)), np.zeros_like(gain)
        limit, labels = STRANGE * len(gain), np.empty(0, int)
        for _ in range(ROUNDS + 1):
            costs = np.square(coordinates(level - gain, pitch - detuned)).sum(axis=2) / 2
            before, labels = labels, self._assign(costs.clip(max=limit) + TIE_BREAK * costs)
            own = costs[states, labels]
            if np.array_equal(before, labels):
                break
            shares = self.weights / np.maximum(1, np.bincount(labels, self.weights))[labels]
            shares = shares / (shares.sum() + 0.5)
            gain, detuned = shares @ level[states, labels], shares @ pitch[states, labels]
        taken = np.bincount(labels, self.weights, costs.shape[1])
        if self.labels is None:
            own = own.clip(max=limit)
        cost = self.weights @ own + REPEAT_COST * np.maximum(taken - 1, 0).sum()
        cost += _gain_cost(gain) + _placement_cost(placement)
        others = taken - self.weights[:, None] * np.eye(len(taken))[labels]
        costs = costs + REPEAT_COST * others.clip(0, 1)
        beliefs = softmax(-np.column_stack([costs, np.full(len(costs), limit)]), axis=1)[:, :-1]
        return Match(placement, float(cost), labels, beliefs, gain, own)

    def _assign(self, costs: np.ndarray) -> np.ndarray:
        if self.labels is not None:
            return self.labels
        # Each movement has one free place; a state may instead share its nearest one, at a price.
        count, movements = costs.shape
        sharing = np.where(np.eye(count), costs.min(axis=1) + REPEAT_COST, np.inf)
        weights = self.weights.clip(min=TIE_BREAK)[:, None]
        _, places = linear_sum_assignment(np.hstack([costs, sharing]) * weights)
        return np.where(places < movements, places, costs.argmin(axis=1))


def _gain_cost(gain: np.ndarray) -> float:
    common = np.sort(gain)[len(gain) // 2]
    return 2 * float(np.log1p((np.append(gain - common, common) / GAIN_SPREAD) ** 2 / 2).sum())


def _placement_cost(placement: Placement) -> float:
    cost = EXCHANGE_COST if placement.exchanged else 0
    if placement.mirrored:
        return cost + MIRROR_COST + TURN_COST / 2
    return cost + (TURN_COST * abs(placement.turn) * 2 / placement.ring if placement.ring else 0)


def beliefs_over(matches: list[Match]) -> np.ndarray:
    """(state, movement) probabilities, whichever placement is the true one."""
    chances = softmax([-match.cost for match in matches])
    return np.einsum("p,psm->sm", chances, np.array([match.beliefs for match in matches]))
