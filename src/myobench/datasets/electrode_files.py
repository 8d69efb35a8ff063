"""Joining the files of single electrodes, which `{channel}` in a pattern names, into one capture."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from myobench.datasets.conforming import same_rate
from myobench.errors import MyobenchError
from myobench.readers.content import Capture

SLACK = 0.01  # the share by which the files of one capture may differ in length


def side_by_side(electrodes: Mapping[str, Capture]) -> Capture:
    """One capture with the channels of all, which are named after their files."""
    (first_name, first), lengths = next(iter(electrodes.items())), set()
    for name, each in electrodes.items():
        lengths.add(len(each.samples))
        if (
            max(lengths) - min(lengths) > SLACK * max(lengths)
            or each.breaks != first.breaks
            or not same_rate(each.sampling_rate, first.sampling_rate)
        ):
            raise MyobenchError(
                f"the file of channel {name} has {_extent(each)}, but that of channel "
                f"{first_name} has {_extent(first)}, so they were not recorded together. Check "
                "that {channel} in the pattern stands for the electrode."
            )
    length, captures = min(lengths), list(electrodes.values())
    warnings = [text for each in captures for text in each.warnings]
    if len(lengths) > 1:
        warnings.append(
            f"The electrodes' files differ in length by {max(lengths) - length} sample(s), so all "
            "end with the shortest."
        )
    names = [name for pair in electrodes.items() for name in _channel_names(*pair)]
    return replace(
        first,
        samples=np.hstack([each.samples[:length] for each in captures]),
        channels=tuple(names),
        named_channels=True,
        units=first.units if len({each.units for each in captures}) == 1 else "",
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _channel_names(electrode: str, capture: Capture) -> list[str]:
    name = f"ch{electrode}" if electrode.isdecimal() else electrode
    return [name] if len(capture.channels) == 1 else [f"{name} {own}" for own in capture.channels]


def _extent(capture: Capture) -> str:
    parts = f" in {len(capture.breaks) + 1} parts" if capture.breaks else ""
    return f"{len(capture.samples)} samples{parts} at {capture.sampling_rate:g} Hz"
