"""EDF, EDF+ and BDF, with the sidecars of EMG-BIDS where the file has them."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers import bids
from myobench.readers.assembly import check_size, unique_names
from myobench.readers.companions import bids_devices
from myobench.readers.content import Capture
from myobench.readers.continuity import check_declared
from myobench.readers.events import BOUNDARY
from myobench.readers.from_table import from_signals
from myobench.readers.options import ReadOptions
from myobench.readers.table import Table, device_table

TRIGGER_BITS = 0xFFFF  # of BioSemi's status word; the rest tell of the amplifier


def read_edf(
    path: Path, options: ReadOptions, with_events: bool = True, beside: Sequence[Path] = ()
) -> Capture:
    """`beside` are the files of other devices that recorded at the same time."""
    edf, table = _open(path)
    sources = [(edf, signal, 0.0) for signal in edf.signals]
    notes = [(note, 0.0) for note in edf.annotations]
    if beside:
        devices = {file: label for label, file in bids_devices(path).items()}
        owners = [devices.get(path, path.stem)] * len(sources)
        for file in beside:
            other, more = _open(file)
            _append(table, more)
            late = bids.delay(path, file)
            notes += [(note, late) for note in other.annotations]
            sources += [(other, signal, late) for signal in other.signals]
            owners += [devices.get(file, file.stem)] * len(other.signals)
        if len(set(table.names)) < len(table.names):
            table.names = unique_names(map(": ".join, zip(owners, table.names, strict=True)))
    rate = table.rates[table.emg[0]] if table.emg else 1
    # Devices that share a trigger each note the same event.
    timed = {(note.text, round(note.onset + late, 3)): (note, late) for note, late in notes[::-1]}
    for note, late in reversed(timed.values()):
        if BOUNDARY.fullmatch(note.text):
            table.breaks.append(round((note.onset + late) * rate))
        elif with_events:
            table.marks.append((note.text, note.onset + late, note.duration or math.nan))
    if bids.is_recording(path):
        table.breaks += bids.breaks(path, rate, edf.duration, table)

    def values(column: int) -> np.ndarray:
        owner, signal, delay = sources[column]
        check_size(signal.samples_per_data_record * owner.num_data_records, 1)
        if owner.num_data_records <= 0:
            return np.empty(0)
        if table.format == "bdf" and signal.label.strip().lower() == "status":
            return signal.digital & TRIGGER_BITS
        samples = signal.get_data_slice(0, owner.duration)  # `data` would stay in memory
        late = round(delay * signal.sampling_frequency)
        if abs(late) >= len(samples):
            raise MyobenchError("By scans.tsv, its devices did not record at the same time.")
        return np.pad(samples, (late, 0), constant_values=np.nan) if late > 0 else samples[-late:]

    return from_signals(table, values, options)


def _open(path: Path) -> tuple[Any, Table]:
    import edfio

    with path.open("rb") as file:
        head = file.read(256)
    check_size(0, int(head[252:256]) - 16)
    is_bdf = head.startswith(b"\xff")
    edf: Any = (edfio.read_bdf if is_bdf else edfio.read_edf)(path, header_encoding="latin-1")
    if head[192:197] in (b"EDF+D", b"BDF+D") and not edf.is_continuous:
        raise MyobenchError("The recording has pauses (EDF+D). Save each part as its own file.")
    names = [signal.label for signal in edf.signals]
    units = [signal.physical_dimension for signal in edf.signals]
    table = device_table("bdf" if is_bdf else "edf", names, units)
    for i, signal in enumerate(edf.signals):
        table.rates[i] = signal.sampling_frequency
        if signal.physical_min != signal.physical_max and signal.digital_min != signal.digital_max:
            low, high = sorted([signal.physical_min, signal.physical_max])
            table.limits[i] = (low, high)
    declared, held = int(head[236:244]), edf.num_data_records
    table.warnings += check_declared(declared, held, "data records")
    if 0 <= declared < held:
        table.warnings.append(f"The header declares {declared} data records; all {held} are read.")
    if bids.is_recording(path):
        bids.apply_sidecars(path, table)
    return edf, table


def _append(table: Table, more: Table) -> None:
    first = len(table.names)
    table.names += more.names
    table.emg += [first + i for i in more.emg]
    table.warnings += more.warnings
    for facts in ("rates", "units", "limits", "types"):
        getattr(table, facts).update({first + i: fact for i, fact in getattr(more, facts).items()})
