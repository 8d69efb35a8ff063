"""How active each channel is, moment by moment: a small summary that stands in for a capture."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myobench.datasets.quality import MAINS
from myobench.datasets.ragged import BLOCK_VALUES

FRAME_SECONDS = 0.05
HIGHPASS_HZ = 20
HUM_HARMONICS, HUM_QUALITY = 3, 15

Frames = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Activity:
    """Each array is (frame, channel). A frame with a missing value is NaN."""

    mean: Frames  # of the values as recorded: the level of an envelope
    amplitude: Frames  # RMS without drift and hum: the level of a raw signal
    frame: int  # samples

    def level(self, is_envelope: bool) -> Frames:
        return self.mean if is_envelope else self.amplitude

    def of_channels(self, order: Sequence[int]) -> "Activity":
        return Activity(self.mean[:, order], self.amplitude[:, order], self.frame)


def measure(signal: NDArray[Any], rate: float) -> Activity:
    from scipy.signal import sosfilt

    samples, channels = signal.shape
    frame = max(1, round(FRAME_SECONDS * rate))
    sections = _cleaning_filter(rate)
    state = np.zeros((len(sections), 2, channels))
    whole, size = samples // frame * frame, max(1, BLOCK_VALUES // channels // frame) * frame
    parts, offset = [np.empty((2, 0, channels), np.float32)], None
    with np.errstate(over="ignore", invalid="ignore"):
        for first in range(0, whole, size):
            values = np.array(signal[first : min(first + size, whole)], np.float64)
            gaps = ~np.isfinite(values)
            filled = _bridged(values, gaps)
            offset = filled[:frame].mean(axis=0) if offset is None else offset
            clean, state = sosfilt(sections, filled - offset, axis=0, zi=state)
            values[gaps] = clean[gaps] = np.nan
            values, clean = (each.reshape(-1, frame, channels) for each in (values, clean))
            amplitude = np.sqrt(np.mean(clean**2, axis=1))
            parts.append(np.array([values.mean(axis=1), amplitude], np.float32))
    mean, amplitude = np.concatenate(parts, axis=1)
    return Activity(mean, amplitude, frame)


@lru_cache(maxsize=8)
def _cleaning_filter(rate: float) -> NDArray[np.float64]:
    """Both mains frequencies are removed, so that the cuts depend on no setting."""
    from scipy.signal import butter, iirnotch

    lines = [mains * (k + 1) for mains in MAINS for k in range(HUM_HARMONICS)]
    notches = [np.hstack(iirnotch(hz, HUM_QUALITY, rate)) for hz in lines if hz < 0.45 * rate]
    highpass = butter(4, min(HIGHPASS_HZ, rate / 8), "highpass", output="sos", fs=rate)
    return np.vstack([highpass, *notches])


def _bridged(values: NDArray[np.float64], gaps: NDArray[np.bool_]) -> NDArray[np.float64]:
    """With straight lines across the gaps, where a step would ring like a contraction."""
    if not gaps.any():
        return values
    filled, positions = np.zeros_like(values), np.arange(len(values))
    for channel in np.flatnonzero(~gaps.all(axis=0)):
        known = ~gaps[:, channel]
        filled[:, channel] = np.interp(positions, positions[known], values[known, channel])
    return filled
