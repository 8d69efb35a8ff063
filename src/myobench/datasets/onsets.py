"""Telling contractions from pauses: a threshold on the envelope, with minimum durations.

Levels are logarithms of multiples of the subject's rest level, so gains and units drop out. Nothing
here sees a label, a classifier or a score.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from math import log

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter, uniform_filter1d

from myobench.datasets.activity import FRAME_SECONDS, Frames

Curve = NDArray[np.float64]
Span = tuple[int, int]  # frames, the stop excluded

# In frames. Odd, so that smoothing shifts nothing.
SMOOTHING = 7
STEADY = 11  # a level must last this long to be a capture's lowest or highest

REST_PERCENTILE = 10
DEEPEST_REST = 0.02  # of a channel's strong activity; anything less is its converter's floor
NEAR_REST = log(1.8)
LEAST_CONTRAST = log(1.25)  # between a capture's contractions and its pauses
HIGHEST_PAUSE = 0.6  # of the way from the subject's rest to the capture's contractions
QUIET, ONSET = 0.3, 0.5  # of the way from a capture's pauses to its contractions
CLEAR_RISE = log(3)  # is a burst, however strong the others are
STRAY_LENGTH, STRAY_AREA = 0.35, 0.22  # of the capture's usual contraction

RHYTHM_SWING = log(2.5)
RHYTHM_CYCLES = 3
LONGEST_CYCLE_SECONDS = 1.8
LONG_PAUSE_SECONDS = 2
SERIES = 3


class Kind(Enum):
    PAUSED = "contractions and pauses"
    ACTIVE = "active throughout"
    RHYTHMIC = "rhythmic"
    QUIET = "at rest throughout"


@dataclass(frozen=True, eq=False)
class Detection:
    kind: Kind
    curve: Curve  # activity by frame; 0 is the subject's rest
    contractions: Sequence[Span] = ()
    pauses: Sequence[Span] = ()
    strays: Sequence[Span] = ()  # bursts far shorter or weaker than the contractions
    contrast: float = 0


def rest_level(levels: Sequence[Frames]) -> Curve:
    """Each channel's level when it is quiet, over the captures of one sitting; NaN if dead."""
    pooled = np.concatenate([uniform_filter1d(_filled(each), SMOOTHING, axis=0) for each in levels])
    rest = np.full(pooled.shape[1], np.nan)
    for channel, column in enumerate(pooled.T):
        if len(column) and (live := column[column > 1e-6 * column.max()]).size:
            quiet, strong = np.percentile(live, [REST_PERCENTILE, 95])
            rest[channel] = max(quiet, DEEPEST_REST * strong)
    return rest


def detect(level: Frames, rest: Curve, shortest: int, shortest_pause: int) -> Detection:
    """The contractions in one capture's (frame, channel) level. Durations are in frames."""
    live = np.isfinite(rest)
    if not live.any() or not len(level):
        return Detection(Kind.QUIET, np.zeros(len(level)))
    logs = np.log(np.maximum(_filled(level)[:, live] / rest[live], 0.5))
    # Channels count as far as they vary in this capture, so idle ones dilute no contraction.
    weights = _smoothed(logs, STEADY).var(axis=0) + 1e-12
    found = _detect(logs, logs @ weights / weights.sum(), shortest, shortest_pause)
    too_short = len(logs) * FRAME_SECONDS < (2 * SERIES - 1) * LONGEST_CYCLE_SECONDS
    if too_short or found.kind is Kind.RHYTHMIC or len(found.contractions) >= SERIES:
        return found
    # A weak movement may show on one channel, while others stay tense. Only a series proves it.
    alone = (_detect(logs, logs[:, c], shortest, shortest_pause) for c in np.argsort(-weights)[:8])
    series = [each for each in alone if _is_regular(each)]
    return max(series, key=lambda each: each.contrast, default=found)


def _is_regular(found: Detection) -> bool:
    """Several long contractions of like length, evenly spaced."""
    if len(found.contractions) < SERIES:
        return False
    starts, stops = np.transpose(found.contractions)
    lengths, periods = stops - starts, np.diff(starts)
    long = lengths.min() * FRAME_SECONDS >= LONGEST_CYCLE_SECONDS
    return bool(
        long and lengths.max() <= 2 * lengths.min() and periods.max() <= 1.25 * periods.min()
    )


def _detect(logs: Curve, combined: Curve, shortest: int, shortest_pause: int) -> Detection:
    curve = _smoothed(combined, SMOOTHING)
    unbroken = Kind.QUIET if np.median(curve) < NEAR_REST else Kind.ACTIVE

    low, high = _two_levels(_smoothed(combined, STEADY))
    jitter = np.median(np.abs(combined - curve))
    contractions: list[Span] = []
    strays: list[Span] = []
    pauses: list[Span] = []
    if high - low >= max(LEAST_CONTRAST, 3 * jitter) and low <= HIGHEST_PAUSE * high:
        bursts = joined(_bursts(curve, low, high), shortest_pause)
        contractions, strays = _sorted_out(bursts, curve - low, shortest)
        quiet = mask_of(joined(runs(curve < low + QUIET * (high - low)), SMOOTHING), len(curve))
        pauses = runs(quiet & ~mask_of(bursts, len(curve)))
        pauses = [(start, stop) for start, stop in pauses if stop - start >= SMOOTHING]
    if _is_rhythmic(logs, pauses if contractions else []):
        return Detection(Kind.RHYTHMIC, curve)
    if contractions and pauses:
        return Detection(Kind.PAUSED, curve, contractions, pauses, strays, high - low)
    return Detection(unbroken, curve, strays=strays)


def runs(mask: NDArray[np.bool_]) -> list[Span]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def mask_of(spans: Sequence[Span], frames: int) -> NDArray[np.bool_]:
    mask = np.zeros(frames, bool)
    for start, stop in spans:
        mask[start:stop] = True
    return mask


def joined(spans: Sequence[Span], shortest_gap: int) -> list[Span]:
    result: list[Span] = []
    for start, stop in spans:
        if result and start - result[-1][1] < shortest_gap:
            start = result.pop()[0]
        result.append((start, stop))
    return result


def _filled(level: Frames) -> Curve:
    """A missing frame takes the value before it, or the first that there is."""
    known = np.isfinite(level)
    if known.all():
        return level.astype(np.float64)
    latest = np.where(known, np.arange(len(level))[:, None], known.argmax(axis=0))
    filled = np.take_along_axis(level, np.maximum.accumulate(latest), axis=0)
    return np.nan_to_num(filled.astype(np.float64), posinf=0, neginf=0)


def _smoothed(values: Curve, width: int) -> Curve:
    """A running median keeps edges where they are, and ignores spikes and heartbeats."""
    return median_filter(values, (width, 1)[: values.ndim], mode="mirror")


def _two_levels(steady: Curve) -> tuple[float, float]:
    """The medians of the lower and the upper values, by Ridler and Calvard's iteration."""
    low, high = float(steady.min()), float(steady.max())
    while (upper := steady > (low + high) / 2).any() and not upper.all():
        levels = float(np.median(steady[~upper])), float(np.median(steady[upper]))
        if levels == (low, high):
            break
        low, high = levels
    return low, high


def _bursts(curve: Curve, low: float, high: float) -> list[Span]:
    """Each rise is cut at half its own height, so that weak ones stand beside strong ones."""
    bursts = []
    for start, stop in runs(curve > low + min(QUIET * (high - low), ONSET * CLEAR_RISE)):
        part = curve[start:stop]
        height = np.percentile(part, 75) - low
        if height >= min(ONSET * (high - low), CLEAR_RISE):
            bursts += [(start + a, start + b) for a, b in runs(part > low + ONSET * height)]
    return bursts


def _sorted_out(bursts: list[Span], rise: Curve, shortest: int) -> tuple[list[Span], list[Span]]:
    """Contractions, and strays: twitches, and the burst with which a limb returns."""
    if not bursts:
        return [], []
    lengths = np.array([stop - start for start, stop in bursts])
    areas = np.array([rise[start:stop].sum() for start, stop in bursts])
    # Half of all activity lies in bursts larger than this one, so many twitches cannot outvote it.
    by_area = np.argsort(areas)
    usual = by_area[np.searchsorted(np.cumsum(areas[by_area]), areas.sum() / 2)]
    kept = lengths >= max(shortest, STRAY_LENGTH * lengths[usual])
    kept &= areas >= STRAY_AREA * areas[usual]
    # One that fades early still counts, if it rose as high and comes after a full pause.
    peaks = np.array([rise[start:stop].max() for start, stop in bursts])
    for at in np.flatnonzero(~kept & (lengths >= shortest) & (peaks >= 0.9 * peaks[usual])):
        (start, stop), others = bursts[at], [bursts[i] for i in np.flatnonzero(kept)]
        kept[at] = all(max(a - stop, start - b) >= lengths[usual] / 2 for a, b in others)
    return [bursts[i] for i in np.flatnonzero(kept)], [bursts[i] for i in np.flatnonzero(~kept)]


def _is_rhythmic(logs: Curve, pauses: Sequence[Span]) -> bool:
    """Whether bursts follow each other quickly, as in gait, for most of the capture."""
    long = [span for span in pauses if (span[1] - span[0]) * FRAME_SECONDS >= LONG_PAUSE_SECONDS]
    if mask_of(long, len(logs)).mean() > 1 / 3:
        return False
    # Standing still before and after must not set the thresholds.
    ends = [span for span in pauses if span[0] == 0 or span[1] == len(logs)]
    logs = uniform_filter1d(logs[~mask_of(ends, len(logs))], 3, axis=0)
    low, high = np.percentile(logs, [15, 90], axis=0)
    swing = high - low
    votes = 0.0
    for channel in np.flatnonzero(swing >= RHYTHM_SWING):
        height = (logs[:, channel] - low[channel]) / swing[channel]
        clear = np.flatnonzero(np.abs(height - 0.5) > 0.15)
        onsets = clear[1:][np.diff(np.sign(height[clear] - 0.5)) > 0]
        cycles = np.diff(onsets) * FRAME_SECONDS
        quick = cycles[cycles <= LONGEST_CYCLE_SECONDS]
        lasting = quick.sum() >= max(0.6 * cycles.sum(), 0.4 * len(logs) * FRAME_SECONDS)
        votes += swing[channel] ** 2 * (1 if len(quick) >= RHYTHM_CYCLES and lasting else -1)
    return votes > 0
