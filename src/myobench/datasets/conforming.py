"""Bringing a capture to its data set's channels and rate, or saying why that cannot be done."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from myobench.errors import MyobenchError, flag
from myobench.readers.content import Capture, Event

# Rates worked out from rounded time stamps differ by less than this share.
RATE_TOLERANCE = 0.002


def same_rate(one: float, other: float) -> bool:
    return abs(one - other) <= RATE_TOLERANCE * other


def moved(names: Sequence[str], others: Sequence[str]) -> bool:
    """Whether a name is in both, at different positions."""
    return any(name in others and name != at for name, at in zip(names, others, strict=False))


def match_channels(recording: Capture, channels: Sequence[str], renaming: bool) -> Capture:
    """By name where the file has these names; by position where it has none, or when renaming."""
    own = recording.channels
    if len(own) != len(channels):
        raise MyobenchError(
            f"it has {len(own)} channels ({', '.join(own)}), but the data set has "
            f"{len(channels)} ({', '.join(channels)}). Choose them by name with {flag('channels')} "
            "(captures.read.channels in params.yaml), or move the file away."
        )
    if own == tuple(channels) or not recording.named_channels:
        return recording
    if set(own) == set(channels):
        order = [own.index(name) for name in channels]
        return replace(recording, samples=recording.samples[:, order], channels=tuple(channels))
    if moved(own, channels) or not renaming:
        raise MyobenchError(
            f"its channels are {', '.join(own)}, but the data set's are {', '.join(channels)}. "
            + (
                "A name is in another position; correct the file's header, or move the file away."
                if moved(own, channels)
                else "If each position is one muscle in every file, list names under `channels`."
            )
        )
    return recording


def resample(recording: Capture, rate: float) -> Capture:
    from scipy.signal import resample_poly

    ratio = Fraction(rate / recording.sampling_rate).limit_denominator(1000)
    if not 1 / 64 <= ratio <= 64:
        raise MyobenchError(
            f"it is sampled at {recording.sampling_rate:g} Hz, far from the data set's {rate:g} "
            "Hz. Correct `rate`, or move the file away."
        )
    samples = recording.samples.astype(np.float64)
    # Without its offset, which the interpolating filter would turn into ripple.
    offset = np.nanmedian(samples, axis=0)
    samples = resample_poly(samples - offset, ratio.numerator, ratio.denominator, axis=0) + offset
    events = (Event(e.label, int(e.start * ratio), int(e.stop * ratio)) for e in recording.events)
    return replace(
        recording,
        samples=samples,
        sampling_rate=rate,
        events=tuple(events),
        limits=None,
        trials=tuple((int(start * ratio), int(stop * ratio)) for start, stop in recording.trials),
        clock=None,
        breaks=tuple(int(at * ratio) for at in recording.breaks),
    )
