"""The last few seconds of a signal, for the page's traces and the signal check."""

import base64
from typing import Any

import numpy as np

SECONDS, BINS = 4, 200
HEADROOM = 5  # a relaxed muscle's trace fills a fifth of its row
FULL_SCALE = 127


class RecentSignal:
    """A ring of samples, which is NaN until it has been filled."""

    def __init__(self, channels: int, rate: float) -> None:
        self._bin = max(1, round(SECONDS * rate / BINS))
        self._ring = np.full((channels, BINS * self._bin), np.nan)
        self.samples = 0

    def push(self, samples: np.ndarray) -> None:
        size = self._ring.shape[1]
        kept = samples[-size:, : len(self._ring)]
        self.samples += len(samples)
        self._ring[:, np.arange(self.samples - len(kept), self.samples) % size] = kept.T

    def last(self, count: int) -> np.ndarray:
        """(sample, channel)."""
        rows = np.arange(max(0, self.samples - count), self.samples) % self._ring.shape[1]
        return self._ring[:, rows].T

    def traces(self) -> dict[str, Any]:
        """Each bin's lowest and highest value, as (channel, bin, 2) bytes on one shared scale."""
        whole = self.samples // self._bin
        order = np.arange(max(0, whole - BINS + 1), whole) % BINS
        bins = self._ring.reshape(len(self._ring), BINS, -1)
        extents = np.stack([bins.min(axis=2), bins.max(axis=2)], axis=2)[:, order]
        known = np.isfinite(extents)
        extents = np.where(known, extents, 0)
        middles = extents.sum(axis=(1, 2)) / np.maximum(1, known.sum(axis=(1, 2)))
        extents = np.where(known, extents - middles[:, None, None], 0)
        scale = 1.0
        if extents.any():
            spread = np.abs(extents).max(axis=2)
            # By a typical channel, so that one loose electrode does not flatten the others.
            peaks = spread.max(axis=1)
            peak = min(peaks.max(), HEADROOM * np.median(peaks[peaks > 0]))
            scale = max(peak, HEADROOM * np.median(spread[:, ::4]))
        scaled = np.clip(extents * (FULL_SCALE / scale), -FULL_SCALE, FULL_SCALE).astype(np.int8)
        return {
            "bins": BINS,
            "filled": len(order),
            "data": base64.b64encode(scaled.tobytes()).decode(),
        }
