"""Telling contractions from quieter stretches: a threshold on the envelope, with least durations.

Levels are logarithms of multiples of a reference level, so gains and units drop out. Nothing here
sees a label, a classifier or a score. `detect` goes by a capture's own shape, and `against_rest`
then holds its quieter stretches to what is known of the subject's rest.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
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
BRIEF_SMOOTHING = 3
SHORTEST, SHORTEST_BRIEF = 8, 3  # contractions, by default

REST_PERCENTILE = 10
NEAR_REST = log(1.8)
LEAST_CONTRAST = log(1.25)  # between a capture's contractions and its pauses
HIGHEST_PAUSE = 0.6  # of the way from the subject's rest to the capture's contractions
QUIET, ONSET = 0.3, 0.5  # of the way from a capture's pauses to its contractions
CLEAR_RISE = log(3)  # is a burst, however strong the others are
BRIEF_CONTRAST = log(2.5)
STRAY_LENGTH, STRAY_AREA = 0.35, 0.22  # of the capture's usual contraction

# Over the subject's known rest. What lies between these cannot be told.
AS_QUIET = log(1.7)  # on the channels together
AS_QUIET_LEADING = log(1.9)  # on the channel that the movement uses most
ABOVE_REST = log(3)
SAME_PATTERN = log(1.6)
HELD = 20  # frames for which a weaker level must last
HELD_SPREAD = log(1.4)  # between its quartiles; a release sinks by more

RHYTHM_SWING = log(2.5)
RHYTHM_CYCLES = 3
LONGEST_CYCLE_SECONDS = 1.8
LONG_PAUSE_SECONDS = 2
SERIES = 3
MOSTLY_PAUSE = 2 / 3  # in gait, some muscle is at work for more of the time


class Kind(Enum):
    PAUSED = "contractions and pauses"
    ACTIVE = "active throughout"
    RHYTHMIC = "rhythmic"
    QUIET = "at rest throughout"
    UNKNOWN = "contractions, and quieter stretches that are not known to be rest"


@dataclass(frozen=True, eq=False)
class Detection:
    kind: Kind
    curve: Curve  # activity by frame; 0 is the reference level
    contractions: Sequence[Span] = ()
    pauses: Sequence[Span] = ()
    strays: Sequence[Span] = ()  # bursts far shorter or weaker than the contractions
    contrast: float = 0
    weights: Curve | None = None  # each channel's share in the curve
    unclear: Sequence[Span] = ()  # quieter than the contractions, but not as quiet as rest

    @property
    def is_brief(self) -> bool:
        """Whether its contractions are too short to be seen in a well-smoothed curve."""
        lengths = [stop - start for start, stop in self.contractions]
        return bool(lengths and np.percentile(lengths, 75) < STEADY)


def quiet_and_strong(levels: Sequence[Frames]) -> tuple[Curve, Curve]:
    """Each channel's low and high level, over the captures of one sitting; NaN if it is dead."""
    pooled = np.concatenate([uniform_filter1d(filled(each), SMOOTHING, axis=0) for each in levels])
    found = np.full((2, pooled.shape[1]), np.nan)
    for channel, column in enumerate(pooled.T):
        if len(column) and (live := column[column > 1e-6 * column.max()]).size:
            found[:, channel] = np.percentile(live, [REST_PERCENTILE, 95])
    return found[0], found[1]


def detect(level: Frames, reference: Curve, shortest: int | None, shortest_pause: int) -> Detection:
    """The contractions in one capture's (frame, channel) level. Durations are in frames."""
    if not np.isfinite(reference).any() or not len(level):
        return Detection(Kind.QUIET, np.zeros(len(level)))
    logs = _logs(level, reference)
    weights, durations = _weights(logs, STEADY), (shortest or SHORTEST, shortest_pause)
    found = _detect(logs, weights, *durations)
    too_short = len(logs) * FRAME_SECONDS < (2 * SERIES - 1) * LONGEST_CYCLE_SECONDS
    if too_short or found.kind is Kind.RHYTHMIC or len(found.contractions) >= SERIES:
        return found
    # A weak movement may show on one channel, while others stay tense. Only a series proves it.
    channels = np.arange(len(weights))
    alone = (_detect(logs, 1.0 * (channels == c), *durations) for c in np.argsort(-weights)[:8])
    series = [each for each in alone if is_regular(each)]
    return max(series, key=lambda each: each.contrast, default=found)


def detect_brief(
    level: Frames, reference: Curve, shortest: int | None, shortest_pause: int
) -> Detection | None:
    """As `detect`, for gestures of under half a second; None if the capture holds none."""
    if not np.isfinite(reference).any() or not len(level):
        return None
    logs, width = _logs(level, reference), BRIEF_SMOOTHING
    durations = shortest or SHORTEST_BRIEF, shortest_pause
    found = _detect(logs, _weights(logs, width), *durations, smoothing=width, steady=width)
    return found if found.is_brief and found.contrast >= BRIEF_CONTRAST else None


def against_rest(found: Detection, level: Frames, rest: Curve) -> Detection:
    """Only what is as quiet as `rest` stays a pause, and a level held above it keeps its label."""
    if found.kind is not Kind.PAUSED or found.weights is None:
        return found
    logs, frames = smoothed(_logs(level, rest), STEADY), len(level)
    active = mask_of(found.contractions, frames)
    pattern = np.median(logs[active], axis=0)
    curve, leading = logs @ found.weights, logs[:, pattern.argmax()]
    quiet = (curve < AS_QUIET) & (leading < AS_QUIET_LEADING) & (logs.max(axis=1) < ABOVE_REST)
    for start, stop in _lasting(_closed(leading >= AS_QUIET_LEADING) & ~active, HELD):
        active[start:stop] = _is_weaker_copy(logs[start:stop], pattern)
    for start, stop in _lasting(_closed(curve > ABOVE_REST) & ~active, HELD):
        active[start:stop] = _is_held(curve[start:stop])
    active = _closed(active)
    contractions, quieter = runs(active), mask_of(found.pauses, frames) & ~active
    pauses = _lasting(quieter & _closed(quiet), SMOOTHING)
    strays = [(start, stop) for start, stop in found.strays if not active[start:stop].any()]
    left = ~active & ~mask_of([*pauses, *strays], frames)
    doubtful = _lasting(quieter & left, HELD if pauses else SMOOTHING) + _lasting(left, 2 * HELD)
    unclear = runs(mask_of(doubtful, frames))
    if not pauses and not unclear:
        return Detection(Kind.ACTIVE, found.curve)
    return replace(found, contractions=contractions, pauses=pauses, strays=strays, unclear=unclear)


def _is_held(curve: Curve) -> bool:
    low, high = np.percentile(curve, [25, 75])
    return bool(high - low < HELD_SPREAD)


def _is_weaker_copy(logs: Curve, pattern: Curve) -> bool:
    """Whether the channels stand to each other as in the contraction, at a steady, lower level.

    Close to the contraction's own level, any tension would pass for a copy.
    """
    lead, level = pattern.argmax(), np.median(logs, axis=0)
    drop = pattern[lead] - level[lead]
    expected = np.logaddexp(2 * (pattern - drop), 0) / 2  # its power, and that of rest
    alike = np.abs(level - expected).max() < SAME_PATTERN
    return bool(alike and drop >= CLEAR_RISE) and _is_held(logs[:, lead])


def _closed(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return mask_of(joined(runs(mask), SMOOTHING), len(mask))


def _logs(level: Frames, reference: Curve) -> Curve:
    """A dead channel is 0 throughout."""
    return np.nan_to_num(np.log(np.maximum(filled(level) / reference, 0.5)))


def _weights(logs: Curve, width: int) -> Curve:
    """Channels count as far as they vary in this capture, so idle ones dilute no contraction."""
    variances = smoothed(logs, width).var(axis=0) + 1e-12
    return variances / variances.sum()


def _lasting(mask: NDArray[np.bool_], frames: int) -> list[Span]:
    return [(start, stop) for start, stop in runs(mask) if stop - start >= frames]


def is_regular(found: Detection) -> bool:
    """Several long contractions of like length, evenly spaced."""
    if len(found.contractions) < SERIES:
        return False
    starts, stops = np.transpose(found.contractions)
    lengths, periods = stops - starts, np.diff(starts)
    long = lengths.min() * FRAME_SECONDS >= LONGEST_CYCLE_SECONDS
    return bool(
        long and lengths.max() <= 2 * lengths.min() and periods.max() <= 1.25 * periods.min()
    )


def _detect(
    logs: Curve,
    weights: Curve,
    shortest: int,
    shortest_pause: int,
    smoothing: int = SMOOTHING,
    steady: int = STEADY,
) -> Detection:
    combined = logs @ weights
    curve = smoothed(combined, smoothing)
    unbroken = Kind.QUIET if np.median(curve) < NEAR_REST else Kind.ACTIVE

    low, high = _two_levels(smoothed(combined, steady))
    jitter = np.median(np.abs(combined - curve))
    contractions: list[Span] = []
    strays: list[Span] = []
    pauses: list[Span] = []
    if high - low >= max(LEAST_CONTRAST, 3 * jitter) and low <= HIGHEST_PAUSE * high:
        bursts = joined(_bursts(curve, low, high), shortest_pause)
        contractions, strays = _sorted_out(bursts, curve - low, shortest)
        quiet = _closed(curve < low + QUIET * (high - low))
        pauses = _lasting(quiet & ~mask_of(bursts, len(curve)), SMOOTHING)
    if _is_rhythmic(logs, pauses if contractions else []):
        return Detection(Kind.RHYTHMIC, curve)
    if contractions and pauses:
        return Detection(Kind.PAUSED, curve, contractions, pauses, strays, high - low, weights)
    return Detection(unbroken, curve, strays=strays)


def runs(mask: NDArray[np.bool_]) -> list[Span]:
    """The spans in which the mask is true."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def mask_of(spans: Sequence[Span], frames: int) -> NDArray[np.bool_]:
    """True in the spans."""
    mask = np.zeros(frames, bool)
    for start, stop in spans:
        mask[start:stop] = True
    return mask


def joined(spans: Sequence[Span], shortest_gap: int) -> list[Span]:
    """The spans, with the shorter gaps between them closed."""
    result: list[Span] = []
    for start, stop in spans:
        if result and start - result[-1][1] < shortest_gap:
            start = result.pop()[0]
        result.append((start, stop))
    return result


def filled(level: Frames) -> Curve:
    """A missing frame takes the value before it, or the first that there is."""
    known = np.isfinite(level)
    if known.all():
        return level.astype(np.float64)
    latest = np.where(known, np.arange(len(level))[:, None], known.argmax(axis=0))
    filled = np.take_along_axis(level, np.maximum.accumulate(latest), axis=0)
    return np.nan_to_num(filled.astype(np.float64), posinf=0, neginf=0)


def smoothed(values: Curve, width: int) -> Curve:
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
        least = min(ONSET * (high - low), CLEAR_RISE)
        if height < least and part.max() - low >= 0.9 * (high - low):
            height = part.max() - low  # a surge before a long, weak hold
        if height >= least:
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
    if mask_of(long, len(logs)).mean() > 1 / 3 or mask_of(pauses, len(logs)).mean() > MOSTLY_PAUSE:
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
