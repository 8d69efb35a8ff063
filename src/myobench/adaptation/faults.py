"""Simulated faults of electrodes, applied to windows of real signal."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from myobench.adaptation.transport import evenly_mixed


@dataclass(frozen=True)
class Circumstances:
    channel: int  # the first of those that fail
    strength: float  # the training signal's root mean square
    cycles: float  # of the mains, in a sample


def _dead(windows: np.ndarray, given: Circumstances) -> np.ndarray:
    return windows * (np.arange(windows.shape[1]) != given.channel)[:, None]


def _swapped(windows: np.ndarray, given: Circumstances) -> np.ndarray:
    signs = np.ones(windows.shape[1], np.float32)
    signs[[given.channel, (given.channel + len(signs) // 2) % len(signs)]] = -1
    return windows * signs[:, None]


def _hum(windows: np.ndarray, given: Circumstances) -> np.ndarray:
    phases = evenly_mixed(len(windows), 0.414214)[:, None, None]
    wave = np.sin(2 * np.pi * (phases + given.cycles * np.arange(windows.shape[2])))
    return windows + (given.strength * wave).astype(np.float32)


FAULTS: dict[str, Callable[[np.ndarray, Circumstances], np.ndarray]] = {
    "none": lambda windows, _: windows,
    "dead_channel": _dead,
    "swapped_leads": _swapped,
    "halved_gain": lambda windows, _: windows / 2,
    "mains_hum": _hum,
}
