"""Telling the mains frequency from the hum that it leaves in recordings."""

from dataclasses import dataclass, field

import numpy as np

from myobench.datasets.quality import MAINS, Spectrum, finite_values, mains_lines, spectrum
from myobench.readers.content import Capture

SECONDS, CHANNELS = 30, 16  # as much of each file as is looked at
DEFAULT_HZ = 50
# A line is hum if it stands this far above the spectrum beside it, in a share of the channels.
PROMINENCE, HUMMING_SHARE, FEWEST_HUMMING = 4, 0.05, 2


@dataclass
class MainsDetector:
    """Looks for hum alone: a recorder's notch may be set for another country than its user's."""

    # For each channel of each file: the power at 50 and 60 Hz, relative to that beside them.
    ratios: list[list[float]] = field(default_factory=list)
    seconds: float = 0
    # By mains frequency and line: for each channel of each file, whether it hums there.
    humming: dict[tuple[int, float], list[bool]] = field(default_factory=dict)

    def add(self, recording: Capture) -> None:
        """Look at the beginning of one capture."""
        rate = recording.sampling_rate
        for column in recording.samples[: round(SECONDS * rate), :CHANNELS].T:
            found = spectrum(values := finite_values(column), rate)
            if found and all(found.beside(hz).all() for hz in MAINS):
                self.ratios.append(
                    [found.line(hz).mean() / found.beside(hz).mean() for hz in MAINS]
                )
                self.seconds += len(values) / rate
                self._add_lines(found, rate, len(values) / rate)

    def _add_lines(self, found: Spectrum, rate: float, seconds: float) -> None:
        least = PROMINENCE + 16 / seconds  # a short signal's spectrum is ragged
        for mains in MAINS:
            for hz in mains_lines(mains, rate):
                stands_out = found.line(hz).mean() > least * np.median(found.beside(hz))
                self.humming.setdefault((mains, hz), []).append(bool(stands_out))

    def hum_lines(self, mains: float | None = None) -> list[float]:
        """The mains frequency and its harmonics, up to the last that hums; none without hum."""
        mains = mains or self.verdict()[0]
        last = max(self._lines(mains), default=mains if self._on_average() == mains else 0)
        return [float(hz) for own, hz in self.humming if own == mains and hz <= last]

    def verdict(self) -> tuple[float, str]:
        """The frequency, and what it rests on."""
        if seen := self._on_average() or self._by_its_lines():
            return seen, "seen as hum in the signals"
        return DEFAULT_HZ, "ASSUMED, as the signals do not show it; 60 in most of the Americas"

    def _lines(self, mains: float) -> list[float]:
        return [
            hz
            for (own, hz), hums in self.humming.items()
            if own == mains and sum(hums) >= max(FEWEST_HUMMING, HUMMING_SHARE * len(hums))
        ]

    def _on_average(self) -> int | None:
        if not self.ratios:
            return None
        ratios = np.mean(self.ratios, axis=0)
        margin = 1.5 + 4 / np.sqrt(self.seconds)  # a short signal's spectrum is ragged
        return MAINS[ratios.argmax()] if ratios.max() > margin * max(1, ratios.min()) else None

    def _by_its_lines(self) -> int | None:
        """A recorder's own notch removes the first line, and leaves the harmonics."""
        pairs = (MAINS, MAINS[::-1])
        seen = [one for one, other in pairs if any(hz % other for hz in self._lines(one))]
        return seen[0] if len(seen) == 1 else None
