"""C3D files of motion capture systems, through ezc3d.

A damaged file can crash or stall that library, so it runs in a process of its own.
"""

import json
import math
import subprocess
import sys
import tempfile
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

BLOCK = 512
MIPS = 86  # the one big-endian processor type


def read_c3d(path: Path, options: ReadOptions) -> Capture:
    promised = _promised_values(path)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-P", "-m", __name__, str(path), folder]
        patience = 20 + path.stat().st_size / 2**18
        done = subprocess.run(command, capture_output=True, text=True, timeout=patience)
        if done.returncode:
            raise ValueError((done.stderr.strip().splitlines() or ["ezc3d crashed"])[-1])
        facts, values = json.loads(done.stdout), np.load(Path(folder, "analog.npy"))
    if not values.size:
        raise MyobenchError("It has no analogue channels. Export the trial with its devices.")
    if values.size < promised:
        raise EOFError("it holds fewer samples than its header says")
    names = (facts["names"] + [""] * len(values))[: len(values)]
    table = device_table("c3d", names, facts["units"])
    table.rate = facts["rate"]
    table.marks = [(label, onset, math.nan) for label, onset in facts["events"]]
    table.types = {i: "force plate" for i in facts["plates"] if 0 <= i < len(names)}
    # Vicon names the device in the description: "Analog EMG::Voltage [1,1]".
    for i, description in enumerate(facts["descriptions"][: len(names)]):
        if "emg" in description.lower() and role(names[i], table.units[i]) == "emg":
            table.types.setdefault(i, "EMG")
    return from_signals(table, values.__getitem__, options)


def _promised_values(path: Path) -> int:
    """The analogue values that the header tells of, once it is known that they can be there."""
    with path.open("rb") as file:
        head = file.read(20)
        file.seek((head[0] - 1) * BLOCK + 3)
        order = ">" if file.read(1) == bytes([MIPS]) else "<"
    _, points, analogue, first, last, _, _, _, start, _ = np.frombuffer(head, f"{order}u2").tolist()
    frames = max(0, last - first + 1)
    check_size(frames * (4 * points + analogue), 1)
    if (start - 1) * BLOCK + 2 * frames * (4 * points + analogue) > path.stat().st_size:
        raise EOFError("it is shorter than its header says")
    return frames * analogue


def _unpack(path: str, folder: str) -> dict[str, Any]:
    import ezc3d

    if sys.platform == "linux":
        import resource

        most = 2**32 + 200 * Path(path).stat().st_size
        resource.setrlimit(resource.RLIMIT_DATA, (most, most))
    content = ezc3d.c3d(path)
    np.save(Path(folder, "analog.npy"), content["data"]["analogs"][0])

    def parameter(group: str, name: str) -> Any:
        return content["parameters"].get(group, {}).get(name, {}).get("value", [])

    def texts(name: str) -> list[str]:
        # A list of more than 255 goes on in NAME2, NAME3...
        return [text for end in ("", "2", "3", "4") for text in parameter("ANALOG", name + end)]

    points = content["header"]["points"]
    begin = points["first_frame"] / points["frame_rate"] if points["frame_rate"] else 0
    times = [60, 1] @ np.reshape(parameter("EVENT", "TIMES"), (2, -1)) - begin
    labels = parameter("EVENT", "LABELS")
    sides = [*parameter("EVENT", "CONTEXTS"), *[""] * len(labels)]
    return {
        "names": texts("LABELS"),
        "units": texts("UNITS"),
        "descriptions": texts("DESCRIPTIONS"),
        "rate": float(f"{content['header']['analogs']['frame_rate']:.7g}"),
        "plates": (np.ravel(parameter("FORCE_PLATFORM", "CHANNEL")).astype(int) - 1).tolist(),
        "events": [
            (f"{side.removeprefix('General')} {label}".strip(), float(time))
            for side, label, time in zip(sides, labels, times, strict=False)
        ],
    }


if __name__ == "__main__":
    print(json.dumps(_unpack(*sys.argv[1:])))
