"""The window table: what experiments, training and scoring all work on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from myobench.config.protocols import Windows
from myobench.config.recipes import Recipe
from myobench.datasets.ragged import subjects_of
from myobench.errors import MyobenchError, suggest
from myobench.evaluation.targets import NO_CLASS, Classes, Continuous, Target
from myobench.evaluation.unread_rows import UnreadRows, rows_to_hold
from myobench.features.catalogue import Entry
from myobench.features.extraction import Column
from myobench.features.windowing import columns_of, stream_features
from myobench.models.batches import row_batches
from myobench.signal.frame_storage import join_frames, rows_of_subject, stored_frame
from myobench.signal.windows import BOOKKEEPING


class _FrameColumn:
    """Offers a column of the frame as an attribute: `table.session` for `table["session"]`."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, table: "WindowTable", owner: type) -> NDArray[Any]:
        if table is None:  # asked of the class, as by `help`
            raise AttributeError(self._name)
        vars(table)[self._name] = table[self._name]  # found there from now on
        return vars(table)[self._name]


class _Values:
    """Holds an array or `UnreadRows`, and gives an array."""

    def __get__(self, table: "WindowTable | None", owner: type) -> NDArray[np.floating]:
        if table is None:  # tells `dataclass` that the field has no default
            raise AttributeError("values")
        if isinstance(held := vars(table)["values"], UnreadRows):
            held = vars(table)["values"] = held.read()
        return held

    def __set__(self, table: "WindowTable", values: NDArray[np.floating] | UnreadRows) -> None:
        vars(table)["values"] = values


@dataclass(frozen=True, eq=False, repr=False)
class WindowTable:
    """The features, the target and the description of each window, of one subject or several.

    `signal.windows` lists the columns of `frame`. It has one more, `window`, which numbers each
    subject's windows.
    """

    if TYPE_CHECKING:  # which would take the descriptor for a default
        values: NDArray[np.floating]
    else:
        values: _Values = _Values()  # (window, column)
    truth: NDArray[Any]  # as `target` defines it
    frame: pd.DataFrame
    target: Target
    columns: tuple[Column, ...]
    channels: tuple[str, ...]
    rate: float
    length: int  # of a window, in samples

    subject = _FrameColumn()
    session = _FrameColumn()
    repetition = _FrameColumn()
    recording = _FrameColumn()
    offset = _FrameColumn()
    fingerprint = _FrameColumn()
    window = _FrameColumn()

    def __len__(self) -> int:
        return len(self.truth)

    def __getitem__(self, name: str) -> NDArray[Any]:
        """A column of the frame, as an array."""
        column = self._column(name)
        if isinstance(column, pd.Categorical):
            return column.categories.to_numpy(str)[column.codes]
        return np.asarray(column)

    def _column(self, name: str) -> Any:
        if name not in self.frame:
            known = [each for each in self.frame if each not in (*BOOKKEEPING, "window")]
            raise MyobenchError(
                f"the windows have no column or factor '{name}'. {suggest(name, known)}",
                kind="unknown_column",
            )
        return self.frame[name].array

    @property
    def labels(self) -> NDArray[np.int64]:
        """The truth, where the target is classes: positions in `classes`."""
        return self.truth

    @property
    def classes(self) -> tuple[str, ...]:
        """The names of the classes. A continuous target has none."""
        return self.target.names if isinstance(self.target, Classes) else ()

    @property
    def strata(self) -> NDArray[np.int64]:
        """The rows that each side of a split should hold some of: those of each movement."""
        return self.truth if self.classes else self.groups("movement")

    def groups(self, *names: str) -> NDArray[np.int64]:
        """A number for each combination of these columns, counted in order of appearance."""
        columns = map(self._column, names)
        return codes(*(getattr(column, "codes", column) for column in columns))

    def stretches(self) -> list[int]:
        """The number of windows in each unbroken stretch: a repetition, a capture or a part."""
        spans = self["start"] - self.offset
        breaks = np.diff(self.groups("subject")) != 0
        breaks |= (np.diff(spans) != 0) | (np.diff(self.window) != 1)
        return np.diff([0, *np.flatnonzero(breaks) + 1, len(self)]).tolist() if len(self) else []

    @property
    def _held(self) -> NDArray[np.floating] | UnreadRows:
        return vars(self)["values"]

    def _but(self, **changes: Any) -> Self:
        """As `dataclasses.replace`, which would read the values."""
        return replace(self, **{"values": self._held, **changes})

    def batches(self) -> Iterator[NDArray[np.floating]]:
        """The values, in several parts if they are too many to hold."""
        if not isinstance(held := self._held, UnreadRows):
            yield held
            return
        for rows in row_batches(len(self), len(self.columns)):
            yield held[rows].read()

    def take(self, chosen: NDArray[Any] | slice) -> Self:
        """The rows at these positions, or where this mask is true."""
        frame = self.frame.iloc[chosen].reset_index(drop=True)
        return self._but(values=self._held[chosen], truth=self.truth[chosen], frame=frame)

    def with_truth(self) -> Self:
        """Without the windows that have no label, or no value of the target."""
        known = self.target.known(self.truth)
        return self if known.all() else self.take(known)

    def thinned(self, most: int | None) -> Self:
        """At most so many rows, evenly spaced."""
        if most is None or len(self) <= most:
            return self
        return self.take(np.linspace(0, len(self) - 1, most).round().astype(int))

    def keep_columns(self, positions: Sequence[int]) -> Self:
        """The feature columns at these positions."""
        columns = tuple(self.columns[position] for position in positions)
        if isinstance(held := self._held, UnreadRows):
            return self._but(values=held.keep_columns(np.array(positions)), columns=columns)
        return self._but(values=held[:, positions], columns=columns)

    def keep_channels(self, channels: Sequence[int]) -> Self:
        """The columns of these channels. Columns that mix channels cannot be narrowed."""
        if any(column.channel is None for column in self.columns):
            raise ValueError("features that mix channels must be computed again")
        kept = self.keep_columns([i for i, c in enumerate(self.columns) if c.channel in channels])
        return kept._but(
            columns=tuple(c._replace(channel=channels.index(c.channel)) for c in kept.columns),
            channels=tuple(self.channels[channel] for channel in channels),
        )

    def with_classes(self, classes: Sequence[str]) -> Self:
        """The same rows, with labels that count `classes` and then any of their own."""
        if not isinstance(self.target, Classes):
            return self
        names = tuple(dict.fromkeys([*classes, *self.classes]))
        renumber = np.array([*map(names.index, self.classes), NO_CLASS])
        return self._but(truth=renumber[self.truth], target=Classes(names))

    def ahead(self, samples: int) -> Self:
        """With a continuous target's value so many samples after each window's end.

        Values between two windows' ends are interpolated. Past a stretch's end they are NaN.
        """
        if not samples:
            return self
        truth = np.full(self.truth.shape, np.nan)
        for first, end in pairwise(np.cumsum([0, *self.stretches()])):
            at = self.offset[first:end]
            for output, values in enumerate(self.truth[first:end].T):
                truth[first:end, output] = np.interp(at + samples, at, values, right=np.nan)
        return self._but(truth=truth)


def window_table(
    signal: xr.Dataset,
    windows: Windows,
    recipe: Recipe | Sequence[Entry],
    subject: str | None = None,
) -> WindowTable:
    """Place windows in a filtered data set, and compute the features of a recipe or of a list.

    The table holds one subject, or by default all. Windows with a missing sample are left out.
    Those without a truth stay, since a device decides on them too; `with_truth` drops them.
    """
    features = stream_features(signal, windows, recipe).held()
    subjects = subjects_of(signal) if subject is None else [subject]
    return join([stored_table(features, each) for each in subjects])


def stored_table(features: xr.Dataset, subject: str) -> WindowTable:
    """One subject's windows in a file of features, whatever else it holds."""
    rows = rows_of_subject(features, subject)
    frame = stored_frame(features, rows)
    frame["window"] = np.arange(len(frame))
    target, truth = _target(features, subject, frame, rows)
    held: Any = rows_to_hold(features["features"].variable, rows)
    return WindowTable(
        values=held,
        truth=truth,
        frame=frame,
        target=target,
        columns=columns_of(features),
        channels=tuple(features["channel"].values.tolist()),
        rate=float(features.attrs["sampling_rate"]),
        length=int(features.attrs["window_length"]),
    )


def _target(
    features: xr.Dataset, subject: str, frame: pd.DataFrame, rows: slice | NDArray[Any]
) -> tuple[Target, NDArray[Any]]:
    if "target" in features:
        names, units = (tuple(features[key].values.tolist()) for key in ("output", "output_unit"))
        return Continuous(names, units), features["target"].variable[rows].values.astype(float)
    # Sorted as scikit-learn sorts them: a tied vote among an SVM's pairs goes to the earlier class.
    movement = frame["movement"].cat
    recorded = features["movement"].values[features["subject"].values == subject].tolist()
    classes = sorted({*recorded, *movement.categories[np.unique(movement.codes)]} - {""})
    positions = pd.Index(classes).get_indexer(movement.categories)
    return Classes(tuple(classes)), positions[movement.codes.to_numpy()].astype(np.int64)


def join(parts: Sequence[WindowTable]) -> WindowTable:
    """The tables' rows, one table after the other."""
    classes = sorted({name for table in parts for name in table.classes})
    tables = [table.with_classes(classes) for table in parts]
    if len(tables) == 1:
        return tables[0]
    return replace(
        tables[0],
        values=np.concatenate([table.values for table in tables]),
        truth=np.concatenate([table.truth for table in tables]),
        frame=join_frames([table.frame for table in tables]),
    )


def codes(*keys: NDArray[Any]) -> NDArray[np.int64]:
    """A number for each distinct combination of the keys, counted in order of appearance."""
    combined = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        positions, distinct = pd.factorize(np.asarray(key))
        combined = combined * len(distinct) + positions
    return pd.factorize(combined)[0].astype(np.int64)


def bare_frame(length: int, **columns: NDArray[Any]) -> pd.DataFrame:
    """The frame of windows that have lost their captures, from the columns that are known."""
    count = np.arange(len(next(iter(columns.values()))))
    names = ("subject", "session", "movement", "capture", "phase")
    numbers = ("repetition", "offset", "span", "recording", "fingerprint")
    whole = dict.fromkeys(names, np.full(len(count), "")) | dict.fromkeys(numbers, 0 * count)
    whole |= {"time": np.full(len(count), np.nan), "start": length * count, "window": count}
    return pd.DataFrame(whole | columns).astype(dict.fromkeys(names, "category"))
