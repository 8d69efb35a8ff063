"""Windows and feature groups, beside LibEMG."""

import math
from collections.abc import Iterator

import numpy as np

from benchmarks.asking_libemg import ask_libemg
from benchmarks.measuring import Result, Session, fastest
from myobench.config.protocols import Windows
from myobench.features.extraction import FeatureTable, extract
from myobench.signal.windows import window_starts

RATE, SECONDS, CHANNELS = 1000, 60, 10
TURNS = 3
LENGTH = 250
# Overlapping windows share their sums, so the step decides the ratio.
STEPS = {"default step": 50, "no overlap": LENGTH}
TARGETS = {("HTD", 50): (20, 60), ("HTD", LENGTH): (5, 20), ("MSWT", 50): (8, 20)}


def group(name: str, session: Session) -> Iterator[Result]:
    for words, step in STEPS.items():
        yield _group(name, session, Windows(length=LENGTH, step=step), words)


def _group(name: str, session: Session, windows: Windows, words: str) -> Result:
    # Single precision, as filtered signals are stored; both sides compute in double.
    signal = np.random.default_rng(0).normal(size=(SECONDS * RATE, CHANNELS)).astype(np.float32)
    given = {"signal": signal.astype(np.float64), "length": windows.length, "step": windows.step}

    def ours() -> FeatureTable:
        return extract(signal, window_starts(len(signal), windows), windows.length, RATE, [name])

    # In turns, so that a slow spell of the machine hits both.
    seconds = peer_seconds = math.inf
    for _ in range(TURNS):
        peer, _ = ask_libemg(session, "features", group=name, **given)
        taken, table = fastest(ours)
        seconds, peer_seconds = min(seconds, taken), min(peer_seconds, float(peer["seconds"]))
    values = table.values
    if name == "MSWT":  # LibEMG orders each of its four features band by band
        values = values.reshape(len(values), 4, CHANNELS, -1).swapaxes(2, 3)
    agree = np.allclose(values.reshape(len(values), -1), peer["values"], rtol=1e-6, atol=1e-8)
    work = f"Windows and {'MAV/ZC/SSC/WL' if name == 'HTD' else name}, {words}"
    target, aim = TARGETS.get((name, windows.step or 0), (3, 20))
    return Result(work, "LibEMG", seconds, peer_seconds, "at least", target, aim, agree)
