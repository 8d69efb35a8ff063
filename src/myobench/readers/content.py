"""What every reader returns: a continuous signal, its channels and its annotations."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from myobench.errors import MyobenchError, suggest

KINDS = ("emg", "motion", "angle", "force", "other")
LEFT_OUT = "Left out, as not EMG"
DOUBTFUL = "but is read as EMG"


class Notice(str):
    """A warning's text, with its `kind`. Reading with `option` set to `value` may settle it."""

    kind: str
    option: str | None
    value: Any

    def __new__(
        cls, text: str, kind: str = "", option: str | None = None, value: Any = None
    ) -> "Notice":
        notice = super().__new__(cls, text)
        notice.kind, notice.option, notice.value = kind, option, value
        return notice


def kind_of(warning: str) -> str:
    """What a warning is about, such as 'lost_data'. Blank if no code needs to tell."""
    return warning.kind if isinstance(warning, Notice) else ""


@dataclass(frozen=True)
class Event:
    """A labelled stretch of a capture: the samples `start` to `stop`, `stop` excluded."""

    label: str
    start: int
    stop: int


@dataclass(frozen=True)
class ColumnNote:
    """A column of a file, and why it is not, or may not be, EMG."""

    name: str
    reason: str  # a clause, such as "its unit is deg"
    kind: str = "other"  # or what else it seems to be: time, index or label


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal of a capture, at its own rate."""

    name: str
    kind: str  # one of `KINDS`
    unit: str  # empty when unknown
    sampling_rate: float  # Hz
    values: np.ndarray  # (sample,), NaN in gaps
    start: float = 0.0  # seconds from the first sample of EMG to the first of this channel
    group: str = ""  # the array or stream that it is a column of

    def at(self, times: np.ndarray, causal: bool = False) -> np.ndarray:
        """Its values at these seconds, and NaN where it was not recorded.

        They are interpolated, or if `causal`, each is the latest sample so far.
        """
        position = (times - self.start) * self.sampling_rate
        before = np.floor(position + 1e-6).astype(np.intp)
        last = len(self.values) - 1
        if last < 0:
            return np.full(len(times), np.nan)
        values = self.values[before.clip(0, last)].astype(float)
        if not causal:
            between = np.flatnonzero(position - before > 1e-6)
            following = self.values[(before[between] + 1).clip(0, last)]
            values[between] += (position - before)[between] * (following - values[between])
        values[(before < 0) | (before > last)] = np.nan
        return values

    def between(self, begin: float, end: float) -> "Channel":
        """The samples that cover these seconds, on a time axis that starts at `begin`."""
        first = max(0, math.floor((begin - self.start) * self.sampling_rate + 1e-6))
        stop = max(first, math.ceil((end - self.start) * self.sampling_rate - 1e-6))
        start = round(self.start + first / self.sampling_rate - begin, 9)
        return replace(self, values=self.values[first:stop], start=start)


@dataclass(frozen=True, eq=False)
class Capture:
    """One continuous signal, with the values as recorded.

    `samples`, `channels` and `sampling_rate` are those of the EMG, whose samples are the time
    axis of all annotations. Every other sensor is in `others`.
    """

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
    left_out: tuple[ColumnNote, ...] = ()  # not EMG; empty where the user named the channels
    doubtful: tuple[ColumnNote, ...] = ()  # among `channels`
    breaks: tuple[int, ...] = ()  # the first sample after each pause, in rising order
    others: tuple[Channel, ...] = ()
    trials: tuple[tuple[int, int], ...] = ()  # (start, stop), if the file holds separate trials
    # The runs of equal values in each of `ReadOptions.keep_columns`, such as a subject column.
    columns: Mapping[str, tuple[Event, ...]] = field(default_factory=dict)
    clock: np.ndarray | None = None  # the file's time column in seconds, if it has one
    events_clock: str = ""  # which clock the events were put on; blank where both agree

    def unbroken(self, start: int = 0, stop: int | None = None) -> list[tuple[int, int]]:
        """The (start, stop) of each part of these samples that was recorded without a pause."""
        stop = len(self.samples) if stop is None else stop
        return list(pairwise([start, *(at for at in self.breaks if start < at < stop), stop]))

    def all_channels(self) -> tuple[Channel, ...]:
        """The EMG channels, then the others."""
        emg = (
            Channel(name, "emg", self.units, self.sampling_rate, self.samples[:, at])
            for at, name in enumerate(self.channels)
        )
        return (*emg, *self.others)

    def of_kinds(self, kinds: str | Iterable[str]) -> tuple[Channel, ...]:
        """The channels of one kind or several, in the order of `all_channels`."""
        wanted = [kinds] if isinstance(kinds, str) else list(kinds)
        for kind in wanted:
            if kind not in KINDS:
                raise MyobenchError(
                    f"'{kind}' is no kind of channel. {suggest(kind, KINDS)}",
                    kind="unknown_name",
                    option="inputs",
                )
        return tuple(channel for channel in self.all_channels() if channel.kind in wanted)

    def named(self, names: str | Iterable[str]) -> tuple[Channel, ...]:
        """The channels with these names. An array's or a stream's name gives all its channels."""
        channels = self.all_channels()
        own, groups = [each.name for each in channels], [each.group for each in channels]
        wanted = [names] if isinstance(names, str) else names
        return tuple(channels[at] for name in wanted for at in answering_to(name, own, groups))

    def aligned(self, channels: Sequence[Channel], causal: bool = False) -> np.ndarray:
        """An array of (sample, channel): each channel at the times of the EMG, as `Channel.at`."""
        times = np.arange(len(self.samples)) / self.sampling_rate
        values = np.empty((len(times), len(channels)))
        for at, channel in enumerate(channels):
            in_step = (channel.sampling_rate, channel.start) == (self.sampling_rate, 0)
            is_whole = in_step and len(channel.values) >= len(times)
            values[:, at] = channel.values[: len(times)] if is_whole else channel.at(times, causal)
        return values

    def part(self, start: int, stop: int) -> "Capture":
        """The samples `start` to `stop` as a capture of their own, with all that lies in them."""

        def inside(events: Iterable[Event]) -> tuple[Event, ...]:
            return tuple(
                Event(each.label, max(each.start, start) - start, min(each.stop, stop) - start)
                for each in events
                if each.start < stop and each.stop > start
            )

        seconds = start / self.sampling_rate, stop / self.sampling_rate
        trials = inside(Event("", *trial) for trial in self.trials)
        return replace(
            self,
            samples=self.samples[start:stop],
            events=inside(self.events),
            breaks=tuple(at - start for at in self.breaks if start < at < stop),
            others=tuple(channel.between(*seconds) for channel in self.others),
            trials=tuple((trial.start, trial.stop) for trial in trials),
            columns={name: inside(runs) for name, runs in self.columns.items()},
            clock=None if self.clock is None else self.clock[start:stop],
        )


def answering_to(name: str, names: Sequence[str], groups: Sequence[str]) -> list[int]:
    """The positions of the channels that a user means by `name`.

    It is a channel's name or else a group's. Letter case and a unit in brackets may differ.
    """

    def loosely(text: str) -> str:
        text = re.sub(r"^column (?=\d+$)", "ch", text)  # two ways to call a nameless column
        return re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", text).casefold()

    for spelling in (str, loosely):
        for known in (names, groups):
            if found := [at for at, each in enumerate(known) if spelling(each) == spelling(name)]:
                return found
    choices = dict.fromkeys(group or own for own, group in zip(names, groups, strict=True))
    raise MyobenchError(
        f"There is no column or array '{name}'. {suggest(name, choices)}",
        kind="unknown_name",
        option="target",
    )
