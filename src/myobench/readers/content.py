"""What every reader returns."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

# Words of the warnings that repeat `Capture.left_out` and `Capture.doubtful`.
LEFT_OUT = "Left out, as not EMG"
DOUBTFUL = "but is read as EMG"
LABELS = "label"  # in the reason for leaving out a column that could name movements


@dataclass(frozen=True)
class Event:
    """A labelled stretch of a recording: the samples `start` to `stop`, `stop` excluded."""

    label: str
    start: int
    stop: int


@dataclass(frozen=True)
class ColumnNote:
    """A column of a file, and why it is not, or may not be, EMG."""

    name: str
    reason: str  # a clause, such as "its unit is deg"


@dataclass(frozen=True, eq=False)
class Capture:
    """The EMG channels of one capture, with the values as recorded."""

    samples: np.ndarray  # (sample, channel), any real dtype; may be a read-only memory map
    channels: tuple[str, ...]  # unique; ch1, ch2... where the file has no names
    sampling_rate: float  # Hz
    named_channels: bool = False
    units: str = ""  # empty when unknown
    format: str = ""
    warnings: tuple[str, ...] = ()
    damaged_frames: int = 0
    limits: tuple[float, float] | None = None  # the converter's rails, where the format tells
    events: tuple[Event, ...] = ()
    left_out: tuple[ColumnNote, ...] = ()  # empty where the user named the channels
    doubtful: tuple[ColumnNote, ...] = ()  # among `channels`
    breaks: tuple[int, ...] = ()  # the first sample after each pause, in rising order

    def unbroken(self, start: int = 0, stop: int | None = None) -> list[tuple[int, int]]:
        """The (start, stop) of each part of these samples that was recorded without a pause."""
        stop = len(self.samples) if stop is None else stop
        return list(pairwise([start, *(at for at in self.breaks if start < at < stop), stop]))
