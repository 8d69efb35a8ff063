"""Measures of one channel's health, from the raw samples of a capture."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

MAINS = (50, 60)
MOST_HARMONICS = 10
FLAT_SHARE = 0.5  # of a capture, in one unbroken run of equal values
FLAT_SECONDS = 2  # or a run this long, as when a lead comes off in a long recording
CLIPPED_SHARE = 0.02  # of the samples, at the rails
LOWEST_HZ = 10
HUM_SHARE = 0.3  # of the power above LOWEST_HZ, within HUM_WIDTH_HZ of 50 or 60 Hz
HUM_WIDTH_HZ = 1.5
HUM_PROMINENCE = 8  # times the power density of the 10 Hz to either side
FEWEST_LEVELS = 16  # a quiet channel with fewer sits at its extremes without being clipped
VALUES_TOGETHER = 2**20  # a short capture costs its calls, and a long one its memory

Values = NDArray[np.floating]

_hanning = lru_cache(maxsize=8)(np.hanning)
_frequencies = lru_cache(maxsize=8)(np.fft.rfftfreq)


def mains_lines(mains: float, rate: float) -> list[float]:
    """The mains frequency and those of its harmonics that a signal of this rate can hold."""
    return [mains * k for k in range(1, MOST_HARMONICS + 1) if mains * k < 0.49 * rate]


@dataclass(frozen=True)
class Spectrum:
    """Mean power in bins of 1 to 2 Hz."""

    hertz: Values
    power: Values

    @cached_property
    def total(self) -> float:
        return float(self.power[self.hertz > LOWEST_HZ].sum())

    def line(self, mains: float) -> Values:
        return self.power[np.abs(self.hertz - mains) <= HUM_WIDTH_HZ]

    def beside(self, mains: float) -> Values:
        distance = np.abs(self.hertz - mains)
        return self.power[(distance > 3) & (distance <= 10)]

    def hum(self) -> tuple[int, float] | None:
        """The mains frequency and its power, if that is a sharp line and much of the total."""
        for mains in MAINS:
            line = self.line(mains)
            strong = line.sum() >= HUM_SHARE * self.total > 0
            if strong and line.mean() >= HUM_PROMINENCE * np.median(self.beside(mains)):
                return mains, float(line.sum())
        return None


def may_hum(peak_power: Values, total: Values) -> NDArray[np.bool_]:
    """Marks the spectra in which a line could have power enough. Most are spared the search."""
    return (2 * HUM_WIDTH_HZ + 1) * peak_power >= HUM_SHARE * total


def finite_values(column: NDArray[Any]) -> Values:
    values = column.astype(np.float64)
    return values[np.isfinite(values)]


def spectrum(values: Values, rate: float) -> Spectrum | None:
    """None if the values are too few, or too slow, to tell 50 Hz from 60 Hz."""
    return spectra(values[None], rate)[0]


def spectra(channels: Values, rate: float) -> list[Spectrum | None]:
    """`spectrum` of each row."""
    count, length = channels.shape
    size = min(round(rate), length)
    if size < rate / 2 or rate <= 2 * (max(MAINS) + HUM_WIDTH_HZ):
        return [None] * count
    seconds = channels[:, : length // size * size].reshape(count, -1, size)
    with np.errstate(over="ignore", invalid="ignore"):
        seconds = seconds - seconds.mean(axis=2, keepdims=True)
        seconds *= _hanning(size)
        parts = np.fft.rfft(seconds).view(np.float64)  # real and imaginary, in turn
        squares = np.einsum("csb,csb->cb", parts, parts)
        powers = (squares[:, ::2] + squares[:, 1::2]) / (seconds.shape[1] * size**2)
    hertz = _frequencies(size, 1 / rate)
    finite = np.isfinite(powers).all(axis=1)
    return [
        Spectrum(hertz, own) if known else None for own, known in zip(powers, finite, strict=True)
    ]


def plainly_sound(channels: Values, rate: float, limits: Values) -> NDArray[np.bool_]:
    """Marks rows of finite raw values in which `faults` would find nothing, all at once."""
    length = channels.shape[1]
    lowest = np.fmax(channels.min(axis=1, keepdims=True), limits[0])
    highest = np.fmin(channels.max(axis=1, keepdims=True), limits[1])
    extreme = _counts((channels <= lowest) | (channels >= highest))
    repeated = 1 + _counts(channels[:, 1:] == channels[:, :-1])
    return (extreme / length < CLIPPED_SHARE) & (
        repeated < min(FLAT_SHARE * length, FLAT_SECONDS * rate)
    )


def _counts(marks: NDArray[np.bool_]) -> NDArray[np.integer]:
    """Of each row, several times faster than `sum`."""
    return np.bitwise_count(np.packbits(marks, axis=1)).sum(axis=1)


def examined(
    samples: NDArray[Any], rate: float, limits: Values, is_envelope: bool
) -> Iterator[tuple[list[tuple[str, str]], Spectrum | None]]:
    """Each channel's faults and spectrum, from (sample, channel)."""
    if is_envelope or not 0 < samples.size <= VALUES_TOGETHER or not np.isfinite(samples).all():
        for column in samples.T:
            values = finite_values(column)
            found = faults(values, len(column) - len(values), rate, limits, is_envelope)
            yield list(found), None if is_envelope else spectrum(values, rate)
        return
    channels = np.ascontiguousarray(samples.T, np.float64)
    sound = plainly_sound(channels, rate, limits)
    for values, fine, measured in zip(channels, sound, spectra(channels, rate), strict=True):
        yield [] if fine else list(faults(values, 0, rate, limits)), measured


def faults(
    values: Values, missing: int, rate: float, limits: Values, is_envelope: bool = False
) -> Iterator[tuple[str, str]]:
    """The kind and a description of each fault in a channel's finite values, apart from hum."""
    if missing:
        yield "non_finite", f"has {missing} missing or infinite values"
    if len(values) < 2 or (is_envelope and not np.ptp(values) and len(values) < 20 * rate):
        return
    if is_envelope and np.ptp(values):
        # An envelope rests on its floor for as long as its muscle does.
        values = values[values > values.min() + 0.02 * np.ptp(values)]
        at_top = np.mean(values == values.max())
        if at_top * len(values) >= rate / 2 and at_top >= 5 * CLIPPED_SHARE:
            yield "clipped_channel", f"is at its limit in {at_top:.1%} of the active samples"
        return
    run = _longest_run(values)
    if run >= FLAT_SHARE * len(values):
        yield "flat_channel", f"is constant for {run / len(values):.0%} of the capture"
    elif run >= FLAT_SECONDS * rate:
        yield "flat_channel", f"is constant for {run / rate:.1f} s"
    if (share := _clipped_share(values, limits)) >= CLIPPED_SHARE:
        yield "clipped_channel", f"is at its limits in {share:.1%} of the samples"


def _longest_run(values: Values) -> int:
    changes = np.flatnonzero(values[1:] != values[:-1])
    ends = np.concatenate([[-1], changes, [len(values) - 1]])
    return int((ends[1:] - ends[:-1]).max())


def _clipped_share(values: Values, limits: Values) -> float:
    at_rails = np.count_nonzero((values <= limits[0]) | (values >= limits[1]))
    # An amplifier can saturate inside the converter's range: values then pile up at an extreme.
    extremes = np.count_nonzero(values == values.min()) + np.count_nonzero(values == values.max())
    piled = extremes >= max(10, CLIPPED_SHARE * len(values))
    if piled and len(np.unique(values)) >= FEWEST_LEVELS:
        return float(max(at_rails, extremes) / len(values))
    return float(at_rails / len(values))
