"""What a subject's rest looks like, where the captures show it.

The quietest part of a capture need not be rest: it may be a held gesture or a weak contraction.
Two things are evidence: a recording of rest, and a floor to which all the movements return.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import log

import numpy as np

from myobench.datasets.activity import Frames
from myobench.datasets.onsets import STEADY, Curve, Detection, Kind, filled, smoothed

# Differences between the movements' floors, on the channel that differs most.
SAME_FLOOR = log(1.2)
SIMILAR_FLOOR = log(2.2)  # real limbs never quite relax, and not in the same way each time
OWN_PATTERN = 0.85  # a correlation at which the floors are weaker copies of the movements
AS_MUCH = 0.6  # floors that are nearly the same can correlate by chance, so they must also differ
AT_FLOOR = log(1.5)
LEAD_IN = 2  # frames before a contraction, which show that it rose out of the quiet


@dataclass(frozen=True, eq=False)
class Observed:
    """One capture of one movement."""

    movement: str
    level: Frames
    found: Detection


def recorded_rest(levels: Sequence[Frames]) -> Curve | None:
    """Each channel's usual level in the recordings of rest; None if there are none."""
    frames = [smoothed(filled(each), STEADY) for each in levels if len(each)]
    return np.median(np.concatenate(frames), axis=0) if frames else None


def shared_floor(captures: Sequence[Observed], deepest: Curve) -> Curve | None:
    """Each channel's level at the floor that the movements share; None if they share none.

    `deepest` is the least level that counts on each channel, and NaN for a dead one.
    """
    live = np.isfinite(deepest)
    logs: dict[str, list[Curve]] = defaultdict(list)
    for each in (each for each in captures if len(each.level) and live.any()):
        level = np.maximum(filled(each.level), deepest)[:, live]
        logs[each.movement].append(np.log(smoothed(level, STEADY)))
    paused = [each for each in captures if each.found.kind is Kind.PAUSED]
    # A capture that opens at its peak and then sinks may be a surge and a hold.
    rising = [each for each in paused if each.found.contractions[-1][0] >= LEAD_IN]
    rises = 2 * len(rising) > len(paused)
    movements = list(dict.fromkeys(each.movement for each in paused)) if rises else list(logs)
    if len(movements) < 2:
        return None
    floors = np.array([_over_captures(logs[name], 0, 25) for name in movements])
    floor = np.percentile(floors, 25, axis=0)
    excess = np.abs(floors - floor).max(axis=1)
    same = np.percentile(excess, 75, method="higher") <= SAME_FLOOR
    similar = rises and np.median(excess) <= SIMILAR_FLOOR
    peaks = np.array([_over_captures(logs[name], 90, 50) for name in movements])
    if not (same or similar) or _follow(floors, peaks, AS_MUCH if same else 0):
        return None
    # A floor is no rest if the captures open below it, however briefly.
    openings = [np.maximum(filled(each.level[:LEAD_IN]), deepest)[:, live] for each in rising]
    if rises and np.median([np.mean(floor - np.log(own)) for own in openings]) > AT_FLOOR:
        return None
    frames = np.concatenate([own for name in movements for own in logs[name]])
    distance = (frames - floor).mean(axis=1)
    level = np.full(len(deepest), np.nan)
    level[live] = np.exp(np.median(frames[distance <= max(AT_FLOOR, distance.min())], axis=0))
    return level


def _over_captures(logs: Sequence[Curve], within: float, between: float) -> Curve:
    """For each channel, a percentile over the captures of a percentile within each."""
    return np.percentile([np.percentile(own, within, axis=0) for own in logs], between, axis=0)


def _follow(floors: Curve, peaks: Curve, share: float) -> bool:
    """Whether the movements differ at their floors as at their peaks, by at least this share."""
    floors, peaks = floors - floors.mean(axis=0), peaks - peaks.mean(axis=0)
    low, high = np.linalg.norm(floors), np.linalg.norm(peaks)
    return bool((floors * peaks).sum() > OWN_PATTERN * low * high and low >= share * high)
