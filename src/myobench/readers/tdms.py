"""National Instruments' TDMS files, through npTDMS."""

from pathlib import Path
from typing import Any

import numpy as np

from myobench.errors import MyobenchError, flag
from myobench.readers.assembly import check_size, find_name, tidy
from myobench.readers.columns import role
from myobench.readers.content import Capture
from myobench.readers.continuity import DAY
from myobench.readers.from_table import from_signals
from myobench.readers.options import ReadOptions
from myobench.readers.parts import end_to_end, is_pattern, matching
from myobench.readers.table import device_table

EPOCH = np.datetime64("1904-01-01", "us")


def read_tdms(path: Path, options: ReadOptions) -> Capture:
    from nptdms import TdmsFile

    with path.open("rb") as raw, TdmsFile.open(raw) as file:
        if file.file_status.incomplete_final_segment:
            raise EOFError("its last segment is incomplete")
        groups = {
            tidy(group.name): filled
            for group in file.groups()
            if (filled := [channel for channel in group.channels() if len(channel)])
        }
        if not groups:
            raise MyobenchError("The file holds no samples.")
        values = sum(len(channel) for own in groups.values() for channel in own)
        check_size(values, 1)
        if values > path.stat().st_size:
            raise EOFError("it is shorter than its header says")
        labels = {name: name for name in groups}
        if is_pattern(options.variable):
            found = matching(str(options.variable), list(groups))
            labels = {name: fields.get("movement", "") for name, fields in found.items()}
        elif options.variable:
            chosen = list(groups)[find_name(options.variable, list(groups), "group")]
            return _read(groups[chosen], options)
        elif _are_simultaneous(list(groups.values())):
            return _read([channel for own in groups.values() for channel in own], options)
        return end_to_end([(label, _read(groups[name], options)) for name, label in labels.items()])


def _start(channel: Any) -> float | None:
    """The seconds from LabVIEW's epoch to the first sample. Without a clock, it writes about 0."""
    facts = channel.properties
    if not isinstance(facts.get("wf_start_time"), np.datetime64):
        return None
    seconds = (facts["wf_start_time"] - EPOCH) / np.timedelta64(1, "s")
    return float(seconds + facts.get("wf_start_offset", 0)) if seconds > DAY else None


def _are_simultaneous(groups: list[list[Any]]) -> bool:
    """By their times. Where those are unknown, groups with the same channels follow each other."""
    firsts = [channels[0] for channels in groups]
    starts = [start for start in map(_start, firsts) if start is not None]
    if len(groups) == 1 or len({tuple(c.name for c in own) for own in groups}) > 1:
        return True
    shortest = min(len(each) * each.properties.get("wf_increment", 0) for each in firsts)
    return len(starts) == len(groups) and max(starts) - min(starts) <= shortest / 2


def _read(channels: list[Any], options: ReadOptions) -> Capture:
    names = [channel.name for channel in channels]
    if len(set(names)) < len(names):
        names = [f"{channel.group_name}: {channel.name}" for channel in channels]
    facts = [channel.properties for channel in channels]
    units = [str(each.get("unit_string") or each.get("NI_UnitDescription", "")) for each in facts]
    table = device_table("tdms", names, units)
    table.text = [i for i, channel in enumerate(channels) if channel.dtype.kind in "OU"]
    for i, channel in enumerate(channels):
        # 1 is what LabVIEW writes when it was given no interval.
        if (step := facts[i].get("wf_increment")) and step != 1:
            table.rates[i] = float(f"{1 / step:.9g}")
        if channel.dtype.kind == "M":
            table.units[i] = "s"
    for clock, channel in enumerate(channels):
        if role(names[clock], table.units[clock]) == "time" and clock not in table.text:
            table.clocks |= {i: clock for i, c in enumerate(channels) if len(c) == len(channel)}

    def signal(i: int) -> np.ndarray:
        values = channels[i][:]
        if values.dtype.kind == "M":
            return (values - values[0]) / np.timedelta64(1, "s")
        start, first = _start(channels[i]), _start(channels[0])
        if start is None or first is None or i in table.text:
            return values
        late = round((start - first) * table.rates.get(i, 0))
        if abs(late) >= len(values):
            raise MyobenchError(
                f"'{names[i]}' and '{names[0]}' were not recorded at the same time. Choose a "
                f"group with {flag('variable')}.",
                kind="ambiguous",
                option="variable",
            )
        return np.r_[np.full(late, np.nan), values] if late > 0 else values[-late:]

    return from_signals(table, signal, options)
