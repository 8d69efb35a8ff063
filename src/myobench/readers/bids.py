"""EMG-BIDS: finding recordings, and the sidecar files that each one inherits."""

import json
import math
import re
from datetime import datetime
from pathlib import Path
from typing import Any

from myobench.errors import MyobenchError
from myobench.readers.assembly import tidy
from myobench.readers.companions import bids_devices
from myobench.readers.event_files import label_heading
from myobench.readers.events import BOUNDARY
from myobench.readers.sidecars import MAX_SIDECAR_BYTES, read_rows
from myobench.readers.table import Table

_RECORDING = re.compile(r"sub-[^_]+(_[^_]+-[^_]+)*_emg\.[eb]df", re.IGNORECASE)


def is_recording(path: Path) -> bool:
    return _RECORDING.fullmatch(path.name) is not None


def find_recordings(folder: Path) -> list[Path]:
    """The EMG recordings of a data set, or of one of its subject, session or emg folders."""
    levels = ("", "emg/", "ses-*/emg/", "sub-*/emg/", "sub-*/ses-*/emg/")
    found = (path for level in levels for path in folder.glob(f"{level}sub-*_emg.*"))
    return sorted(filter(is_recording, found))


def sidecars(path: Path, ending: str) -> list[Path]:
    """The files such as '*_events.tsv' that apply to a recording, the most specific last."""
    entities = set(path.name.split("_")[:-1])
    found: list[Path] = []
    for folder in path.absolute().parents:
        here = [
            file
            for file in folder.glob(f"*{ending}")
            if file.name.split("_")[-1] == ending and set(file.name.split("_")[:-1]) <= entities
        ]
        found = sorted(here, key=lambda file: (file.name.count("_"), file.name)) + found
        if not re.match(r"emg$|ses-|sub-", folder.name):
            break
    return found


def has_labels(path: Path) -> bool:
    """Whether a recording has an events.tsv that names its events."""
    return any(label_heading(read_rows(file)[0]) for file in sidecars(path, "events.tsv")[-1:])


def apply_sidecars(path: Path, table: Table) -> None:
    """Take the channels' types from channels.tsv, and check the rate against emg.json."""
    for file in sidecars(path, "channels.tsv")[-1:]:
        rows = {tidy(row.get("name", "")): row for _, row in read_rows(file)[0]}
        if not rows.keys() & set(table.names) and len(rows) == len(table.names):
            # EDF cuts a name at 16 characters.
            rows = {tidy(name[:16]): row for name, row in rows.items()}
        if missing := [name for name in table.names if name not in rows]:
            table.warnings.append(f"{file.name} does not list: {', '.join(missing)}.")
        listed = {i: rows[name] for i, name in enumerate(table.names) if name in rows}
        if listed:
            table.emg = [i for i, row in listed.items() if row.get("type", "").upper() == "EMG"]
            table.types = {i: row.get("type") or "n/a" for i, row in listed.items()}
        if bad := [table.names[i] for i in table.emg if listed.get(i, {}).get("status") == "bad"]:
            table.warnings.append(f"{file.name} marks as bad: {', '.join(bad)}. They are read.")
    stated = _described(path).get("SamplingFrequency")
    rates = [table.rates[i] for i in table.emg]
    if stated and rates and not any(math.isclose(stated, rate, rel_tol=1e-3) for rate in rates):
        table.warnings.append(
            f"The sidecar says {stated:g} Hz, but the recording's own header {rates[0]:g} Hz."
        )


def _described(path: Path) -> dict[str, Any]:
    """The keys of emg.json that bear on reading."""
    kinds = {"SamplingFrequency": float, "EpochLength": float, "RecordingType": str}
    found: dict[str, Path] = {}
    for file in sidecars(path, "emg.json"):
        try:
            with file.open("rb") as opened:
                content = json.loads(opened.read(MAX_SIDECAR_BYTES))
            given = [key for key in kinds if content.get(key) not in (None, "n/a")]
            found |= {key: kinds[key](content[key]) for key in given}
        except (ValueError, TypeError, AttributeError, RecursionError) as error:
            raise MyobenchError(f"{file} is not a valid sidecar ({error}).") from None
    return found


def breaks(path: Path, rate: float, seconds: float, table: Table) -> list[int]:
    """The first sample of each later epoch, or after each boundary in events.tsv."""
    rows = [row for file in sidecars(path, "events.tsv")[-1:] for _, row in read_rows(file)[0]]
    onsets = [row.get("onset", "") for row in rows if any(map(BOUNDARY.fullmatch, row.values()))]
    found = [round(float(onset) * rate) for onset in onsets if onset not in ("", "n/a")]
    described = _described(path)
    kind, epoch = described.get("RecordingType"), described.get("EpochLength", 0)
    if kind == "epoched" and epoch * rate >= 1:
        found += [round(k * epoch * rate) for k in range(1, round(seconds / epoch))]
    elif kind in ("epoched", "discontinuous") and not (found or table.breaks):
        remedy = "Add EpochLength to it" if kind == "epoched" else "Add `boundary` events"
        table.warnings.append(
            f"emg.json calls it {kind}, but nothing says where its parts meet, so a window may "
            f"span two. {remedy}."
        )
    return found


def delay(first: Path, other: Path) -> float:
    """How many seconds after `first` the `other` began, by scans.tsv; 0 if it does not say."""
    files = first.absolute().parents[1].glob("sub-*_scans.tsv")
    rows = [row for file in files for _, row in read_rows(file)[0]]
    times = {Path(row.get("filename", "")).name: row.get("acq_time", "") for row in rows}
    try:
        begun = [datetime.fromisoformat(times[file.name]) for file in (first, other)]
        return (begun[1] - begun[0]).total_seconds()
    except (KeyError, ValueError, TypeError):
        return 0.0


def events_delay(first: Path, events: Path) -> float:
    """The seconds from the start of `first` to that of the device whose events these are."""
    own = re.search(r"_recording-([^_]+)_", events.name)
    if not (is_recording(first) and own):
        return 0.0
    return delay(first, bids_devices(first).get(own[1], first))
