"""Telling the mains frequency from the hum that it leaves in recordings."""

from dataclasses import dataclass, field

import numpy as np

from myobench.datasets.quality import MAINS, finite_values, spectrum
from myobench.readers.content import Capture

SECONDS, CHANNELS = 30, 16  # as much of each file as is looked at
DEFAULT_HZ = 50


@dataclass
class MainsDetector:
    """Looks for hum alone: a recorder's notch may be set for another country than its user's."""

    # For each channel of each file: the power at 50 and 60 Hz, relative to that beside them.
    ratios: list[list[float]] = field(default_factory=list)
    seconds: float = 0

    def add(self, recording: Capture) -> None:
        rate = recording.sampling_rate
        for column in recording.samples[: round(SECONDS * rate), :CHANNELS].T:
            found = spectrum(values := finite_values(column), rate)
            if found and all(found.beside(hz).all() for hz in MAINS):
                self.ratios.append(
                    [found.line(hz).mean() / found.beside(hz).mean() for hz in MAINS]
                )
                self.seconds += len(values) / rate

    def verdict(self) -> tuple[float, str]:
        """The frequency, and what it rests on."""
        if self.ratios:
            ratios = np.mean(self.ratios, axis=0)
            margin = 1.5 + 4 / np.sqrt(self.seconds)  # a short signal's spectrum is ragged
            if ratios.max() > margin * max(1, ratios.min()):
                return MAINS[ratios.argmax()], "seen as hum in the signals"
        return DEFAULT_HZ, "ASSUMED, as the signals do not show it; 60 in most of the Americas"
