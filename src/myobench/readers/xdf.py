"""XDF files of the Lab Streaming Layer, through pyxdf."""

import math
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from myobench.errors import MyobenchError, flag
from myobench.readers.assembly import check_size, find_name, unique_names
from myobench.readers.columns import role
from myobench.readers.content import Capture, ColumnNote
from myobench.readers.from_table import from_signals
from myobench.readers.options import ReadOptions
from myobench.readers.table import device_table

SHORTEST_PAUSE = 0.25  # seconds; packets over a radio link come less late than this
SAMPLES_CHUNK = 3


def read_xdf(path: Path, options: ReadOptions) -> Capture:
    import pyxdf

    most = _check_chunks(path)
    infos = pyxdf.resolve_streams(str(path))
    for info in infos:
        check_size(most, info["channel_count"])
    names = unique_names(str(info["name"] or "") for info in infos)
    at = _choose(infos, names, options)
    cues = [info for info in infos if not info["nominal_srate"] and info["channel_count"] == 1]
    wanted = [info["stream_id"] for info in (infos[at], *cues)]
    loaded = pyxdf.load_xdf(str(path), select_streams=wanted, dejitter_timestamps=False)[0]
    streams = {stream["info"]["stream_id"]: stream for stream in loaded}
    stream, rate = streams[wanted[0]], infos[at]["nominal_srate"]
    values, times = stream["time_series"], stream["time_stamps"]
    described = _children(stream["info"], "desc", "channels", "channel")
    described = described if len(described) == values.shape[1] else [{}] * values.shape[1]
    labels, units, types = (
        [str((_children(each, key) or [""])[0]) for each in described]
        for key in ("label", "unit", "type")
    )
    table = device_table("xdf", labels, units)
    table.rate, table.named = rate, any(labels)
    if any("emg" in kind.lower() for kind in types):
        table.types = {i: kind for i, kind in enumerate(types) if kind}
    steps = np.diff(times)
    pauses = np.abs(steps) > max(SHORTEST_PAUSE, 3 / rate)
    table.breaks = (np.flatnonzero(pauses) + 1).tolist()
    spent = steps[~pauses].sum()
    if spent > 2 and abs((measured := (~pauses).sum() / spent) / rate - 1) > 0.02:
        table.warnings.append(f"It states {rate:g} Hz, but its clock gives {measured:.4g} Hz.")
    for cue in (streams[number] for number in wanted[1:] if len(times)):
        for (label, *_), time in zip(cue["time_series"], cue["time_stamps"], strict=True):
            sample = np.searchsorted(times, time - 0.5 / rate)
            table.marks.append((str(label), float(sample / rate), math.nan))
    capture = from_signals(table, lambda i: values[:, i], options)
    others = [
        ColumnNote(name, f"it is another stream, of type {info['type'] or 'unknown'}")
        for name, info in zip(names, infos, strict=True)
        if info["stream_id"] not in wanted
    ]
    return replace(capture, left_out=(*capture.left_out, *others))


def _children(element: Any, *tags: str) -> list[Any]:
    found = [element]
    for tag in tags:
        found = [child for each in found if isinstance(each, dict) for child in each.get(tag, [])]
    return [child for child in found if child is not None]


def _choose(infos: list[dict[str, Any]], names: list[str], options: ReadOptions) -> int:
    regular = [
        at
        for at, info in enumerate(infos)
        if info["nominal_srate"] > 0 and info["channel_format"] != "string"
    ]
    if options.variable:
        return regular[find_name(options.variable, [names[at] for at in regular], "stream")]
    typed = [at for at in regular if "emg" in str(infos[at]["type"]).lower()]
    possible = [at for at in regular if role(str(infos[at]["type"] or names[at])) == "emg"]
    found = typed or [at for at in regular if "emg" in names[at].lower()] or possible
    if len(found) != 1:
        listed = ", ".join(f"{names[at]} ({infos[at]['type']})" for at in regular) or "none"
        raise MyobenchError(
            f"{len(found)} streams could be EMG. "
            f"Choose one with {flag('variable')}, from: {listed}.",
            kind="ambiguous",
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
