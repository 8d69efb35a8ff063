"""The features of channels that are not EMG, such as accelerometers."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from myobench.config.extraction import Sensors
from myobench.datasets.ragged import capture_spans
from myobench.errors import UnsupportedError, flag
from myobench.features.extraction import Column
from myobench.features.memory import SENSOR
from myobench.signal.filter_design import design
from myobench.signal.filtering import CausalFilter


def sensor_names(dataset: xr.Dataset, kinds: Sequence[str]) -> list[str]:
    """The data set's channels of these kinds, in its own order."""
    stored = dataset["other_kind"].values.tolist() if "other" in dataset else []
    for kind in (kind for kind in kinds if kind not in stored):
        raise UnsupportedError(
            f"the recipe reads {kind} channels, and the data set has stored none. Add {kind} to "
            f"the data set's {flag('inputs')}",
            kind="no_such_kind",
            option="inputs",
        )
    return dataset["other_channel"].values[np.isin(stored, kinds)].tolist()


def filtered_sensors(dataset: xr.Dataset, names: Sequence[str], settings: Sensors) -> np.ndarray:
    """(sample, channel) on the EMG's clock, after the sensors' own filters, capture by capture."""
    rate = dataset.attrs["sampling_rate"]
    settings.chain.check_rate(rate, 0, "sensors")
    sections = design(settings.chain, rate, 0)
    positions = list(map(dataset["other_channel"].values.tolist().index, names))
    values = dataset["other"].values[:, positions].astype(np.float32, copy=False)
    for start, stop in capture_spans(dataset) if len(sections) else ():
        values[start:stop] = CausalFilter(sections, False, len(names))(values[start:stop])
    return values


def sensor_columns(columns: Sequence[Column], names: Sequence[str]) -> tuple[Column, ...]:
    """A column's `channel` counts electrodes, so a sensor's name goes into its `part`."""
    return tuple(
        Column(
            SENSOR + feature, part if channel is None else f"{names[channel]} {part}".strip(), None
        )
        for feature, part, channel in columns
    )
