"""Whether each electrode of a relaxed wearer looks sound, and what to do if it does not."""

from typing import NamedTuple

import numpy as np

from myobench.datasets.quality import faults, spectrum

NOISY_RATIO = 4  # times the usual noise of the other channels
FLAT_RATIO = 0.02
NOISY_SHARE_OF_RANGE = 0.04
NOISY_VOLTS = 100e-6
VOLTS = {"uV": 1e-6, "µV": 1e-6, "μV": 1e-6}  # in larger units, the signal may have been amplified
ADVICE = {
    "good": "",
    "flat": "Check that its electrodes touch the skin, and that its lead is plugged in.",
    "clipped": "Lower the gain, and check the reference electrode.",
    "humming": "Press its electrodes and the reference down, and move away from chargers and "
    "mains cables.",
    "noisy": "Relax the muscle. If it stays noisy, clean the skin and fix the electrode and its "
    "cable.",
}


class Verdict(NamedTuple):
    state: str  # a key of ADVICE
    advice: str


def check_signal(
    samples: np.ndarray, rate: float, limits: tuple[float, float] | None = None, units: str = ""
) -> list[Verdict]:
    """A verdict for each channel of about a second of raw (sample, channel) values."""
    columns = [column[np.isfinite(column)] for column in samples.T.astype(float)]
    # From one sample to the next, so that a drifting baseline does not count as noise.
    noise = np.array([np.diff(each).std() / 2**0.5 if len(each) > 2 else 0 for each in columns])
    ceiling = NOISY_VOLTS / VOLTS[units] if units in VOLTS else np.inf
    if limits is not None:
        ceiling = min(ceiling, NOISY_SHARE_OF_RANGE * (limits[1] - limits[0]))
    states = []
    for at, values in enumerate(columns):
        others = np.delete(noise, at)
        usual = float(np.median(others[others > 0])) if others.any() else noise[at]
        state = _fault(values, rate, limits)
        if not state and (len(values) < 2 or values.std() <= FLAT_RATIO * usual):
            state = "flat"
        elif not state and noise[at] > min(ceiling, NOISY_RATIO * usual):
            state = "noisy"
        states.append(state or "good")
    return [Verdict(state, ADVICE[state]) for state in states]


def _fault(values: np.ndarray, rate: float, limits: tuple[float, float] | None) -> str:
    rails = np.array(limits or (-np.inf, np.inf), float)
    kinds = [kind for kind, _ in faults(values, 0, rate, rails)]
    if "clipped_channel" in kinds and (np.ptp(values) or values[0] >= rails[1]):
        return "clipped"
    if "flat_channel" in kinds:
        return "flat"
    measured = spectrum(values, rate) if len(values) else None
    return "humming" if measured and measured.hum() else ""
