"""One capture as an array with names, and back."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from myobench.api.progress import warn
from myobench.errors import MyobenchError, in_python_terms, suggest
from myobench.readers.assembly import numbered
from myobench.readers.capture import read_capture
from myobench.readers.content import Capture
from myobench.readers.options import FrameLayout, ReadOptions, with_byte_order


def read(path: str | os.PathLike[str], rate: float | None = None, **reading: Any) -> xr.DataArray:
    """The EMG channels of one capture, with their values as recorded.

    Parameters
    ----------
    path
        A file of any format that `myobench inspect` reads.
    rate
        The sampling rate in Hz, if the file does not state it.
    **reading
        The reading flags of `myobench inspect`, such as `channels=["TA", "GM"]`,
        `label_column="gesture"` or `variable="emg"`.

    Returns
    -------
    xarray.DataArray
        Of shape (sample, channel). Along `sample` lie `time` in seconds and, if the file has
        labels, `movement`, and if it has pauses, `block`. Its attributes are
        `sampling_rate` (Hz), `units` and `format`.

    Examples
    --------
    >>> import myobench, pathlib
    >>> _ = pathlib.Path("trial.csv").write_text("TA,GM\\n3,-1\\n-2,4\\n5,0\\n")
    >>> capture = myobench.read("trial.csv", rate=1000)
    >>> capture.shape, capture.channel.values.tolist(), capture.sampling_rate
    ((3, 2), ['TA', 'GM'], 1000.0)
    """
    with in_python_terms():
        capture = read_capture(Path(path).expanduser(), read_options(rate=rate, **reading))
    for warning in capture.warnings:
        warn(f"{path}: {warning}")
    samples = len(capture.samples)
    coords: dict[str, Any] = {
        "channel": list(capture.channels),
        "time": ("sample", np.arange(samples) / capture.sampling_rate, {"units": "s"}),
    }
    if capture.events:
        movement = np.full(samples, "", object)
        for event in capture.events:
            movement[event.start : event.stop] = event.label
        coords["movement"] = ("sample", movement)
    attrs = {
        "sampling_rate": float(capture.sampling_rate),
        "units": capture.units or "arbitrary",
        "format": capture.format,
    }
    if capture.breaks:
        coords["block"] = ("sample", np.searchsorted(capture.breaks, np.arange(samples), "right"))
    # A copy, since the reader may have mapped the file itself.
    return xr.DataArray(np.array(capture.samples), coords, ("sample", "channel"), "emg", attrs)


def names(given: Any) -> tuple[str, ...] | None:
    """A list of names, or one text with commas between them."""
    if isinstance(given, str):
        given = [name.strip() for name in given.split(",")]
    return None if given is None else tuple(map(str, given))


def read_options(**reading: Any) -> ReadOptions:
    """The keywords are the commands' flags."""
    of_frame = {field.name: field.name for field in fields(FrameLayout)}
    of_frame["frame_channels"] = of_frame.pop("channels")
    known = [*(field.name for field in fields(ReadOptions)), *of_frame]
    for key in reading:
        if key not in known:
            raise MyobenchError(f"there is no argument '{key}'. {suggest(key, known)}")
    frame = {of_frame[key]: reading.pop(key) for key in of_frame if key in reading}
    reading["dtype"] = with_byte_order(reading.get("dtype"), frame.get("byte_order"))
    lists = {key: names(reading.get(key)) for key in ("channels", "target", "axes", "keep_columns")}
    return ReadOptions(**{"frame": FrameLayout(**frame), **reading, **lists})


def as_capture(signal: Any, rate: float | None, what: str) -> Capture:
    """An array, a data frame or what `read` gave. `rate` serves those that state none."""
    channels, attrs = None, getattr(signal, "attrs", {})
    if isinstance(signal, xr.DataArray) and "channel" in signal.coords:
        signal = signal.transpose(..., "channel") if "channel" in signal.dims else signal
        channels = names(np.atleast_1d(signal["channel"].values))
    elif isinstance(signal, pd.DataFrame) and all(isinstance(name, str) for name in signal):
        channels = names(signal.columns)
    try:
        samples = np.asarray(signal)
    except ValueError:
        raise MyobenchError(
            f"{what} has rows of unequal lengths. Give (sample, channel)."
        ) from None
    if samples.dtype.kind not in "iuf":
        raise MyobenchError(f"{what} holds {samples.dtype} values. Give real numbers alone.")
    samples = samples[:, None] if samples.ndim == 1 else samples
    if samples.ndim != 2 or not samples.size:
        raise MyobenchError(f"{what} has the shape {samples.shape}. Give (sample, channel).")
    if samples.shape[1] > len(samples):
        raise MyobenchError(
            f"{what} has the shape {samples.shape}: more channels than samples. Give "
            "(sample, channel); transpose it if the channels come first."
        )
    rate = attrs.get("sampling_rate", rate)
    if rate is None:
        raise MyobenchError(f"{what} states no sampling rate. Give rate=, in Hz.")
    positions = tuple(numbered(samples.shape[1]))
    units, blocks = attrs.get("units", ""), np.ravel(getattr(signal, "coords", {}).get("block", []))
    return Capture(
        samples,
        channels or positions,
        rate,
        named_channels=channels not in (None, positions),
        units="" if units == "arbitrary" else units,
        format="array",
        breaks=tuple((np.flatnonzero(np.diff(blocks)) + 1).tolist()),
    )
