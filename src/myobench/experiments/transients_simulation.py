"""A simulated session of sitting, standing and walking.

It shows that the automaton names changes, and how late. It supports no claim about accuracy.
"""

from collections import Counter
from itertools import pairwise

import numpy as np
import xarray as xr

from myobench.datasets.capture import CutCapture, Segment
from myobench.datasets.cohort import MUSCLES
from myobench.datasets.ragged import assemble
from myobench.datasets.simulate import draw_person, record
from myobench.evaluation.splits import generator
from myobench.readers.content import Capture

ROUND = ("sitting", "standing", "gait", "standing")
# Share of a strong contraction in each of MUSCLES, chosen from what each does in that state.
LEVELS = {
    "sitting": np.array([0.02, 0.02, 0.02, 0.02]),
    "standing": np.array([0.05, 0.15, 0.06, 0.08]),
    "gait": np.array([0.30, 0.35, 0.22, 0.25]),
}
LIFTING = np.array([0.35, 0.10, 0.20, 0.50])  # raising or lowering the body, at its peak
STRIDE_PHASES = np.array([0.0, 0.4, 0.9, 0.1])
STRIDE_SECONDS, CHANGE_SECONDS, HOLD_SECONDS = 1.1, 1.0, (3, 6)
ELECTRODES = ("VL", "BF")  # the paper has at most two, on the thigh


def _level(state: str, time: np.ndarray) -> np.ndarray:
    stride = np.cos(2 * np.pi * (time[:, None] / STRIDE_SECONDS - STRIDE_PHASES))
    return LEVELS[state] * (1 + 0.7 * stride * (state == "gait"))


def simulate_session(
    subject: str, name: str, rounds: int, rate: float, mains: float, seed: int
) -> xr.Dataset:
    """One capture. Its segments are the held states, and the changes lie between them."""
    random, person = generator(seed, f"{subject}/{name}"), draw_person(seed, subject)
    states, seen = [*ROUND * rounds, ROUND[0]], Counter[str]()
    parts, segments, now = [], [], 0
    for state, following in pairwise([*states, ""]):
        held = round(random.uniform(*HOLD_SECONDS) * rate)
        seen[state] += 1
        segments.append(Segment(state, seen[state], now, now + held))
        time = (now + np.arange(held + round(CHANGE_SECONDS * rate) * bool(following))) / rate
        level = _level(state, time)
        if following:
            progress = np.linspace(0, 1, len(time) - held)[:, None]
            level[held:] += progress * (_level(following, time[held:]) - level[held:])
            level[held:] += LIFTING * np.sin(np.pi * progress) * ("sitting" in (state, following))
        parts.append(level * random.lognormal(0, person.unsteadiness, len(MUSCLES)))
        now += len(time)
    counts = record(person, np.concatenate(parts), rate, mains, random)
    recording = Capture(counts[:, list(map(MUSCLES.index, ELECTRODES))], ELECTRODES, rate)
    capture = CutCapture(f"simulated {name} session", subject, name, recording, tuple(segments))
    return assemble([capture], ELECTRODES, rate)
