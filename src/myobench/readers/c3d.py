"""C3D files of motion capture systems: the analog channels, joint angles and events.

The format is read here because ezc3d takes unsigned words as signed and stops at 65,535 frames.
"""

import math
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.assembly import check_size
from myobench.readers.columns import role
from myobench.readers.content import Capture
from myobench.readers.from_table import from_signals
from myobench.readers.options import ReadOptions
from myobench.readers.table import device_table
from myobench.readers.text import decoded

BLOCK = 512
DEC, MIPS = 85, 86  # processor types; the usual one is Intel's
LAST_WORD = 0xFFFF


@dataclass(frozen=True)
class _Processor:
    """How the machine that wrote a file stored its numbers."""

    code: int

    @property
    def order(self) -> str:
        return ">" if self.code == MIPS else "<"

    def floats(self, words: np.ndarray) -> np.ndarray:
        """From 32-bit words. DEC's have their halves swapped, and an exponent larger by 2."""
        words = words.astype(np.uint32)
        if self.code == DEC:
            return (words << 16 | words >> 16).view(np.float32).astype(float) / 4
        return words.view(np.float32).astype(float)


class _Parameters:
    """The parameter section, by names such as 'ANALOG:LABELS'."""

    def __init__(self, section: bytes) -> None:
        self.processor = _Processor(section[3])
        groups, found, at = {}, {}, 4
        while at + 2 < len(section) and section[at]:
            size, group = struct.unpack_from("bb", section, at)
            link = at + 2 + abs(size)
            name = section[at + 2 : link].decode("latin-1").upper()
            if group < 0:
                groups[-group] = name
            else:
                found[group, name] = self._value(section, link + 2)
            step = struct.unpack_from(f"{self.processor.order}H", section, link)[0]
            at = link + step if step else len(section)
        self._values = {f"{groups.get(group)}:{name}": v for (group, name), v in found.items()}

    def _value(self, section: bytes, at: int) -> Any:
        size, rank = struct.unpack_from("bB", section, at)
        shape = list(section[at + 2 : at + 2 + rank])
        raw = section[at + 2 + rank :][: abs(size) * math.prod(shape)]
        if size == -1:
            width = shape[0] if shape else 1
            rows = range(0, len(raw), width or 1)
            return [decoded(raw[row : row + width]).strip(" \0") for row in rows]
        values = np.frombuffer(raw, f"{self.processor.order}i{size}")
        return self.processor.floats(values) if size == 4 else values.astype(int)

    def listed(self, name: str) -> list[Any]:
        """A list of more than 255 goes on in NAME2, NAME3..."""
        ends = ("", "2", "3", "4", "5")
        return [value for end in ends for value in self._values.get(name + end, [])]

    def padded(self, name: str, count: int, default: Any) -> list[Any]:
        return [*self.listed(name), *[default] * count][:count]

    def frame_number(self, name: str) -> int:
        """One that is stored as two 16-bit words, the lower first; 0 if it is absent."""
        low, high = (int(word) & LAST_WORD for word in self.padded(name, 2, 0))
        return low + (high << 16)


def read_c3d(path: Path, options: ReadOptions) -> Capture:
    content = np.memmap(path, np.uint8, "r")
    parameters = _Parameters(content[(int(content[0]) - 1) * BLOCK :][: 255 * BLOCK].tobytes())
    processor = parameters.processor
    header = content[:24].view(f"{processor.order}u2").tolist()
    _, points, analog, first, last, _, _, _, start, per_frame, _, _ = header
    point_scale, _, frame_rate = processor.floats(content[12:24].view(f"{processor.order}u4"))
    if not analog or not per_frame:
        raise MyobenchError("It has no analog channels. Export the trial with its devices.")
    word = np.dtype(f"{processor.order}{'u4' if point_scale < 0 else 'i2'}")
    width, data = 4 * points + analog, content[(start - 1) * BLOCK :]
    first = parameters.frame_number("TRIAL:ACTUAL_START_FIELD") if first == LAST_WORD else first
    count = last - first + 1
    if last == LAST_WORD or parameters.frame_number("TRIAL:ACTUAL_END_FIELD") > LAST_WORD:
        count = _long_count(parameters, data, start, width * word.itemsize)
    check_size(count * width, 1)
    if not 0 < count * width * word.itemsize <= len(data):
        raise EOFError("it is shorter than its header says")
    frames = data[: count * width * word.itemsize].view(word).reshape(count, width)

    channels = analog // per_frame
    names, units = (parameters.padded(f"ANALOG:{key}", channels, "") for key in ("LABELS", "UNITS"))
    markers = parameters.padded("POINT:LABELS", points, "")
    angles = [at for at, name in enumerate(markers) if name in parameters.listed("POINT:ANGLES")]
    names += [f"{markers[at]} {axis}" for at in angles for axis in "XYZ"]
    units += parameters.padded("POINT:ANGLE_UNITS", 1, "deg") * 3 * len(angles)
    table = device_table("c3d", names, units)
    table.emg, table.rate = list(range(channels)), float(f"{frame_rate * per_frame:.7g}")
    for i in range(channels, len(names)):
        table.rates[i], table.types[i] = table.rate / per_frame, "angle"
        table.groups[i] = markers[angles[(i - channels) // 3]]
    table.marks = _events(parameters, max(0, first - 1) / frame_rate)
    plates = (int(number) - 1 for number in parameters.listed("FORCE_PLATFORM:CHANNEL"))
    table.types |= {i: "force plate" for i in plates if 0 <= i < channels}
    # Vicon names the device in the description: "Analog EMG::Voltage [1,1]".
    for i, description in enumerate(parameters.padded("ANALOG:DESCRIPTIONS", channels, "")):
        if "emg" in description.lower() and role(names[i], table.units[i]) == "emg":
            table.types.setdefault(i, "EMG")
    offsets, scales, unsigned = _calibration(parameters, channels)

    def numbers(words: np.ndarray) -> np.ndarray:
        return processor.floats(words) if point_scale < 0 else words.astype(int)

    def signal(i: int) -> np.ndarray:
        if i >= channels:
            point, axis = divmod(i - channels, 3)
            own = numbers(frames[:, 4 * angles[point] :][:, :4])
            values = own[:, axis] * (point_scale if point_scale > 0 else 1)
            return np.where(own[:, 3] < 0, np.nan, values)  # the cameras did not see it
        values = numbers(frames[:, 4 * points + i :: channels]).ravel()
        values = values & LAST_WORD if unsigned and point_scale >= 0 else values
        return (values - offsets[i]) * scales[i]

    return from_signals(table, signal, options)


def _long_count(parameters: _Parameters, data: np.ndarray, start: int, frame_bytes: int) -> int:
    """The frames of a file that has more than its header can count."""
    begin, end = (parameters.frame_number(f"TRIAL:ACTUAL_{key}_FIELD") for key in ("START", "END"))
    stated = [*parameters.listed("POINT:LONG_FRAMES"), *parameters.listed("POINT:FRAMES")]
    if end >= LAST_WORD:
        return end - max(1, begin) + 1
    if max(stated, default=0) > LAST_WORD:
        return int(max(stated))
    # ezc3d states it nowhere. Its frames run up to the next section, and zeros fill their block.
    if parameters.padded("ROTATION:USED", 1, 0)[0]:
        data = data[
            : ((int(parameters.listed("ROTATION:DATA_START")[0]) & LAST_WORD) - start) * BLOCK
        ]
    filled = len(data) - BLOCK + len(data[-BLOCK:].tobytes().rstrip(b"\0"))
    return min(len(data) // frame_bytes, -(-filled // frame_bytes))


def _calibration(parameters: _Parameters, channels: int) -> tuple[np.ndarray, np.ndarray, bool]:
    """Each analog channel's offset and scale, and whether its words are unsigned."""
    offsets = np.array(parameters.padded("ANALOG:OFFSET", channels, 0))
    general = parameters.padded("ANALOG:GEN_SCALE", 1, 1)[0]
    scales = np.array(parameters.padded("ANALOG:SCALE", channels, 1)) * general
    stated = parameters.padded("ANALOG:FORMAT", 1, "")[0].upper()
    # Older files do not say, but only an unsigned converter has its zero at mid-range.
    unsigned = stated == "UNSIGNED" if stated else bool(np.median(np.abs(offsets)) > 30_000)
    return (offsets % (LAST_WORD + 1) if unsigned else offsets), scales, unsigned


def _events(parameters: _Parameters, begin: float) -> list[tuple[str, float, float]]:
    times = np.reshape(parameters.listed("EVENT:TIMES"), (-1, 2)) @ [60, 1] - begin
    labels = parameters.listed("EVENT:LABELS")
    sides = parameters.padded("EVENT:CONTEXTS", len(labels), "")
    return [
        (f"{side.removeprefix('General')} {label}".strip(), float(time), math.nan)
        for side, label, time in zip(sides, labels, times, strict=False)
    ]
