"""The part of the audit that looks at the samples: each channel of each capture."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from myobench.datasets.capture import PAUSE
from myobench.datasets.outliers import profile, unlike_captures, unlike_channels
from myobench.datasets.overlaps import shared_samples
from myobench.datasets.quality import HUM_SHARE, Spectrum, examined
from myobench.datasets.ragged import capture_table
from myobench.datasets.remarks import Remark
from myobench.datasets.signal_kind import (
    CHANNELS,
    SECONDS,
    EnvelopeDetector,
    describe_held,
    fresh_rate,
)

VALUES_AT_ONCE = 2**26
PROFILED_VALUES = 2**22  # of each capture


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
    for name, start, length in captures[["name", "start", "length"]].itertuples(index=False):
        beginning = np.asarray(emg[start : start + min(length, round(SECONDS * rate)), :CHANNELS])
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
    for _, own in captures.groupby("subject", sort=False):
        yield from _of_subject(shard, emg, own, is_envelope)
    yield from shared_samples(shard, emg)


def _of_subject(
    shard: xr.Dataset, emg: Any, captures: pd.DataFrame, is_envelope: bool
) -> Iterator[Remark]:
    channels, rate = shard["channel"].values.tolist(), shard.attrs["sampling_rate"]
    limits, profiles = shard["capture_limits"].values, []
    spectra: dict[str, list[tuple[str, Spectrum]]] = defaultdict(list)
    for at, name, start, length, is_rest in captures[
        ["name", "start", "length", "is_rest"]
    ].itertuples():
        width, stop = max(1, VALUES_AT_ONCE // length), start + length
        parts = (np.asarray(emg[start:stop, c : c + width]) for c in range(0, len(channels), width))
        checks = [own for part in parts for own in examined(part, rate, limits[at], is_envelope)]
        for channel, (found, measured) in zip(channels, checks, strict=True):
            yield from (Remark(kind, name, f"{channel} {detail}") for kind, detail in found)
            if measured:
                spectra[channel].append((name, measured))
        beginning = np.asarray(emg[start : min(stop, start + PROFILED_VALUES // len(channels))])
        profiles.append(profile(name, is_rest, beginning, [measured for _, measured in checks]))
    for channel, own in spectra.items():
        yield from _hum(channel, own)
    yield from unlike_captures(profiles)
    if not is_envelope:
        yield from unlike_channels(profiles, channels, captures["subject"].iloc[0])


def _hum(channel: str, spectra: list[tuple[str, Spectrum]]) -> Iterator[Remark]:
    """At rest any hum is much of the power. It matters if it also rivals the muscle's activity."""
    usual = median(measured.total for _, measured in spectra)
    for name, measured in spectra:
        if (hum := measured.hum()) and hum[1] >= HUM_SHARE * usual:
            detail = f"{channel} has {hum[1] / measured.total:.0%} of its power at {hum[0]} Hz"
            yield Remark("mains_hum", name, detail)
