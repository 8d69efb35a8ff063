"""From a filtered data set to the labelled features of its windows."""

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from myobench.config.extraction import Extracting, Extraction
from myobench.config.protocols import Windows
from myobench.features.catalogue import Entry
from myobench.features.extraction import Column, FeatureTable, extract
from myobench.features.memory import RowMemory, row_memory
from myobench.features.sensors import filtered_sensors, sensor_columns, sensor_names
from myobench.signal.frame_storage import frame_coordinates
from myobench.signal.windows import NONE, clear_of, window_frame
from myobench.storage import Streamed

LABELS = ("subject", "session", "movement", "repetition", "fingerprint")
OF_FILES = ("remarks", "checksums", "cuts")
MIXED = -1
RUN_VALUES = 2**23
DOUBLE_VALUES = 2**26  # a subject with more features than this has them in single precision

Wanted = Extracting | Extraction | Sequence[Entry]


class _Source(NamedTuple):
    """The EMG, or the other sensors with their names."""

    signal: xr.Variable
    entries: Sequence[Entry]
    sensors: Sequence[str] = ()

    def no_rows(self, length: int, rate: float) -> FeatureTable:
        # Not a slice, since h5py cannot read none of chosen channels.
        nothing = np.empty((0, self.signal.shape[1]), self.signal.dtype)
        table = extract(nothing, np.empty(0, int), length, rate, self.entries)
        if not self.sensors:
            return table
        return FeatureTable(table.values, sensor_columns(table.columns, self.sensors))


def window_features(dataset: xr.Dataset, windows: Windows, entries: Wanted) -> xr.Dataset:
    """`features(window, column)`, the windows' frame and any continuous `target` at their ends.

    `entries` lists features of the EMG, or is a recipe. A recipe's columns are those of the EMG,
    then those of its other sensors, and then those of its memory.
    """
    return stream_features(dataset, windows, entries).gathered()


def stream_features(dataset: xr.Dataset, windows: Windows, entries: Wanted) -> Streamed:
    """`window_features`, computed run by run as it is saved. Windows with a gap are left out."""
    wanted, rate = Extraction.of(entries), dataset.attrs["sampling_rate"]
    emg = dataset["emg"].variable
    sources = _sources(dataset, wanted)
    frame = window_frame(dataset, windows)
    starts, subjects = frame.index.to_numpy(), frame["subject"].cat.codes.to_numpy()
    empty = [source.no_rows(windows.length, rate) for source in sources]
    columns = tuple(column for table in empty for column in table.columns)
    memory = wanted.memory and row_memory(wanted.memory, columns, windows.step, rate)

    def runs() -> Iterator[tuple[np.ndarray, list[np.ndarray], np.ndarray]]:
        for rows in _runs(subjects, starts, emg.shape[1]):
            first, end = starts[rows].min(), starts[rows].max() + windows.length
            yield rows, [each.signal[first:end].values for each in sources], starts[rows] - first

    kept = np.ones(len(starts), bool)
    for rows, signals, offsets in runs():
        for signal in signals:
            if not (finite := np.isfinite(signal)).all():
                kept[rows] &= clear_of(np.flatnonzero(~finite.all(axis=1)), offsets, windows.length)
    frame, starts, subjects = frame[kept], starts[kept], subjects[kept]

    def pieces() -> Iterator[tuple[int, np.ndarray]]:
        for rows, signals, offsets in runs():
            parts = [
                extract(signal, offsets, windows.length, rate, source.entries).values
                for source, signal in zip(sources, signals, strict=True)
            ]
            values = np.hstack(parts) if len(parts) > 1 else parts[0]
            breaks = np.flatnonzero(np.diff(rows) != 1) + 1
            yield from zip(rows[[0, *breaks]].tolist(), np.split(values, breaks), strict=True)

    computed, dtype = pieces(), np.result_type(*(table.values for table in empty))
    if memory:
        steps = np.diff(starts, prepend=-1), np.diff(frame["offset"], prepend=np.inf)
        afresh = (steps[0] != windows.step) | (steps[1] != windows.step)
        computed, columns = _remembering(computed, memory, afresh), memory.described(columns)
    if np.bincount(subjects, minlength=1).max() * len(columns) > DOUBLE_VALUES:
        dtype = np.dtype(np.float32)
    channels = [MIXED if column.channel is None else column.channel for column in columns]
    labels = xr.Dataset(
        coords={
            "channel": dataset["channel"].values,
            "feature": ("column", [column.feature for column in columns]),
            "part": ("column", [column.part for column in columns]),
            "from_channel": ("column", channels),
            "from_recording": ("window", _recordings(dataset, frame)),
            "offset": ("window", frame["offset"].to_numpy(), {"units": "samples"}),
            **frame_coordinates(frame, "window"),
            **{label: ("recording", dataset[label].values) for label in LABELS},
        },
        attrs={
            **{key: value for key, value in dataset.attrs.items() if key not in OF_FILES},
            "signal_units": emg.attrs["units"],
            "window_length": windows.length,
            "windows": json.dumps(windows.model_dump()),
        },
    )
    if "target" in dataset:
        at_ends = dataset["target"].variable.values[starts + windows.length - 1]
        outputs = {name: ("output", dataset[name].values) for name in ("output", "output_unit")}
        labels = labels.assign(target=(("window", "output"), at_ends)).assign_coords(outputs)
    sizes = {"window": len(starts), "column": len(columns)}
    return Streamed(labels, "features", sizes, dtype, computed)


def _sources(dataset: xr.Dataset, wanted: Extraction) -> list[_Source]:
    emg, sources = dataset["emg"].variable, []
    if wanted.features or wanted.sensors is None:
        sources.append(_Source(emg.compute() if emg.size <= RUN_VALUES else emg, wanted.features))
    if wanted.sensors:
        names = sensor_names(dataset, wanted.kinds)
        signal = xr.Variable(emg.dims, filtered_sensors(dataset, names, wanted.sensors))
        sources.append(_Source(signal, wanted.sensors.features, names))
    return sources


def _remembering(
    pieces: Iterator[tuple[int, np.ndarray]], memory: RowMemory, afresh: np.ndarray
) -> Iterator[tuple[int, np.ndarray]]:
    """The pieces with their memory, which starts anew at the rows that `afresh` marks."""
    paused: dict[int, RowMemory] = {}  # by the row at which a later piece goes on
    for first, values in pieces:
        for part in np.split(values, np.flatnonzero(afresh[first + 1 : first + len(values)]) + 1):
            own = paused.pop(first, None)
            if own is None or afresh[first]:
                own = RowMemory(memory.columns, memory.spans)
            yield first, own.push(part)
            first += len(part)
            paused[first] = own


def _recordings(dataset: xr.Dataset, frame: pd.DataFrame) -> np.ndarray:
    """The frame counts recordings within each subject, and a file within all its subjects."""
    recordings = frame["recording"].to_numpy().copy()
    for subject, rows in frame.groupby("subject", observed=True).indices.items():
        own = np.flatnonzero(dataset["subject"].values == subject)
        recordings[rows] = np.append(own, NONE)[recordings[rows]]
    return recordings


def _runs(subjects: np.ndarray, starts: np.ndarray, channels: int) -> list[np.ndarray]:
    """Groups of windows whose samples fit in memory, cut alike however subjects are sharded."""
    runs = []
    for rows in np.split(np.arange(len(starts)), np.flatnonzero(subjects[1:] != subjects[:-1]) + 1):
        if len(rows):
            stretch = (starts[rows] - starts[rows].min()) // max(1, RUN_VALUES // channels)
            runs += [rows[stretch == number] for number in np.unique(stretch)]
    return runs


def columns_of(features: xr.Dataset) -> tuple[Column, ...]:
    names, parts, channels = (features[key].values for key in ("feature", "part", "from_channel"))
    return tuple(
        Column(str(name), str(part), None if channel == MIXED else int(channel))
        for name, part, channel in zip(names, parts, channels, strict=True)
    )
