"""A data set from arrays in memory."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from inspect import signature
from numbers import Real
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from myobench.api.array_channels import (
    names_columns,
    screened,
    target_names,
    targets_of_each,
    with_target,
)
from myobench.api.captures import names
from myobench.api.data import Data
from myobench.api.loading import proposed, subjects_table, wishes_of
from myobench.datasets.factors import check_factor, misspelt
from myobench.datasets.field_columns import name_of, runs_of, split_by_columns
from myobench.datasets.pattern import CaptureFile, rows_of
from myobench.errors import MyobenchError, in_python_terms
from myobench.readers.content import Capture, Event
from myobench.readers.options import ReadOptions
from myobench.study.proposal import propose
from myobench.survey.request import Request

Captures = dict[CaptureFile, Capture]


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
    channels: str | Sequence[str] | None = None,
    target: Any = None,
    target_rate: float | None = None,
    inputs: str | Sequence[str] | None = None,
    background: Any = None,
    subjects: Any = None,
    factors: Mapping[str, Any] | None = None,
    **more_factors: Any,
) -> Data:
    """A labelled data set from raw signals. What its audit finds is given as warnings.

    Parameters
    ----------
    signals
        A list of (sample, channel) arrays, each one repetition of one movement, of any
        lengths; or one (recording, sample, channel) array; or one continuous (sample, channel)
        array. Give whole repetitions, not windows. Data frames and what `read` returns bring
        their channels' names. Clocks, labels and other sensors among the columns are left out,
        with a warning.
    rate
        The sampling rate in Hz. What `read` returns has its own.
    movement
        A label for each recording or, for a continuous array, for each sample. For one data
        frame, this and the other fields may name a column.
    repetition
        A whole number for each of the same. Left out, they are counted in order.
    subject, session
        A name for each of the same, or one for all.
    channel_names, ignore_labels, blocks, mains, segment, signal, movements, rest, ring
        As for `load`.
    channels, inputs, subjects
        As for `load`.
    target
        For regression: the names of columns of the signals, or the values to predict. The values
        are an array of (sample,) or (sample, output) for each signal, a data frame for each, or
        a mapping from names to such arrays. `movement` is then not needed.
    target_rate
        The rate of those values in Hz. By default they span the same time as their signal.
    background
        One signal or a list of them, in which nothing should move. They serve every subject.
    factors, **more_factors
        Any other field, such as `posture=["up", "down", ...]`, with a level for each signal or
        sample.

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
    if movement is None and target is None:
        raise MyobenchError("give movement=, a label for each of the signals, or else target=.")
    if not (rate is None or isinstance(rate, Real)):
        raise MyobenchError(f"rate is a number of hertz, not a {type(rate).__name__}.")
    with in_python_terms():
        factors = _checked({**(factors or {}), **more_factors})
        labels = {"subject": subject, "session": session, **factors}
        labels |= {"movement": movement, "repetition": repetition}
        columns = names(target) if names_columns(target) else None
        options = ReadOptions(rate=rate, channels=names(channels), target=columns)
        values, named = None if columns else target, names(channel_names)
        if getattr(signals, "ndim", 3) < 3:
            signals, labels = _taken_from(signals, labels)
            whole = screened(signals, options, named, "signals")
            whole = whole if values is None else with_target(whole, values, target_rate, "signals")
            given = _continuous(whole, _labels(labels, len(whole.samples), "samples"))
        else:
            given = {
                file: screened(each, options, named, file.path)
                for file, each in zip(_files(labels, len(signals)), signals, strict=True)
            }
            if values is not None:
                each_own = targets_of_each(values, len(signals))
                for file, own in zip(given, each_own, strict=True):
                    given[file] = with_target(given[file], own, target_rate, file.path)
                values = each_own[0]
        first = next(iter(given.values()))
        given |= _background(background, replace(options, target=None), named, given)
        request = Request(
            pattern="/".join(f"{{{name}}}" for name in factors) or "*",
            read=ReadOptions(rate=rate, target=columns if values is None else target_names(values)),
            ignore_labels=names(ignore_labels),
            blocks=blocks,
            channel_names=_remaining(named, first),
            mains=mains,
            inputs=names(inputs),
            subjects=subjects_table(subjects),
            wishes=wishes_of(segment, signal, movements, rest, ring),
        )
        return proposed(propose(request, Path(), given=given), given)


def _checked(factors: dict[str, Any]) -> dict[str, Any]:
    """A keyword that resembles an argument, or that has no level for each signal, is no factor."""
    arguments = [name for name in signature(from_arrays).parameters if name != "more_factors"]
    for name, levels in factors.items():
        if (meant := misspelt(name, arguments)) or not (np.ndim(levels) or isinstance(levels, str)):
            advice = (
                f"Did you mean '{meant}'?" if meant else "A factor has a level for each signal."
            )
            raise MyobenchError(f"there is no argument '{name}'. {advice}", kind="misspelt_field")
        check_factor(name, "from_arrays")
    return factors


def _taken_from(signals: Any, labels: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Where a field names a column of a data frame, that column gives its values."""
    if not isinstance(signals, pd.DataFrame):
        return signals, labels
    named = {key: own for key, own in labels.items() if isinstance(own, str) and own in signals}
    taken = {key: signals[column] for key, column in named.items()}
    return signals.drop(columns=list(named.values())), labels | taken


def _remaining(names: Sequence[str] | None, capture: Capture) -> Sequence[str] | None:
    """The user's names of the channels, without those of columns that are not EMG."""
    if names and set(capture.channels) < set(names):
        return [name for name in names if name in capture.channels]
    return names


def _background(
    signals: Any, options: ReadOptions, named: Sequence[str] | None, given: Captures
) -> Captures:
    several = isinstance(signals, list | tuple) or getattr(signals, "ndim", 2) == 3
    sessions = {file.subject: file.session for file in reversed(given)}
    captures: Captures = {}
    for at, signal in enumerate(() if signals is None else signals if several else [signals]):
        capture = screened(signal, options, named, name := f"background[{at}]")
        captures |= {CaptureFile(name, *own, background=True): capture for own in sessions.items()}
    return captures


def _labels(given: dict[str, Any], count: int, of: str) -> pd.DataFrame:
    """A row for each signal or sample. Names become text, and repetitions whole numbers."""
    columns = {}
    for key, labels in given.items():
        if labels is None:
            continue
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
    return pd.DataFrame(columns, index=range(count))


def _files(fields: dict[str, Any], count: int) -> list[CaptureFile]:
    """What stands for the file of each signal."""
    labels = _labels(fields, count, "signals")
    if "repetition" in labels and (again := labels.duplicated()).any():
        first = (labels == labels.loc[again.idxmax()]).all(axis=1).idxmax()
        raise MyobenchError(
            f"signals[{first}] and signals[{again.idxmax()}] have the same movement and "
            "repetition. Give each repetition whole and once, or tell them apart with subject= "
            "or session=."
        )
    rows = labels.to_dict("index").items()
    return [CaptureFile(f"signals[{at}]").with_fields(**row) for at, row in rows]


def _events(labels: pd.Series) -> tuple[Event, ...]:
    """The runs of one column."""
    values = labels.to_numpy()
    return tuple(Event(name_of(values[start]), start, stop) for start, stop in runs_of(values))


def _continuous(whole: Capture, labels: pd.DataFrame) -> Captures:
    """A capture for each sitting, or for each of its repetitions where these are numbered."""
    columns = {str(name): _events(labels[name]) for name in labels}
    whole = replace(whole, events=columns.pop("movement", ()))
    given = {}
    for file, capture in split_by_columns(CaptureFile("signals"), whole, columns, renumber=False):
        first, _, last = rows_of(file.path)[1][1:].partition("-")
        rows = f"[{int(first) - 1}:{last}]" if last else ""
        given[replace(file, path=f"signals{rows}")] = capture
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
        capture = read(signal)
        own = getattr(signal, "coords", {}).get("movement") if movement is None else movement
        if own is not None:
            frame = _labels({"movement": own}, len(capture.samples), "samples")
            events = [event for event in _events(frame["movement"]) if event.label]
            capture = replace(capture, events=tuple(events))
        given[CaptureFile(f"captures[{at}]" if several else "the capture")] = capture
    return given
