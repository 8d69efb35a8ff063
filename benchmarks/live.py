"""One live decision: from a step's new samples to the movement."""

import time
from collections.abc import Iterator

import numpy as np

import myobench
from benchmarks.measuring import Result, Session
from myobench.live.predictor import Predictor

RATE, CHANNELS, MOVEMENTS, DECISIONS = 2000, 8, 9, 2000


def decision(session: Session) -> Iterator[Result]:
    random = np.random.default_rng(0)
    levels = random.lognormal(0, 0.5, (MOVEMENTS, CHANNELS))
    signals = [own * random.normal(size=(3 * RATE, CHANNELS)) for own in [*levels] * 3]
    data = myobench.from_arrays(signals, RATE, [*"abcdefghi"] * 3, segment=False)
    model = myobench.train(data, "recommended")._model
    predictor, seconds, decided = Predictor(model), [], []
    predictor.push(levels[0] * random.normal(size=(model.window, CHANNELS)))
    for samples in levels[0] * random.normal(size=(DECISIONS, model.step, CHANNELS)):
        began = time.perf_counter()
        decided += predictor.push(samples)
        seconds.append(time.perf_counter() - began)
    agree = [each.movement for each in decided] == [0] * DECISIONS
    work = "One live decision of recommended, 8 channels at 2 kHz, 99th percentile"
    slow, step = float(np.percentile(seconds, 99)), model.step / RATE
    yield Result(work, "the 50 ms step", slow, step, "at most", 0.1, 0.02, agree, "s")
