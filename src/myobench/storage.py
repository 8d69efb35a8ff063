"""The NetCDF files that pass between the stages. Plain `xarray.open_dataset` opens them."""

import math
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from myobench.errors import MyobenchError
from myobench.files import replacing, with_remedy

FORMAT_VERSION = 1
MOST_HELD_VALUES = 2**26


@dataclass(frozen=True)
class Streamed:
    """A Dataset whose one large variable comes in pieces, so that `save` never holds it whole.

    `pieces` gives each run of rows once, with the number of its first row; it can be used once.
    """

    rest: xr.Dataset
    name: str
    sizes: dict[str, int]  # by dimension
    dtype: np.dtype
    pieces: Iterable[tuple[int, np.ndarray]]
    attrs: dict[str, Any] = field(default_factory=dict)

    def gathered(self) -> xr.Dataset:
        values = np.empty(tuple(self.sizes.values()), self.dtype)
        self.pour_into(values)
        return self.rest.assign({self.name: (tuple(self.sizes), values, self.attrs)})

    def held(self) -> xr.Dataset:
        """As `gathered`, but a very large variable lies in a scratch file while it is in use."""
        if math.prod(self.sizes.values()) <= MOST_HELD_VALUES:
            return self.gathered()
        import h5netcdf

        scratch = tempfile.TemporaryFile()  # noqa: SIM115
        try:
            with h5netcdf.File(scratch, "w") as file:
                file.dimensions = self.sizes
                variable = file.create_variable(self.name, tuple(self.sizes), self.dtype)
                variable.attrs.update(self.attrs)
                self.pour_into(variable)
        except OSError as error:
            raise MyobenchError(
                f"cannot write {self.name} to {tempfile.gettempdir()}: {with_remedy(error)} "
                "TMPDIR chooses another folder."
            ) from error
        stored = xr.open_dataset(scratch, engine="h5netcdf", cache=False)
        return self.rest.assign({self.name: stored[self.name].variable})

    def pour_into(self, target: Any) -> None:
        for first, piece in self.pieces:
            target[first : first + len(piece)] = piece


def save(dataset: xr.Dataset | Streamed, path: Path) -> None:
    whole = dataset.rest if isinstance(dataset, Streamed) else dataset
    with replacing(path) as scratch:
        whole.assign_attrs(format_version=FORMAT_VERSION).to_netcdf(scratch, engine="h5netcdf")
        if isinstance(dataset, Streamed):
            _append(dataset, scratch)


def _append(streamed: Streamed, path: Path) -> None:
    import h5netcdf

    with h5netcdf.File(path, "a") as file:
        for dimension, size in streamed.sizes.items():
            if dimension not in file.dimensions:
                file.dimensions[dimension] = size
        variable = file.create_variable(streamed.name, tuple(streamed.sizes), streamed.dtype)
        variable.attrs.update(streamed.attrs)
        streamed.pour_into(variable)


def open_stored(path: Path) -> xr.Dataset:
    """Open lazily: arrays are read when, and as far as, they are indexed."""
    try:
        dataset = xr.open_dataset(
            path, engine="h5netcdf", decode_times=False, decode_timedelta=False, cache=False
        )
    except OSError as error:
        raise MyobenchError(f"{path} cannot be read ({error}). Delete it and run again.") from None
    if dataset.attrs.get("format_version", 0) > FORMAT_VERSION:
        raise MyobenchError(f"{path} was written by a newer myobench. Upgrade to open it.")
    if "from_capture" in dataset.coords and "cut" not in dataset.coords:  # of the first release
        return dataset.assign_coords(cut=("recording", np.full(dataset.sizes["recording"], "")))
    return dataset
