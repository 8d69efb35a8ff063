"""XDF files of the Lab Streaming Layer, through pyxdf."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from myobench.errors import flag
from myobench.readers.assembly import NeedsOptionError, check_size, find_name, unique_names
from myobench.readers.columns import role
from myobench.readers.content import Capture, ColumnNote, Notice
from myobench.readers.from_table import from_signals
from myobench.readers.options import ReadOptions
from myobench.readers.table import Table, device_table

SHORTEST_PAUSE = 0.25  # seconds; packets over a radio link come less late than this
SAMPLES_CHUNK = 3
_MARKERS = re.compile(r"(?i)marker|event|cue|trigger|label|stim|annotation")


@dataclass(frozen=True, eq=False)
class _Stream:
    name: str
    type: str
    rate: float  # nominal; 0 for an irregular stream
    values: Any  # (sample, channel): an array, or lists of text
    times: np.ndarray
    info: dict[str, Any]
    declared: int  # samples, by its footer

    @property
    def is_markers(self) -> bool:
        is_text = not isinstance(self.values, np.ndarray)
        by_type = _MARKERS.search(self.type) if self.type else is_text or _MARKERS.search(self.name)
        return bool(by_type) and (is_text or not self.rate)

    @property
    def is_signal(self) -> bool:
        return isinstance(self.values, np.ndarray) and not self.is_markers

    @property
    def measured_rate(self) -> float:
        spent = float(np.ptp(self.times)) if len(self.times) else 0
        return (len(self.times) - 1) / spent if spent else 1.0

    def described(self, key: str) -> list[str]:
        """The label, unit or type of each channel."""
        width, channels = self.values.shape[1], _children(self.info, "desc", "channels", "channel")
        channels = channels if len(channels) == width else [{}] * width
        return [str((_children(each, key) or [""])[0]) for each in channels]


def read_xdf(path: Path, options: ReadOptions) -> Capture:
    streams = _load(path)
    cues = {stream.name: stream for stream in streams if not stream.is_signal}
    chosen = cues.get(options.label_column or "") or cues.get(options.variable or "")
    if chosen and chosen.name == options.label_column:
        options = replace(options, label_column=None)
    emg = _choose(
        [s for s in streams if s.is_signal], None if options.variable in cues else options.variable
    )
    table, columns = _table(emg, [s for s in streams if s.is_signal and s is not emg], options)
    markers = [chosen] if chosen else [s for s in cues.values() if s.is_markers and len(s.times)]
    if len(markers) > 1 and not options.label_column:
        text = (
            f"It has several streams of markers ({', '.join(s.name for s in markers)}). Name the "
            f"one with the movements, as in {flag('label_column', markers[0].name)}."
        )
        table.warnings.append(Notice(text, "which_events", "label_column", markers[0].name))
    elif markers:
        rows = np.searchsorted(emg.times, markers[0].times - 0.5 / (emg.rate or emg.measured_rate))
        pairs = zip(markers[0].values, rows.tolist(), strict=True)
        table.marked_rows = [(str(value[0]), row) for value, row in pairs]
    capture = from_signals(table, columns.__getitem__, options)
    others = [
        ColumnNote(stream.name, f"it is another stream, of type {stream.type or 'unknown'}")
        for stream in streams
        if stream is not emg and stream not in markers
    ]
    within = {table.names[i] for i in table.named_too}
    own = [note for note in capture.left_out if note.name not in within]
    return replace(capture, left_out=(*own, *others))


def _load(path: Path) -> list[_Stream]:
    import pyxdf

    most = _check_chunks(path)
    infos = pyxdf.resolve_streams(str(path))
    for info in infos:
        check_size(most, info["channel_count"])
    loaded = pyxdf.load_xdf(str(path), dejitter_timestamps=False)[0]
    by_id = {stream["info"]["stream_id"]: stream for stream in loaded}
    streams = []
    for name, info in zip(unique_names(str(i["name"] or "") for i in infos), infos, strict=True):
        own, kind = by_id[info["stream_id"]], str(info["type"] or "")
        count = _children(own.get("footer", {}).get("info"), "sample_count") or [0]
        content = own["time_series"], own["time_stamps"], own["info"], int(count[0])
        streams.append(_Stream(name, kind, info["nominal_srate"], *content))
    return streams


def _table(
    emg: _Stream, sensors: list[_Stream], options: ReadOptions
) -> tuple[Table, list[np.ndarray]]:
    """The EMG stream's channels, its clock, and the other streams' channels on that clock."""
    labels, types = emg.described("label"), emg.described("type")
    table = device_table("xdf", labels, emg.described("unit"))
    table.rate, table.named, table.shortest_pause = emg.rate or None, any(labels), SHORTEST_PAUSE
    if any("emg" in kind.lower() for kind in types):
        table.types = {i: kind for i, kind in enumerate(types) if kind}
    table.declared = dict.fromkeys(table.emg, emg.declared)
    table.clocks = dict.fromkeys(table.emg, len(labels))
    table.units[len(labels)] = "s"
    names, columns = [*labels, "time stamps"], [*emg.values.T, emg.times]
    emg_rate = options.rate or emg.rate or emg.measured_rate
    for stream in (each for each in sensors if len(each.times) > 1 and len(emg.times)):
        rate = stream.rate or stream.measured_rate
        positions = np.arange(0, len(emg.times), emg_rate / rate)
        times = np.interp(positions, np.arange(len(emg.times)), emg.times)
        nearest = np.searchsorted(stream.times, times + 0.5 / rate, "right") - 1
        is_gap = (nearest < 0) | (times - stream.times[nearest] > max(SHORTEST_PAUSE, 3 / rate))
        values = np.where(is_gap[:, None], np.nan, stream.values[nearest])
        for at, facts in enumerate(zip(*map(stream.described, ("label", "unit")), strict=True)):
            i = len(names)
            names.append(facts[0] or f"{stream.name} {at + 1}")
            columns.append(values[:, at])
            table.units[i], table.rates[i], table.groups[i] = facts[1], rate, stream.name
            table.types[i] = stream.type or "unknown"
    table.names, table.named_too = unique_names(names), range(len(labels), len(names))
    return table, columns


def _children(element: Any, *tags: str) -> list[Any]:
    found = [element]
    for tag in tags:
        found = [child for each in found if isinstance(each, dict) for child in each.get(tag, [])]
    return [child for child in found if child is not None]


def _choose(signals: list[_Stream], name: str | None) -> _Stream:
    if name:
        return signals[find_name(name, [stream.name for stream in signals], "stream")]
    found = (
        [stream for stream in signals if "emg" in stream.type.lower()]
        or [stream for stream in signals if "emg" in stream.name.lower()]
        or [
            stream
            for stream in signals
            if stream.rate and role(stream.type or stream.name) == "emg"
        ]
    )
    if len(found) != 1:
        listed = ", ".join(f"{stream.name} ({stream.type})" for stream in signals) or "none"
        raise NeedsOptionError(
            f"{len(found)} streams could be EMG. Choose one with {flag('variable')}, "
            f"from: {listed}.",
            option="variable",
        )
    return found[0]


def _count(file: IO[bytes]) -> int:
    size = file.read(1)
    if size not in (b"\1", b"\4", b"\x08"):
        raise ValueError(f"no chunk begins at byte {file.tell()}")
    return int.from_bytes(file.read(size[0]), "little")


def _check_chunks(path: Path) -> int:
    """The most samples in a chunk. pyxdf would skip a damaged one, and join what is left."""
    size, most = path.stat().st_size, 0
    with path.open("rb") as file:
        file.seek(4)
        while file.tell() < size:
            length = _count(file)
            end = file.tell() + length
            if end > size or length < 2:
                raise EOFError("its last chunk is incomplete")
            if int.from_bytes(file.read(6)[:2], "little") == SAMPLES_CHUNK:
                most = max(most, samples := _count(file))
                if samples > length:
                    raise ValueError("a chunk is too short for its samples")
            file.seek(end)
    return most
