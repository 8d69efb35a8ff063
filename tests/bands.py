"""A simulated armband: each movement is a bump of activity somewhere round eight electrodes."""

import numpy as np

RATE, CHANNELS = 200, 8
BUMPS = {"rest": (0, 0), "flex": (0, 9), "extend": (3, 14), "fist": (5, 6), "open": (6.5, 20)}


def held(movement, seed, seconds=1.0, turn=0):
    """(sample, channel)."""
    place, strength = BUMPS[movement]
    around = (np.arange(CHANNELS) - turn - place + 4) % CHANNELS - 4
    levels = 1 + strength * np.exp(-(around**2) / 2)
    random = np.random.default_rng([seed, *movement.encode()])
    return levels * random.normal(size=(round(seconds * RATE), CHANNELS))


def sitting(seed, repetitions=1, **changes):
    """Signals, and the movement of each."""
    names = [*BUMPS] * repetitions
    return [held(name, 100 * seed + at, **changes) for at, name in enumerate(names)], names
