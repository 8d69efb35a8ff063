"""Labelled windows of filtered signal, and the table of a recipe's features of them."""

from dataclasses import dataclass

import numpy as np

from myobench.config.recipes import Recipe
from myobench.evaluation.targets import Classes
from myobench.evaluation.window_table import WindowTable, bare_frame, codes
from myobench.features.extraction import extract
from myobench.models.window_features import window_features

MOST_VALUES = 3_000_000  # bounds a calibration's time, and a model file's size
FEWEST_PER_MOVEMENT = 40  # windows, whatever that bound says


@dataclass(frozen=True, eq=False)
class Memory:
    """What adaptation keeps of the training part."""

    windows: np.ndarray  # (window, channel, sample)
    labels: np.ndarray  # counted from 0, with none left out
    groups: np.ndarray  # repetitions, which tuning keeps together
    subjects: np.ndarray  # counted from 0
    rate: float

    @property
    def several(self) -> bool:
        """Whether the windows are several people's."""
        return bool(self.subjects.any())


def worth_keeping(labels: np.ndarray, window_values: int) -> np.ndarray:
    """The positions of the windows to remember: evenly spaced within each movement."""
    share = MOST_VALUES / (window_values * len(labels))
    kept = []
    for label in np.unique(labels):
        own = np.flatnonzero(labels == label)
        count = min(len(own), max(FEWEST_PER_MOVEMENT, int(share * len(own))))
        kept.append(own[np.arange(count) * len(own) // count])
    return np.sort(np.concatenate(kept))


def features_of(windows: np.ndarray, rate: float, recipe: Recipe) -> np.ndarray:
    return window_features(windows, rate, recipe.features)


def table_of(recipe: Recipe, values: np.ndarray, like: Memory) -> WindowTable:
    """`values` are the recipe's features; `like` has their labels, and their windows' shape."""
    _, channels, length = like.windows.shape
    probe = extract(
        np.zeros((length, channels)), np.zeros(0, int), length, like.rate, recipe.features
    )
    recording = codes(like.subjects, like.groups, like.labels)
    place = np.zeros(len(values), int)
    for each in range(recording.max() + 1):
        place[recording == each] = np.arange(np.count_nonzero(recording == each))
    frame = bare_frame(
        length,
        subject=like.subjects.astype(str),
        repetition=like.groups,
        recording=recording,
        offset=place * length,
    )
    classes = Classes(tuple(map(str, range(like.labels.max() + 1))))
    names = tuple(map(str, range(channels)))
    return WindowTable(values, like.labels, frame, classes, probe.columns, names, like.rate, length)
