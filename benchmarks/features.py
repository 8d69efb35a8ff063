"""Windows and feature groups, beside LibEMG."""

from collections.abc import Iterator

import numpy as np

from benchmarks.asking_libemg import ask_libemg
from benchmarks.measuring import Result, Session, alternating, fastest
from myobench.config.protocols import Windows
from myobench.features.extraction import FeatureTable, extract
from myobench.signal.windows import window_starts

RATE, SECONDS, CHANNELS = 1000, 60, 10
LENGTH = 250
# Overlapping windows share their sums, so the step decides the ratio.
STEPS = {"default step": 50, "no overlap": LENGTH}
TARGETS = {("HTD", 50): (40, 100), ("HTD", LENGTH): (12, 40), ("MSWT", 50): (10, 25)}


def group(name: str, session: Session) -> Iterator[Result]:
    for words, step in STEPS.items():
        yield _group(name, session, Windows(length=LENGTH, step=step), words)


def _group(name: str, session: Session, windows: Windows, words: str) -> Result:
    # Single precision, as filtered signals are stored; both sides compute in double.
    signal = np.random.default_rng(0).normal(size=(SECONDS * RATE, CHANNELS)).astype(np.float32)
    given = {"signal": signal.astype(np.float64), "length": windows.length, "step": windows.step}

    def ours() -> FeatureTable:
        return extract(signal, window_starts(len(signal), windows), windows.length, RATE, [name])

    asked, timed = alternating(
        session,
        lambda: ask_libemg(session, "features", group=name, **given)[0],
        lambda: fastest(ours),
    )
    seconds, peer_seconds = [own for own, _ in timed], [float(own["seconds"]) for own in asked]
    peer, values = asked[-1], timed[-1][1].values
    if name == "MSWT":  # LibEMG orders each of its four features band by band
        values = values.reshape(len(values), 4, CHANNELS, -1).swapaxes(2, 3)
    agree = np.allclose(values.reshape(len(values), -1), peer["values"], rtol=1e-6, atol=1e-8)
    work = f"Windows and {'MAV/ZC/SSC/WL' if name == 'HTD' else name}, {words}"
    target, aim = TARGETS.get((name, windows.step or 0), (3, 20))
    return Result(work, "LibEMG", seconds, peer_seconds, "at least", target, aim, agree)
