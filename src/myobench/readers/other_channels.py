"""The channels of a table that are not EMG, each with its kind and at its own rate."""

from collections.abc import Mapping

import numpy as np

from myobench.readers.columns import clock_rate, clock_unit, sensor_kind
from myobench.readers.content import Channel, Notice
from myobench.readers.sensors import SHORTER, filled_length
from myobench.readers.table import Table


def other_channel(
    table: Table,
    column: int,
    loaded: Mapping[int, np.ndarray],
    emg: Channel,
    emg_column: int,
    warnings: list[str],
) -> Channel:
    """The channel in `column`. `loaded` has its values and those of any clocks, by column."""
    name, unit = table.names[column], table.units.get(column, "")
    values = loaded[column][: filled_length(loaded[column])]
    rate, start = _stated_timing(table, column, loaded, emg, emg_column)
    if rate is None:
        rate, share = emg.sampling_rate, len(values) / len(emg.values)
        rows_are_timed = column in table.clocks or any(table.declared.values())
        if len(values) > 1 and not SHORTER < share < 1 / SHORTER and not rows_are_timed:
            rate *= share
            text = (
                f"No rate is stated for '{table.groups.get(column, name)}'. It is taken to last "
                f"as long as the EMG, which gives {rate:.4g} Hz."
            )
            warnings += [] if text in warnings else [Notice(text, "assumed_rate")]
    first, every = _spacing(values)
    group = table.groups.get(column, "")
    kind = sensor_kind(f"{table.types.get(column, '')} {group} {name}", unit)
    values = values[first::every]
    return Channel(name, kind, unit, rate / every, values, start + first / rate, group)


def _stated_timing(
    table: Table, column: int, loaded: Mapping[int, np.ndarray], emg: Channel, emg_column: int
) -> tuple[float | None, float]:
    """The rate that the header or the column's own clock gives, and the seconds to its start."""
    rate, start = table.rates.get(column), 0.0
    clock, emg_clock = table.clocks.get(column), table.clocks.get(emg_column)
    if clock is not None and clock != emg_clock and clock in loaded:
        name, unit = table.names[clock], table.units.get(clock, "")
        rate = rate or clock_rate(loaded[clock], name, unit or "s")[0]
        if emg_clock is not None and emg_clock in loaded:
            ahead = float(loaded[clock][0] - loaded[emg_clock][0]) / (clock_unit(name, unit) or 1)
            start = ahead if np.isfinite(ahead) else 0.0
    elif rate and rate == table.rates.get(emg_column):
        rate = emg.sampling_rate  # which the user may have corrected
    return rate, start


def _spacing(values: np.ndarray) -> tuple[int, int]:
    """(first, step) of a slower sensor that fills every few rows; (0, 1) for any other."""
    if values.dtype.kind != "f" or not np.isnan(values[:2]).any():
        return 0, 1
    filled = np.flatnonzero(~np.isnan(values))
    every = int(np.gcd.reduce(np.diff(filled))) if len(filled) > 2 else 1
    return (int(filled[0]), every) if every > 1 else (0, 1)
