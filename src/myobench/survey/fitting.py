"""Filters and windows that suit a sampling rate and a length of repetitions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from myobench.errors import MyobenchError, flag
from myobench.survey.tally import UNUSABLE

SWEEP_MS = (250, 500, 1000)
FEWEST_SAMPLES = 8  # in a window
FEW_REPETITIONS = 10  # with fewer, one window from each leaves too little to learn from
MOST_WINDOWS = 25  # from a repetition, so that long ones do not make the sweeps slow
THESIS_RATE = 1000
LOWEST_RAW_RATE = 125  # slower signals are envelopes, which a high-pass would destroy


def filters_for(rate: float, mains: float, hum: Sequence[float] = ()) -> dict[str, dict[str, Any]]:
    """The `thesis` and `standard` chains, without the edges that the rate cannot hold.

    `hum` lists the lines that were seen in the signals. `standard` notches out those of the mains.
    """
    if rate < LOWEST_RAW_RATE:
        return {name: {"subtract_first_sample": False} for name in ("thesis", "standard")}
    thesis: dict[str, Any] = {"thesis_notch": {"width": 0.8}} if mains < rate / 2 else {}
    harmonics = [round(hz / mains) for hz in hum if abs(hz / mains - round(hz / mains)) < 0.01]
    notch = {"narrow_notch": {"harmonics": max(harmonics)}} if harmonics and thesis else {}
    if rate < THESIS_RATE:
        thesis["highpass"] = {"hz": 12, "order": 4}
        return {"thesis": thesis, "standard": notch | {"highpass": {"hz": 20, "order": 4}}}
    thesis["elliptic"] = {"passband": [12, 498], "stopband": [8, 502 if rate > 1004 else 499.9]}
    return {"thesis": thesis, "standard": notch | {"bandpass": {"hz": [20, 450], "order": 4}}}


@dataclass(frozen=True)
class Fit:
    """In samples."""

    lengths: list[int]
    step: int | None
    is_shortened: bool  # not even the usual 250 ms fit


def windows_for(repetitions: pd.DataFrame, rate: float, is_continuous: bool = False) -> Fit:
    """Windows that fit most repetitions of each movement; a few short ones shrink nothing."""
    samples = (repetitions["seconds"] * rate).round()
    usual = samples.groupby(repetitions["movement"]).quantile(0.25, interpolation="higher")
    # A label that lasts a moment is a marker, and the audit will list it as too short.
    room = int(usual[usual >= usual.median() / 10].min())
    if room < FEWEST_SAMPLES:
        raise MyobenchError(
            f"the repetitions of '{usual.idxmin()}' last about {int(usual.min())} sample(s), too "
            "few for a window. Check the labels, or leave that one out with "
            f"{flag('ignore_labels')}.",
            kind=UNUSABLE,
        )
    wanted = sorted({max(FEWEST_SAMPLES, round(ms * rate / 1000)) for ms in SWEEP_MS})
    lengths = [length for length in wanted if length <= room] or [max(FEWEST_SAMPLES, room // 2)]
    step = None
    if is_continuous:  # a target changes within a long window, and each step is a new case
        lengths = [length for length in lengths if length <= lengths[0] * 2]
        return Fit(lengths, max(1, lengths[0] // 5), lengths[0] < wanted[0])
    if repetitions.groupby(["subject", "movement"]).size().median() < FEW_REPETITIONS:
        close = max(lengths[0] // 4, min(lengths[0], room // 4))
        step = max(close, int(samples.median()) // MOST_WINDOWS)
    return Fit(lengths, step, lengths[0] < wanted[0])
