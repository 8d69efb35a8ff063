"""Channels and captures that are unlike the others of their subject, and so may not be EMG."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myobench.datasets.quality import LOWEST_HZ, Spectrum, Values
from myobench.datasets.remarks import Remark

SLOW_HZ = 20
SLOW_SHARE, RAW_SHARE = 0.5, 0.3  # of the power, below SLOW_HZ
# Neighbours in the order of all captures are this many times apart. Rest is far quieter than any
# movement, but no movement is far louder than the next.
LOUDER, QUIETER, QUIETER_REST, SLOWER = 30, 100, 500, 4
FEWEST_CAPTURES = 3
NEARLY_ALL = 0.7  # movement artefacts make true EMG slow in some captures


@dataclass(frozen=True, eq=False)
class Profile:
    """A capture in a few numbers for each channel. NaN stands for what cannot be measured."""

    name: str
    is_rest: bool
    lowest: Values
    mean: Values
    spread: Values
    slow_share: Values
    mean_hz: Values
    power: Values  # above LOWEST_HZ
    peak_power: Values  # of one bin


def measured(samples: NDArray[Any], spectra: Sequence[Spectrum | None]) -> Values:
    """A profile's (number, channel), from (sample, channel) of a capture or its beginning."""
    values = np.ascontiguousarray(samples.T, np.float64)
    moments = np.full((3, len(values)), np.nan)
    with np.errstate(all="ignore"):
        if np.isfinite(values).all() and values.size:
            moments[:2] = values.min(axis=1), values.mean(axis=1)
            centred = values - moments[1, :, None]
            moments[2] = np.sqrt(np.vecdot(centred, centred) / values.shape[1])
        else:
            for at, own in enumerate(values):
                if len(known := own[np.isfinite(own)]):
                    moments[:, at] = known.min(), known.mean(), known.std()
    moments[:, ~(moments[2] > 0)] = np.nan  # a flat channel has a finding of its own
    shape = np.full((4, len(values)), np.nan)
    if finest := max(filter(None, spectra), key=lambda each: len(each.hertz), default=None):
        hertz, unknown = finest.hertz, np.full(len(finest.hertz), np.nan)
        power = np.array(
            [s.power if s and len(s.power) == len(hertz) else unknown for s in spectra]
        )
        shape[:3] = np.array([hertz < SLOW_HZ, hertz, hertz > LOWEST_HZ]) @ power.T
        shape[:2] /= np.where((moments[2] > 0) & power.any(axis=1), power.sum(axis=1), np.nan)
        shape[3] = power.max(axis=1)
    return np.concatenate([moments, shape])


def unlike_channels(
    profiles: Sequence[Profile], channels: Sequence[str], subject: str
) -> Iterator[Remark]:
    """Of one subject's raw signal. Another sensor is odd in nearly every capture."""
    lowest, mean, spread, slow = (
        np.array([getattr(each, name) for each in profiles])
        for name in ("lowest", "mean", "spread", "slow_share")
    )
    raw = (lowest < 0) & ~(slow > RAW_SHARE)
    # An offset also keeps a raw channel positive, but then its neighbours have offsets too.
    centred = np.abs(mean) < spread
    no_offsets = (centred | ~raw).all(axis=1, keepdims=True)
    positive = (lowest >= 0) & (no_offsets | (mean < 2 * spread)) & raw.any(axis=1, keepdims=True)
    sluggish = (slow > SLOW_SHARE) & (slow < RAW_SHARE).any(axis=1, keepdims=True)
    for at, channel in enumerate(channels):
        reasons = []
        if positive[:, at].mean() > NEARLY_ALL:
            reasons.append("is never negative")
        if sluggish[:, at].mean() > NEARLY_ALL:
            reasons.append(f"has {np.nanmedian(slow[:, at]):.0%} of its power below {SLOW_HZ} Hz")
        if reasons:
            detail = f"{channel} {' and '.join(reasons)}"
            yield Remark("unlike_channel", f"subject {subject}", detail, (subject,))


def unlike_captures(profiles: Sequence[Profile]) -> Iterator[Remark]:
    """Of one subject: the minority that a wide gap in level or in frequency sets apart."""
    levels = _middles([each.spread for each in profiles])
    for at, ratio, usual in _set_apart(levels, LOUDER):
        least = QUIETER_REST if profiles[at].is_rest else QUIETER
        if levels[at] > usual or ratio >= least:
            detail = f"its level is {levels[at]:.3g}, where the others have about {usual:.3g}"
            yield Remark("unlike_capture", profiles[at].name, detail)
    # At rest, drift is much of the power.
    hertz = _middles([each.mean_hz for each in profiles])
    hertz[[each.is_rest for each in profiles]] = np.nan
    for at, _, usual in _set_apart(hertz, SLOWER):
        detail = f"its mean frequency is {hertz[at]:.0f} Hz, where the others have {usual:.0f} Hz"
        yield Remark("unlike_capture", profiles[at].name, detail)


def _middles(rows: Sequence[Values]) -> Values:
    """The middle one of each row's finite values."""
    known = np.isfinite(rows)
    ordered = np.sort(np.where(known, rows, np.nan), axis=1)
    return ordered[np.arange(len(rows)), known.sum(axis=1) // 2]


def _set_apart(values: Values, gap: float) -> Iterator[tuple[int, float, float]]:
    """Each position outside the largest cluster, its ratio to that cluster, and the usual value."""
    known = np.flatnonzero(values > 0)
    if len(known) < FEWEST_CAPTURES:
        return
    order = known[np.argsort(values[known], kind="stable")]
    clusters = np.split(order, np.flatnonzero(np.diff(np.log(values[order])) >= np.log(gap)) + 1)
    main = max(reversed(clusters), key=len)
    for at in np.setdiff1d(known, main).tolist():
        ratio = max(values[main[0]] / values[at], values[at] / values[main[-1]])
        yield at, float(ratio), float(np.median(values[main]))
