"""Simulated wearers for models with a guard, a memory, other sensors or a continuous target."""

from functools import cache

import numpy as np
import pandas as pd

import myobench

RATE = 1000
PATTERNS = {"rest": [1, 1, 1, 1], "fist": [9, 4, 1, 1], "open": [1, 2, 9, 4], "pinch": [4, 9, 4, 1]}
STRANGE = [9, 4, 9, 1]  # no movement of training


def emg(gains, seconds=1.0, seed=0):
    """Noise with these gains, which may be given for each sample."""
    return np.random.default_rng(seed).normal(size=(round(seconds * RATE), 4)) * gains


@cache
def gestures(subjects=("a",)):
    """Four repetitions of each movement, at efforts from 0.7 to 1.3. Later subjects are turned."""
    keys = [(s, m, e) for s in range(len(subjects)) for m in PATTERNS for e in (0.7, 1.3, 0.9, 1.1)]
    signals = [
        emg(np.roll(PATTERNS[m], 2 * s) * (1 if m == "rest" else effort), 1.5, seed)
        for seed, (s, m, effort) in enumerate(keys, start=100)
    ]
    return myobench.from_arrays(
        signals,
        RATE,
        [m for _, m, _ in keys],
        subject=[subjects[s] for s, _, _ in keys],
        rest="rest",
        mains=50,
    )


def session(seed=1):
    """Each movement and a strange signal in turn, with missing samples in the second half."""
    parts = [emg(gains, 1, seed + n) for n, gains in enumerate([*PATTERNS.values(), STRANGE] * 2)]
    values = np.concatenate(parts)
    values[6500, 1], values[7400:7420] = np.nan, np.inf
    return values


def bending(seconds=30, seed=0):
    """EMG that follows a knee's angle and a force, and those two."""
    time = np.arange(seconds * RATE) / RATE
    angle = 45 + 40 * np.sin(2.1 * time + seed) * np.cos(0.37 * time)
    force = 10 * np.sin(1.3 * time + 2 * seed)
    gains = np.column_stack([angle / 9, 10 - angle / 10, 6 + force / 2, 1 + 0 * time])
    return emg(gains, seconds, seed), pd.DataFrame({"angle": angle, "force": force})


@cache
def joints(*targets):
    signal, values = bending()
    return myobench.from_arrays([signal], RATE, target=[values[list(targets)]], mains=50)


def walking(seed=0):
    """A frame in which only an accelerometer tells sitting from standing, and its labels."""
    random = np.random.default_rng(seed)
    labels = np.repeat(["sit", "stand", "walk", "stand"] * 3, 1500)
    gains = np.where(labels == "walk", 5, 1)[:, None]
    frame = pd.DataFrame(emg(gains, len(labels) / RATE, seed), columns=["m1", "m2", "m3", "m4"])
    tilt = np.where(labels == "sit", 0.2, 1)[::10] + 0.1 * random.normal(size=len(labels) // 10)
    frame["acc_x (g)"] = np.repeat(tilt, 10)
    frame["acc_y (g)"] = np.repeat(0.1 * random.normal(size=len(tilt)), 10)
    return frame, labels


@cache
def gait():
    frame, labels = walking()
    return myobench.from_arrays(frame, RATE, labels, inputs="emg,motion", mains=50)
