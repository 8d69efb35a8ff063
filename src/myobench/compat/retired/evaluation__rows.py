"""Released names of `myobench.evaluation.rows`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from myobench.evaluation.targets import Classes
from myobench.evaluation.window_table import WindowTable, bare_frame, codes, join, stored_table
from myobench.features.extraction import Column
from myobench.features.windowing import columns_of

__all__ = ["Rows", "codes", "join", "rows_of", "with_classes"]


class _AnyTable(type):
    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, WindowTable)


class Rows(WindowTable, metaclass=_AnyTable):
    """Makes a `WindowTable` from an array for each field."""

    def __new__(  # type: ignore[misc]
        cls,
        values: NDArray[np.floating],
        labels: NDArray[np.int64],
        subject: NDArray[np.str_],
        session: NDArray[np.str_],
        repetition: NDArray[np.int64],
        recording: NDArray[np.int64],
        offset: NDArray[np.int64],
        fingerprint: NDArray[np.int64],
        window: NDArray[np.int64],
        classes: tuple[str, ...],
        columns: tuple[Column, ...],
        channels: tuple[str, ...],
        rate: float,
        length: int,
    ) -> WindowTable:
        frame = bare_frame(
            length,
            subject=subject,
            session=session,
            movement=np.array(classes)[labels],
            repetition=repetition,
            recording=recording,
            offset=offset,
            fingerprint=fingerprint,
            window=window,
        )
        return WindowTable(values, labels, frame, Classes(classes), columns, channels, rate, length)


def rows_of(features: xr.Dataset, subject: str) -> WindowTable:
    """One subject's windows. The files of earlier releases have no frame."""
    if "frame" in features.coords:
        return stored_table(features, subject)
    recordings = np.flatnonzero(features["subject"].values == subject)
    rows = np.flatnonzero(np.isin(features["from_recording"].values, recordings))
    owners = features["from_recording"].values[rows] - recordings[0]

    def label(name: str, dtype: type = str) -> NDArray[Any]:
        return np.array(features[name].values[recordings].tolist(), dtype)

    classes, labels = np.unique(label("movement"), return_inverse=True)
    prints = np.array([int(text[:15] or "0", 16) for text in label("fingerprint").tolist()])
    return Rows(
        features["features"].values[rows],
        labels[owners],
        label("subject")[owners],
        label("session")[owners],
        label("repetition", np.int64)[owners],
        owners,
        features["offset"].values[rows],
        prints[owners],
        np.arange(len(rows)),
        tuple(classes.tolist()),
        columns_of(features),
        tuple(features["channel"].values.tolist()),
        float(features.attrs["sampling_rate"]),
        int(features.attrs["window_length"]),
    )


def with_classes(rows: WindowTable, classes: Sequence[str]) -> WindowTable:
    """The same rows, with labels that count `classes` and then any of their own."""
    return rows.with_classes(classes)
