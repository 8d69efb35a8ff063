"""The part of the audit that looks at the samples: each channel of each capture."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from myobench.datasets.capture import PAUSE
from myobench.datasets.outliers import Profile, measured, unlike_captures, unlike_channels
from myobench.datasets.overlaps import shared_samples
from myobench.datasets.quality import HUM_SHARE, Spectrum, examined, may_hum
from myobench.datasets.ragged import capture_table
from myobench.datasets.remarks import Remark
from myobench.datasets.signal_kind import (
    CHANNELS,
    SECONDS,
    EnvelopeDetector,
    describe_held,
    fresh_rate,
)

VALUES_AT_ONCE, CACHED_VALUES = 2**26, 2**17
PROFILED_VALUES = 2**22  # of each capture
ENVELOPE_CAPTURES = 200  # enough to tell an envelope from a raw signal


def signal_remarks(shard: xr.Dataset, rest: str | None = None) -> Iterator[Remark]:
    """The faults in the samples of a shard. `rest` names the movement that may be quiet."""
    rate, stored, captures = (
        shard.attrs["sampling_rate"],
        shard["emg"].variable,
        capture_table(shard),
    )
    # A read costs as much as a short capture's checks.
    emg = stored.values if stored.size <= VALUES_AT_ONCE else stored
    stated, detector = shard.attrs.get("signal"), EnvelopeDetector()
    every = -(-len(captures) // ENVELOPE_CAPTURES)
    for at, name, start, length in captures[["name", "start", "length"]].itertuples():
        beginning = np.asarray(emg[start : start + min(length, round(SECONDS * rate)), :CHANNELS])
        if not stated and at % every == 0:
            detector.add(beginning, rate)
        if fresh := fresh_rate(beginning, rate):
            yield Remark("held_rows", name, describe_held(fresh, rate))
    is_envelope = stated == "envelope" or (not stated and detector.verdict())
    if is_envelope and not stated:
        yield Remark("envelope_as_raw", captures["name"][0], "its values are rectified")
    moving = shard["movement"].values != rest
    if "cut" in shard.coords:
        moving &= shard["cut"].values != PAUSE
    captures["is_rest"] = ~captures.index.isin(shard["from_capture"].values[moving])
    channels = shard["channel"].values.tolist()
    for subject, own in captures.groupby("subject", sort=False):
        checked = sorted(_checked(shard, emg, own, is_envelope), key=lambda each: each.position)
        profiles = [each.profile for each in checked]
        for each in checked:
            for channel, (found, _) in zip(channels, each.channels, strict=True):
                for kind, detail in found:
                    yield Remark(kind, each.profile.name, f"{channel} {detail}")
        yield from _hums(checked, channels)
        yield from unlike_captures(profiles)
        if not is_envelope:
            yield from unlike_channels(profiles, channels, str(subject))
    yield from shared_samples(shard, emg)


class _Checked(NamedTuple):
    position: int  # of the capture
    profile: Profile
    channels: list[tuple[list[tuple[str, str]], Spectrum | None]]  # as `examined` gives them


def _checked(
    shard: xr.Dataset, emg: Any, captures: pd.DataFrame, is_envelope: bool
) -> Iterator[_Checked]:
    """Short captures of one length are checked together, as if they were further channels."""
    rate, limits, count = shard.attrs["sampling_rate"], shard["capture_limits"].values, emg.shape[1]
    alike = defaultdict(list)
    for capture in captures[["name", "start", "length", "is_rest"]].itertuples():
        alike[capture.length, limits[capture.Index].tobytes()].append(capture)
    for (length, _), members in alike.items():
        most, width = max(1, CACHED_VALUES // (length * count)), max(1, VALUES_AT_ONCE // length)
        for some in (members[first : first + most] for first in range(0, len(members), most)):
            parts = [emg[each.start : each.start + length] for each in some]
            samples = parts[0] if most == 1 else _side_by_side(parts)
            checks = [
                check
                for first in range(0, samples.shape[1], width)
                for check in examined(
                    np.asarray(samples[:, first : first + width]),
                    rate,
                    limits[some[0].Index],
                    is_envelope,
                )
            ]
            beginning = np.asarray(samples[: PROFILED_VALUES // count])
            measures = measured(beginning, [spectrum for _, spectrum in checks])
            for at, each in enumerate(some):
                own = slice(at * count, (at + 1) * count)
                profile = Profile(each.name, each.is_rest, *measures[:, own])
                yield _Checked(each.Index, profile, checks[own])


def _side_by_side(parts: Sequence[Any]) -> np.ndarray:
    """(sample, channel), with each channel's samples together in memory."""
    joined = np.empty((len(parts), *parts[0].shape[::-1]))
    for rows, part in zip(joined, parts, strict=True):
        rows[:] = np.asarray(part).T
    return joined.reshape(-1, joined.shape[2]).T


def _hums(checked: Sequence[_Checked], channels: Sequence[str]) -> Iterator[Remark]:
    powers = np.array([each.profile.power for each in checked])
    peaks = np.array([each.profile.peak_power for each in checked])
    for at, channel in np.argwhere(may_hum(peaks, powers)).tolist():
        spectrum = checked[at].channels[channel][1]
        if not (spectrum and (hum := spectrum.hum())):
            continue
        # At rest any hum is much of the power. It matters if it also rivals the muscle's activity.
        if hum[1] >= HUM_SHARE * np.nanmedian(powers[:, channel]):
            detail = f"has {hum[1] / spectrum.total:.0%} of its power at {hum[0]} Hz"
            yield Remark("mains_hum", checked[at].profile.name, f"{channels[channel]} {detail}")
