"""The part of the audit that looks at the samples: each channel of each capture."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from myobench.datasets.capture import PAUSE
from myobench.datasets.outliers import profile, unlike_captures, unlike_channels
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

VALUES_AT_ONCE = 2**26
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
    for _, own in captures.groupby("subject", sort=False):
        yield from _of_subject(shard, emg, own, is_envelope)
    yield from shared_samples(shard, emg)


def _of_subject(
    shard: xr.Dataset, emg: Any, captures: pd.DataFrame, is_envelope: bool
) -> Iterator[Remark]:
    channels, rate = shard["channel"].values.tolist(), shard.attrs["sampling_rate"]
    limits, profiles = shard["capture_limits"].values, []
    hums: list[tuple[str, int, Spectrum]] = []
    for at, name, start, length, is_rest in captures[
        ["name", "start", "length", "is_rest"]
    ].itertuples():
        width, stop = max(1, VALUES_AT_ONCE // length), start + length
        parts = (np.asarray(emg[start:stop, c : c + width]) for c in range(0, len(channels), width))
        checks = [each for part in parts for each in examined(part, rate, limits[at], is_envelope)]
        for channel, (found, _) in zip(channels, checks, strict=True):
            for kind, detail in found:
                yield Remark(kind, name, f"{channel} {detail}")
        beginning = np.asarray(emg[start : min(stop, start + PROFILED_VALUES // len(channels))])
        profiles.append(own := profile(name, is_rest, beginning, [each for _, each in checks]))
        suspects = np.flatnonzero(may_hum(own.peak_power, own.power)).tolist()
        hums += [(name, c, measured) for c in suspects if (measured := checks[c][1])]
    powers = np.array([each.power for each in profiles])
    for name, c, measured in hums:
        # At rest any hum is much of the power. It matters if it also rivals the muscle's activity.
        if (hum := measured.hum()) and hum[1] >= HUM_SHARE * np.nanmedian(powers[:, c]):
            detail = f"{channels[c]} has {hum[1] / measured.total:.0%} of its power at {hum[0]} Hz"
            yield Remark("mains_hum", name, detail)
    yield from unlike_captures(profiles)
    if not is_envelope:
        yield from unlike_channels(profiles, channels, captures["subject"].iloc[0])
