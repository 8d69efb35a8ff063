"""From a filter chain's settings to second-order sections."""

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from myobench.config.filters import FilterChain

Sections = NDArray[np.float64]


def thesis_notch(mains: float, width: float, rate: float) -> Sections:
    """As printed: the gain is not normalised, and a width of 0.8 reshapes the whole band."""
    cosine, radius = np.cos(2 * np.pi * mains / rate), 1 - width
    return np.array([[1, -2 * cosine, 1, 1, -2 * radius * cosine, radius**2]])


def design_stages(chain: FilterChain, rate: float, mains: float) -> dict[str, Sections]:
    """The (section, 6) coefficients of each filter in the chain, by its key."""
    chain.check_rate(rate, mains, "filters")
    stages = {}
    if chain.thesis_notch:
        stages["thesis_notch"] = thesis_notch(mains, chain.thesis_notch.width, rate)
    if notch := chain.narrow_notch:
        lines = mains * np.arange(1, notch.harmonics + 1)
        stages["narrow_notch"] = np.array(
            [np.hstack(signal.iirnotch(hz, notch.quality, rate)) for hz in lines[lines < rate / 2]]
        )
    if band := chain.elliptic:
        decibels = band.ripple_db, band.attenuation_db
        order, edges = signal.ellipord(band.passband, band.stopband, *decibels, fs=rate)
        stages["elliptic"] = signal.ellip(order, *decibels, edges, "band", output="sos", fs=rate)
    for kind in ("lowpass", "highpass", "bandpass"):
        cutoff = getattr(chain, kind)
        if cutoff and np.max(cutoff.hz) < rate / 2:
            stages[kind] = signal.butter(cutoff.order, cutoff.hz, kind, output="sos", fs=rate)
    return stages


def design(chain: FilterChain, rate: float, mains: float) -> Sections:
    """All sections of the chain in the order in which they run; none gives shape (0, 6)."""
    return np.vstack([np.empty((0, 6)), *design_stages(chain, rate, mains).values()])
