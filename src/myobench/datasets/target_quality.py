"""Faults of a continuous target, and a median filter for its spikes. Both work at its own rate."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from myobench.datasets.capture import CutCapture
from myobench.datasets.quality import FEWEST_LEVELS, Values
from myobench.datasets.remarks import Remark

MEDIAN_READINGS = 9  # outvotes up to four wrong readings in a row
SLOW_HZ, SLOW_READINGS = 40, 3  # at a low rate a real movement can be over in four readings
FLAT_SHARE = 0.98
CLIPPED_SHARE = 0.05
SPIKE_HEIGHT = 0.5  # of the target's range
SPIKE_NOISE = 10  # times the median distance from the running median
GAP_SHARE = 0.01


def checked_targets(
    captures: Sequence[CutCapture], target: Sequence[str], median: int | None = None
) -> tuple[list[CutCapture], list[Remark]]:
    """The captures, with a running median over `median` readings of the target, and its faults."""
    checked, remarks = [], []
    for capture in captures:
        channels = capture.content.named(target) if target and not capture.background else ()
        if median:
            channels = tuple(replace(c, values=running_median(c.values, median)) for c in channels)
            filtered = {channel.name: channel for channel in channels}
            others = tuple(filtered.get(each.name, each) for each in capture.content.others)
            checked.append(replace(capture, recording=replace(capture.content, others=others)))
        else:
            checked.append(capture)
        remarks += [
            Remark(kind, capture.name, f"{channel.name} {detail}")
            for channel in channels
            for kind, detail in target_faults(channel.values, channel.sampling_rate)
        ]
    return checked, remarks


def running_median(values: Values, readings: int) -> Values:
    """Centred, so that the target is not delayed. Gaps stay gaps."""
    from scipy.ndimage import median_filter

    filtered = np.array(values, np.float64)
    known = np.isfinite(filtered)
    filtered[known] = median_filter(filtered[known], readings, mode="mirror")
    return filtered


def target_faults(readings: Values, rate: float) -> Iterator[tuple[str, str]]:
    """The kind and a description of each fault in one output of one capture."""
    values = np.asarray(readings, np.float64)[np.isfinite(readings)]
    if len(readings) - len(values) > GAP_SHARE * len(readings):
        yield "target_gaps", f"is missing in {1 - len(values) / len(readings):.0%} of its readings"
    if len(values) < MEDIAN_READINGS:
        return
    if (constant := np.mean(values == np.median(values))) >= FLAT_SHARE:
        yield "flat_target", f"is {np.median(values):g} in {constant:.0%} of its readings"
        return
    smooth = running_median(values, MEDIAN_READINGS if rate >= SLOW_HZ else SLOW_READINGS)
    # A wider median gives the range, since runs of spikes would stretch it.
    low, high = np.percentile(running_median(smooth, MEDIAN_READINGS), [2, 98])
    distance = np.abs(values - smooth)
    spikes = distance > max(SPIKE_HEIGHT * (high - low), SPIKE_NOISE * np.median(distance))
    if high > low and spikes.any():
        yield (
            "spiky_target",
            f"has spikes in {spikes.sum()} of {len(values)} readings, as far as "
            f"{values[distance.argmax()]:g}; otherwise it lies from {low:g} to {high:g}",
        )
    values = values[~spikes]
    # A force rests at zero, and that is no fault.
    for limit in sorted({float(values.min()), float(values.max())} - {0.0}):
        share = np.mean(values == limit)
        if share >= CLIPPED_SHARE and len(np.unique(values)) >= FEWEST_LEVELS:
            yield "clipped_target", f"stays at {limit:g} in {share:.0%} of its readings"
