"""The part of a calibration capture in which a movement is held."""

from typing import NamedTuple

import numpy as np

from myobench.adaptation.profiles import group_means, level_step
from myobench.adaptation.today import Today

# A change is a step in the channels' log levels, as a root mean square over the channels.
LEAST_CHANGE = 0.3
CHANGE_SPREADS = 2.5  # of the scatter within a movement in training
CHANGE_SHARE = 0.6  # of the step from the quietest movement to this one in training
SETTLING_SECONDS = 0.4  # a contraction opens with a surge that is unlike its hold
CLEAR_SHARE = 0.75  # of the decisions within a contraction, or beside it
REACTION_SECONDS = 1.0  # a change this soon after a cue ends what came before the cue


class Held(NamedTuple):
    """Marks among today's windows."""

    begun: np.ndarray  # the movement is under way, though it may still surge
    steady: np.ndarray


def held_part(
    trained: np.ndarray, labels: np.ndarray, today: Today, levels: np.ndarray, rate: float
) -> Held:
    """`trained` and `levels` are (window, channel) log levels, of training and of today."""
    means = group_means(trained, labels)
    quietest = int(means.mean(axis=1).argmin())
    scatter = float(np.median(level_step(trained - means[labels])))
    least = CHANGE_SHARE * level_step(means - means[quietest])
    least[quietest] = typical = np.median(np.delete(least, quietest))
    begun, steady = np.ones((2, len(today)), bool)
    length = today.windows.shape[2]
    for own in today.stretches():
        start, level = today.start[own] - today.start[own[0]], levels[own]
        label = None if today.labels is None else today.labels[own[0]]
        limit = max(
            LEAST_CHANGE, CHANGE_SPREADS * scatter, typical if label is None else least[label]
        )
        held = ~_changing(start, level, length, limit, rate)
        if label is not None and not held.all():
            reacted = start[held.argmin()] < REACTION_SECONDS * rate
            held &= (np.cumsum(~held) > 0) | (not reacted)
            begun[own] = _without_pauses(level, means[label] if label == quietest else None)
        steady[own] = held & begun[own]
    return Held(begun, steady)


def around_contractions(today: Today, old: np.ndarray, rate: float) -> np.ndarray:
    """Marks the ends of each labelled stretch in whose middle alone the old model finds the label.

    This catches a weak contraction, whose onset and release hardly show in the levels.
    """
    idle = np.zeros(len(today), bool)
    for own in today.stretches() if today.labels is not None else ():
        found, start = old[own] == np.asarray(today.labels)[own], today.start[own]
        lead = np.cumsum(np.append(0, np.where(found, 1, -1)))
        end = int((lead - np.minimum.accumulate(lead)).argmax())
        first = int(lead[: end + 1].argmin())
        before, during, after = np.split(np.arange(len(own)), [first, end])
        if _lasts(start[during], found[during], rate):
            for part in (before, after):
                idle[own[part]] = _lasts(start[part], ~found[part], rate)
    return idle


def _lasts(start: np.ndarray, marked: np.ndarray, rate: float) -> bool:
    """Whether these windows take longer than a contraction to settle, and most are marked."""
    is_long = len(start) > 0 and np.ptp(start) >= SETTLING_SECONDS * rate
    return bool(is_long and marked.mean() >= CLEAR_SHARE)


def _changing(
    start: np.ndarray, level: np.ndarray, length: int, least: float, rate: float
) -> np.ndarray:
    """Marks the windows that hold a change, or the settling that follows one."""

    def step(margin: float) -> np.ndarray:
        """At each moment, between the windows that end and begin so far on either side of it."""
        sides = moments - length - margin, moments + margin
        before, after = (np.searchsorted(start, side).clip(max=len(start) - 1) for side in sides)
        return level_step(level[after] - level[before])

    moments, changing = start[start >= length], np.zeros(len(start), bool)
    # A slow onset shows in full only across a margin, but is placed best with none.
    sharp = step(0)
    sharp[np.maximum(sharp, step(length / 2)) <= least] = 0
    while sharp.any():
        when = moments[sharp.argmax()]
        changing |= (start > when - length) & (start < when + SETTLING_SECONDS * rate)
        sharp[np.abs(moments - when) <= 1.5 * length] = 0
    return changing


def _without_pauses(level: np.ndarray, if_quiet: np.ndarray | None) -> np.ndarray:
    """Marks the strong windows, or the quiet ones for a label that was as quiet in training."""
    strength = level.mean(axis=1)
    quiet, strong = np.percentile(strength, [5, 90])
    if strong - quiet < LEAST_CHANGE:
        return np.ones(len(level), bool)
    share = (strength - quiet) / (strong - quiet)
    is_rest = if_quiet is not None and if_quiet.mean() < (quiet + strong) / 2
    return share < 1 / 3 if is_rest else share > 2 / 3
