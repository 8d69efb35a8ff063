"""What tells movements and placements apart on any device, whatever a recipe's features are."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from myobench.adaptation.changes import Placement
from myobench.models.window_features import window_features

# How far a movement's profile strays from one session to the next. Levels are natural logarithms.
LEVEL_SPREAD = 0.3
EFFORT_SPREAD = 0.4  # of all channels' levels together
PITCH_SPREAD = 0.1
STATE_WIDTH = 1.0  # root mean square distance, in those spreads, within one steady state


@dataclass(frozen=True, eq=False)
class Profiles:
    """A row for each window, or for each group of windows."""

    level: np.ndarray  # (row, channel) log mean magnitude
    pitch: np.ndarray  # (row, channel) the first difference's level, less the signal's
    asymmetry: np.ndarray  # (row, channel, order); changes sign with the leads
    correlation: np.ndarray  # (row, channel, channel)

    def __len__(self) -> int:
        return len(self.level)

    def take(self, rows: Any) -> "Profiles":
        return Profiles(*(values[rows] for values in vars(self).values()))

    def means(self, groups: np.ndarray) -> "Profiles":
        """A row for each distinct value of `groups`, in rising order."""
        return Profiles(*(group_means(values, groups) for values in vars(self).values()))

    def placed(self, placement: Placement) -> "Profiles":
        """As they would be with the electrodes so placed."""
        sides = placement.orders()

        def blend(values: np.ndarray) -> Any:
            return sum(weight * values[:, order] for weight, order in sides)

        correlation: Any = sum(w * self.correlation[:, order[:, None], order] for w, order in sides)
        return Profiles(blend(self.level), blend(self.pitch), blend(self.asymmetry), correlation)


def group_means(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    return np.array([values[groups == group].mean(axis=0) for group in np.unique(groups)])


def level_step(differences: np.ndarray) -> np.ndarray:
    """The size of each (row, channel) difference of log levels, as a root mean square."""
    return np.sqrt(np.square(differences).mean(axis=1))


def describe(windows: np.ndarray, rate: float) -> Profiles:
    """Of (window, channel, sample)."""
    count, channels, _ = windows.shape
    values = window_features(windows, rate, ["LOGLEVEL", "ASYM"])
    levels = values[:, : 2 * channels].reshape(count, channels, 2)
    centred = windows - windows.mean(axis=2, keepdims=True, dtype=np.float64)
    products = centred @ centred.swapaxes(1, 2)
    sizes = np.sqrt(products.diagonal(axis1=1, axis2=2))
    sizes = np.where(sizes > 0, sizes, np.inf)
    return Profiles(
        level=levels[..., 0],
        pitch=levels[..., 1] - levels[..., 0],
        asymmetry=values[:, 2 * channels :].reshape(count, channels, -1),
        correlation=products / sizes[:, :, None] / sizes[:, None, :],
    )


def coordinates(level: np.ndarray, pitch: np.ndarray) -> np.ndarray:
    """Points whose squared distance counts spreads. Channels lie along the last axis."""
    effort = level.mean(axis=-1, keepdims=True)
    kept = LEVEL_SPREAD / np.sqrt(LEVEL_SPREAD**2 + level.shape[-1] * EFFORT_SPREAD**2)
    return np.concatenate([(level - (1 - kept) * effort) / LEVEL_SPREAD, pitch / PITCH_SPREAD], -1)


def steady_states(windows: Profiles, live: np.ndarray) -> np.ndarray:
    """A number from 0 for each window, shared by those that look like one held movement."""
    if len(windows) < 2:
        return np.zeros(len(windows), int)
    points = coordinates(windows.level[:, live], windows.pitch[:, live])
    width = STATE_WIDTH * np.sqrt(points.shape[1])
    return fcluster(linkage(points, "average"), width, "distance") - 1
