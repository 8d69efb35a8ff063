"""A data set from arrays in memory."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from numbers import Real
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from myobench.api.captures import as_recording, names
from myobench.api.data import Data
from myobench.api.loading import proposed, wishes_of
from myobench.api.messages import in_python_terms
from myobench.datasets.pattern import CaptureFile
from myobench.errors import MyobenchError
from myobench.readers.content import Capture, Event
from myobench.readers.options import ReadOptions
from myobench.study.proposal import captures_of

SITTING = ["subject", "session"]


def from_arrays(
    signals: Any,
    rate: float | None = None,
    movement: Any = None,
    repetition: Any = None,
    *,
    subject: Any = None,
    session: Any = None,
    channel_names: str | Sequence[str] | None = None,
    ignore_labels: str | Sequence[str] | None = None,
    blocks: int | None = None,
    mains: float | None = None,
    segment: Any = None,
    signal: Literal["raw", "envelope"] | None = None,
    movements: Mapping[Any, str] | None = None,
    rest: str | None = None,
    ring: bool | int = False,
) -> Data:
    """A labelled data set from raw signals. What its audit finds is given as warnings.

    Parameters
    ----------
    signals
        A list of (sample, channel) arrays, each one repetition of one movement, of any
        lengths; or one (recording, sample, channel) array; or one continuous (sample, channel)
        array. Give whole repetitions, not windows. Data frames and what `read` returns bring
        their channels' names.
    rate
        The sampling rate in Hz. What `read` returns has its own.
    movement
        A label for each recording or, for a continuous array, for each sample.
    repetition
        A whole number for each of the same. Left out, they are counted in order.
    subject, session
        A name for each of the same, or one for all.
    channel_names, ignore_labels, blocks, mains, segment, signal, movements, rest, ring
        As for `load`.

    Returns
    -------
    Data
        With the filters, windows and protocol that `init` would choose.

    Examples
    --------
    >>> import myobench, numpy as np
    >>> signals = np.random.default_rng(0).normal(size=(4, 1000, 2))
    >>> labels = ["fist", "open", "fist", "open"]
    >>> data = myobench.from_arrays(signals, rate=1000, movement=labels, repetition=[1, 1, 2, 2])
    >>> data.movements, data.channels
    (['fist', 'open'], ['ch1', 'ch2'])
    """
    if not hasattr(signals, "__len__") or isinstance(signals, str | dict) or not len(signals):
        raise MyobenchError("signals: give a list of (sample, channel) arrays.")
    if movement is None:
        raise MyobenchError("give movement=, a label for each of the signals.")
    if not (rate is None or isinstance(rate, Real)):
        raise MyobenchError(f"rate is a number of hertz, not a {type(rate).__name__}.")
    labels = {
        "subject": subject,
        "session": session,
        "movement": movement,
        "repetition": repetition,
    }
    with in_python_terms():
        options = ReadOptions(rate=rate)
        if getattr(signals, "ndim", 3) < 3:
            recording = as_recording(signals, rate, "signals")
            given = _continuous(recording, _labels(labels, len(recording.samples), "samples"))
        else:
            given = _separate(signals, rate, _labels(labels, len(signals), "signals"))
        captures = captures_of("", "*", options, ignore_labels=names(ignore_labels), blocks=blocks)
        choices = {"rate": rate, "mains": mains, "channel_names": names(channel_names)}
        wishes = wishes_of(segment, signal, movements, rest, ring)
        return proposed(captures, Path(), given, wishes=wishes, **choices)


def _labels(given: dict[str, Any], count: int, of: str) -> pd.DataFrame:
    """A row for each signal or sample. Names become text, and repetitions whole numbers."""
    columns = {}
    for key, labels in given.items():
        if labels is None and key not in SITTING:
            continue
        labels = getattr(CaptureFile(""), key) if labels is None else labels
        values = np.full(count, labels) if np.ndim(labels) == 0 else np.asarray(labels, object)
        if values.shape not in ((count,), (count, 1)):
            raise MyobenchError(
                f"{key} has the shape {values.shape}, but there are {count} {of}. "
                "Give one for each."
            )
        positions, distinct = pd.factorize(values.ravel())
        if (positions < 0).any():
            raise MyobenchError(f"{key}[{positions.argmin()}] is missing. Give one for each.")
        plain = [
            int(float(v)) if isinstance(v, Real) and float(v).is_integer() else v for v in distinct
        ]
        if key == "repetition" and not all(isinstance(v, int) and v >= 0 for v in plain):
            raise MyobenchError("repetition: give whole numbers, such as 1, 2 and 3.")
        columns[key] = np.array(plain if key == "repetition" else list(map(str, plain)))[positions]
    return pd.DataFrame(columns)


def _separate(signals: Any, rate: float | None, labels: pd.DataFrame) -> dict[CaptureFile, Capture]:
    if "repetition" in labels and (again := labels.duplicated()).any():
        first = (labels == labels.loc[again.idxmax()]).all(axis=1).idxmax()
        raise MyobenchError(
            f"signals[{first}] and signals[{again.idxmax()}] have the same movement and "
            "repetition. Give each repetition whole and once, or tell them apart with subject= "
            "or session=."
        )
    given = {}
    for position, (signal, row) in enumerate(zip(signals, labels.to_dict("records"), strict=True)):
        name = f"signals[{position}]"
        given[CaptureFile(name, **row)] = as_recording(signal, rate, name)
    return given


def _runs(labels: pd.DataFrame) -> list[tuple[int, int]]:
    """The (start, stop) of each stretch of equal rows."""
    starts = np.flatnonzero((labels != labels.shift()).any(axis=1))
    return list(pairwise([*starts.tolist(), len(labels)]))


def _continuous(whole: Capture, labels: pd.DataFrame) -> dict[CaptureFile, Capture]:
    """A capture for each sitting, or for each of its repetitions where these are numbered."""
    if "repetition" in labels:
        counts = labels.groupby("movement")["repetition"].nunique()
        if counts.min() == 1 < counts.max():
            raise MyobenchError(
                f"the movement '{counts.idxmin()}' has one repetition number throughout, so it "
                "could not both train and test. Leave out repetition= to have them counted."
            )
    given, keys = {}, labels.drop(columns="movement")
    for start, stop in _runs(keys):
        movements = labels[["movement"]][start:stop]
        events = tuple(Event(movements.iat[a, 0], a, b) for a, b in _runs(movements))
        file = CaptureFile(
            f"signals[{start}:{stop}]", **keys[start : start + 1].to_dict("records")[0]
        )
        given[file] = replace(whole, samples=whole.samples[start:stop], events=events)
    return given


def labelled_arrays(
    signals: Any, movement: Any, read: Callable[[Any], Capture]
) -> dict[CaptureFile, Capture]:
    """One signal or a list of them, with labels or none. What `read` gave keeps its own."""
    several = isinstance(signals, list | tuple) or getattr(signals, "ndim", 2) == 3
    if several and not len(signals):
        raise MyobenchError("captures: give a list of (sample, channel) arrays.")
    if several and movement is not None:
        labels = _labels({"movement": movement}, len(signals), "captures")["movement"]
        return {
            CaptureFile(f"captures[{at}]", movement=label): read(signal)
            for at, (signal, label) in enumerate(zip(signals, labels, strict=True))
        }
    given = {}
    for at, signal in enumerate(signals if several else [signals]):
        recording = read(signal)
        own = getattr(signal, "coords", {}).get("movement") if movement is None else movement
        if own is not None:
            frame = _labels({"movement": own}, len(recording.samples), "samples")
            events = [Event(frame.iat[a, 0], a, b) for a, b in _runs(frame) if frame.iat[a, 0]]
            recording = replace(recording, events=tuple(events))
        given[CaptureFile(f"captures[{at}]" if several else "the capture")] = recording
    return given
