"""From a filtered data set to the labelled features of its windows."""

import json
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from myobench.config.protocols import Windows
from myobench.features.catalogue import Entry
from myobench.features.extraction import Column, extract
from myobench.signal.frame_storage import frame_coordinates
from myobench.signal.windows import NONE, clear_of, window_frame
from myobench.storage import Streamed

LABELS = ("subject", "session", "movement", "repetition", "fingerprint")
OF_FILES = ("remarks", "checksums", "cuts")
MIXED = -1
RUN_VALUES = 2**23


def window_features(dataset: xr.Dataset, windows: Windows, entries: Sequence[Entry]) -> xr.Dataset:
    """`features(window, column)`, the windows' frame and any continuous `target` at their ends."""
    return stream_features(dataset, windows, entries).gathered()


def stream_features(dataset: xr.Dataset, windows: Windows, entries: Sequence[Entry]) -> Streamed:
    """`window_features`, computed run by run as it is saved. Windows with a gap are left out."""
    emg, rate = dataset["emg"].variable, dataset.attrs["sampling_rate"]
    if emg.size <= RUN_VALUES:
        emg = emg.compute()
    frame = window_frame(dataset, windows)
    starts, subjects = frame.index.to_numpy(), frame["subject"].cat.codes.to_numpy()
    no_samples = np.empty((0, emg.shape[1]), emg.dtype)  # h5py cannot read none of chosen channels
    empty = extract(no_samples, starts[:0], windows.length, rate, entries)

    def runs() -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        for rows in _runs(subjects, starts, emg.shape[1]):
            first, end = starts[rows].min(), starts[rows].max() + windows.length
            yield rows, emg[first:end].values, starts[rows] - first

    kept = np.ones(len(starts), bool)
    for rows, signal, offsets in runs():
        if not (finite := np.isfinite(signal)).all():
            kept[rows] = clear_of(np.flatnonzero(~finite.all(axis=1)), offsets, windows.length)
    frame, starts, subjects = frame[kept], starts[kept], subjects[kept]

    def pieces() -> Iterator[tuple[int, np.ndarray]]:
        for rows, signal, offsets in runs():
            values = extract(signal, offsets, windows.length, rate, entries).values
            breaks = np.flatnonzero(np.diff(rows) != 1) + 1
            yield from zip(rows[[0, *breaks]].tolist(), np.split(values, breaks), strict=True)

    channels = [MIXED if column.channel is None else column.channel for column in empty.columns]
    labels = xr.Dataset(
        coords={
            "channel": dataset["channel"].values,
            "feature": ("column", [column.feature for column in empty.columns]),
            "part": ("column", [column.part for column in empty.columns]),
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
    sizes = {"window": len(starts), "column": len(empty.columns)}
    return Streamed(labels, "features", sizes, empty.values.dtype, pieces())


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
