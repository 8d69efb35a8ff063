"""The discrete wavelet transform of many windows at once, as `pywt.wavedec` gives it."""

from functools import lru_cache

import numpy as np
import pywt

from myobench.errors import MyobenchError, suggest


def decompose(windows: np.ndarray, wavelet: str, levels: int) -> list[np.ndarray]:
    """Bands (coefficient, row) of windows (sample, row): the approximation, then coarse to fine."""
    details = []
    approximation = windows
    for _ in range(levels):
        approximation, detail = _split(approximation, wavelet)
        details.append(detail)
    return [approximation, *reversed(details)]


def _split(signals: np.ndarray, wavelet: str) -> np.ndarray:
    """One level's low-pass and high-pass output, as (2, position, row)."""
    filters, sources = _level(wavelet, len(signals))
    return (filters @ signals[sources]).swapaxes(0, 1)


@lru_cache(maxsize=128)
def filters_of(wavelet: str) -> np.ndarray:
    """The low-pass and the high-pass filter, as (2, tap)."""
    known = pywt.wavelist(kind="discrete")
    if wavelet not in known:
        raise MyobenchError(f"there is no wavelet '{wavelet}'. {suggest(wavelet, known)}")
    return np.array(pywt.Wavelet(wavelet).filter_bank[:2])


@lru_cache(maxsize=128)
def _level(wavelet: str, length: int) -> tuple[np.ndarray, np.ndarray]:
    """The two filters, and the sample that each tap meets, as (position, tap)."""
    filters = filters_of(wavelet)
    taps = filters.shape[1]
    positions = np.arange((length + taps - 1) // 2)
    sources = (2 * positions[:, None] + 1 - np.arange(taps)) % (2 * length)
    return filters, np.minimum(sources, 2 * length - 1 - sources)  # mirrored at both ends
