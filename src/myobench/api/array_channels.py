"""The channels of an array or data frame: its EMG, its other sensors and its target."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from myobench.api.captures import as_capture
from myobench.api.progress import warn
from myobench.errors import MyobenchError
from myobench.readers.columns import unit_of
from myobench.readers.content import Capture, Channel, ColumnNote, Notice
from myobench.readers.from_table import from_matrix
from myobench.readers.options import ReadOptions
from myobench.readers.table import plain_table

SAME_DURATION = 0.02  # the share by which a target and its signal may differ


def screened(signal: Any, options: ReadOptions, names: Sequence[str] | None, what: str) -> Capture:
    """Leaves out clocks, labels and other sensors, as the readers do. `names` are the user's."""
    words: list[str] = []
    if isinstance(signal, pd.DataFrame):
        numbers = signal.select_dtypes("number")
        words = [str(name) for name in signal if name not in numbers] if numbers.size else []
        signal = numbers if words else signal
    # A time column can state the rate, so its lack is no error yet.
    given = as_capture(signal, options.rate or 1, what)
    stated = "sampling_rate" in getattr(signal, "attrs", {})
    if isinstance(signal, xr.DataArray) and stated and not (options.target or options.channels):
        return given  # by `read`, which has screened it
    header: Sequence[str] = given.channels if given.named_channels else [""] * len(given.channels)
    if names and len(names) == len(header) and not given.named_channels:
        header = names
    table = plain_table("array", header)
    table.breaks = list(given.breaks)
    try:
        rate = given.sampling_rate if stated else options.rate
        capture = from_matrix(table, given.samples, replace(options, rate=rate))
    except MyobenchError as error:
        raise MyobenchError(f"{what}: {error}", kind=error.kind, option=error.option) from None
    notes = tuple(ColumnNote(name, "it holds no numbers", "label") for name in words)
    told = [Notice(f"Left out, as not EMG: {', '.join(words)}.", "left_out")] if words else []
    return replace(
        capture,
        units=capture.units or given.units,
        left_out=capture.left_out + notes,
        warnings=(*capture.warnings, *told),
    )


def names_columns(target: Any) -> bool:
    """Whether `target` names columns of the signals, as opposed to holding values."""
    is_list = isinstance(target, list | tuple) and all(isinstance(each, str) for each in target)
    return isinstance(target, str) or is_list


def targets_of_each(target: Any, count: int) -> list[Any]:
    """The target of each of so many signals."""
    own = list(target.values()) if isinstance(target, Mapping) else [target]
    if any(not hasattr(each, "__len__") or len(each) != count for each in own):
        raise MyobenchError(f"target: give an array for each of the {count} signals.")
    if isinstance(target, Mapping):
        return [{name: each[at] for name, each in target.items()} for at in range(count)]
    return list(target)


def with_target(capture: Capture, target: Any, rate: float | None, what: str) -> Capture:
    """Adds a target, which is an array of (sample, output), a data frame or a mapping of names."""
    samples, channels = len(capture.samples), []
    for name, values in _outputs(target, what).items():
        own_rate = rate or capture.sampling_rate * len(values) / samples
        seconds = len(values) / own_rate, samples / capture.sampling_rate
        if abs(seconds[0] - seconds[1]) > max(SAME_DURATION * seconds[1], 2 / own_rate):
            raise MyobenchError(
                f"the target of {what} lasts {seconds[0]:.3g} s, but the signal lasts "
                f"{seconds[1]:.3g} s. Correct target_rate=, or fill the target up with NaN."
            )
        if rate is None and len(values) != samples:
            warn(
                "the target has another length than the signal, and is taken to span the same "
                "time. If it does not, give its rate with target_rate=."
            )
        channels.append(Channel(name, "other", unit_of(name), own_rate, values))
    for channel in channels:
        if channel.name in capture.channels:
            raise MyobenchError(f"'{channel.name}' cannot be both a channel and a target.")
    others = [each for each in capture.others if each.name not in {c.name for c in channels}]
    return replace(capture, others=(*others, *channels))


def _outputs(target: Any, what: str) -> dict[str, np.ndarray]:
    try:
        if isinstance(target, Mapping | pd.DataFrame):
            outputs = {str(name): np.asarray(target[name], float).squeeze() for name in target}
        elif (values := np.asarray(target, float)).ndim == 2 and values.shape[1] > 1:
            outputs = {f"target{at}": column for at, column in enumerate(values.T, 1)}
        else:
            outputs = {str(getattr(target, "name", None) or "target"): values.squeeze()}
    except (TypeError, ValueError):
        outputs = {}
    if not outputs or any(own.ndim != 1 or len(own) < len(outputs) for own in outputs.values()):
        raise MyobenchError(f"the target of {what} must be numbers, as (sample, output).")
    return outputs


def target_names(target: Any) -> tuple[str, ...]:
    """The names that `with_target` gives to the outputs of this target."""
    return tuple(_outputs(target, "the signals"))
