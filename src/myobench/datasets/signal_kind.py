"""Telling an envelope from a raw signal, and held rows from fresh ones."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

SECONDS, CHANNELS = 120, 16  # as much of each capture as is looked at
FRAME_SECONDS = 0.1
HELD_SHARE, FEWEST_STEPS = 0.3, 20


@dataclass
class EnvelopeDetector:
    """An envelope is never negative, and its mean rises with activity; a raw signal's does not."""

    # Of each capture: the mean, spread and lowest value of each frame, as (3, frame, channel).
    frames: list[NDArray[np.float32]] = field(default_factory=list)

    def add(self, samples: NDArray[Any], rate: float) -> None:
        size = max(4, round(FRAME_SECONDS * rate))
        count = min(len(samples), round(SECONDS * rate)) // size
        if count:
            with np.errstate(all="ignore"):
                frames = samples[: count * size, :CHANNELS].reshape(count, size, -1)
                values = np.ascontiguousarray(frames.swapaxes(0, 1), float)  # for long inner loops
                measures = [values.mean(axis=0), values.std(axis=0), values.min(axis=0)]
                self.frames.append(np.array(measures, np.float32))

    def verdict(self) -> bool:
        alike = [each for each in self.frames if each.shape[2] == self.frames[0].shape[2]]
        if not alike:
            return False
        votes = [_is_envelope(*own) for own in np.concatenate(alike, axis=1).transpose(2, 0, 1)]
        return votes.count(True) > votes.count(False)


def _is_envelope(mean: NDArray[Any], spread: NDArray[Any], lowest: NDArray[Any]) -> bool | None:
    """None for a channel that says nothing."""
    known = np.isfinite(mean + spread)
    mean, spread, lowest = mean[known], spread[known], lowest[known]
    if len(mean) < 10 or not np.ptp(mean) or not np.ptp(spread):
        return None
    low, high = np.percentile(mean, [5, 95])
    if np.percentile(lowest, 1) < -0.1 * high or high <= 0:
        return False
    together = np.corrcoef(mean.argsort().argsort(), spread.argsort().argsort())[0, 1]
    # A converter's offset also keeps values positive, but it neither doubles nor follows activity.
    return bool(together > 0.6 or (together > 0.25 and high > 2 * low))


def fresh_rate(samples: NDArray[Any], rate: float) -> float | None:
    """The rate of new rows, if most are held for a while; None if each row is fresh.

    A quiet signal repeats its values too, so only what follows its larger steps counts.
    """
    values = samples[: round(SECONDS * rate), :CHANNELS].astype(float)
    with np.errstate(all="ignore"):
        steps = np.fmax(np.abs(values[1:] - values[:-1]), 0) @ np.ones(values.shape[1])
    changes = np.flatnonzero(steps)
    if len(changes) < FEWEST_STEPS or len(steps) - len(changes) < HELD_SHARE * FEWEST_STEPS:
        return None
    sizes, held = steps[changes[:-1]], np.diff(changes)
    # With a step of a few counts, the next value is often the same by chance.
    held = held[(sizes >= np.median(sizes)) & (sizes > 3 * sizes.min())]
    if len(held) < FEWEST_STEPS or np.mean(held > 1) < HELD_SHARE:
        return None
    return float(rate / held[held <= 3 * np.median(held)].mean())


def describe_held(fresh: float, rate: float) -> str:
    return (
        f"{1 - fresh / rate:.0%} of its rows repeat the one before; the true rate is {fresh:.3g} Hz"
    )
