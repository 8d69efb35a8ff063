"""The search for a placement gives the same answer on any processor."""

import numpy as np

from myobench.adaptation.profiles import Profiles
from myobench.adaptation.search import Search

CHANNELS = 8


def profiles(level):
    count = len(level)
    shapes = (CHANNELS,), (CHANNELS, 1), (CHANNELS, CHANNELS)
    return Profiles(level, *(np.zeros((count, *shape)) for shape in shapes))


def test_the_movement_of_a_strange_state_depends_on_neither_rounding_nor_order():
    random = np.random.default_rng(0)
    for _ in range(10):
        movements = random.normal(size=(7, CHANNELS))
        known = movements[:4] + random.normal(0, 0.2, (4, CHANNELS))
        states = np.vstack([known, random.normal(size=(2, CHANNELS))])
        answers = []
        for order in (np.arange(7), np.arange(7), np.arange(7)[::-1]):
            rounded = profiles(states + random.normal(0, 1e-13, states.shape))
            search = Search(profiles(movements[order]), rounded, np.ones(6), np.arange(CHANNELS))
            best = search.matches(ring=0)[0]
            answers.append((order[best.labels].tolist(), best.gain.round(6).tolist()))
        assert answers[0] == answers[1] == answers[2]
