"""HDF5 files, among them MAT 7.3."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from myobench.readers import opensignals_hdf5
from myobench.readers.content import Capture
from myobench.readers.options import MAX_CHANNELS, ReadOptions
from myobench.readers.variables import from_file

MAX_VARIABLES = 10_000
MAX_CHARACTERS = 2**20
_NUMBERS = ("double", "single", "logical", "int", "uint")


@dataclass
class Stored:
    """An HDF5 array, read only in slices. MATLAB stores its arrays transposed."""

    dataset: Any
    flipped: bool

    @property
    def shape(self) -> tuple[int, ...]:
        return self.dataset.shape[:: -1 if self.flipped else 1]

    @property
    def dtype(self) -> np.dtype:
        return self.dataset.dtype

    @property
    def T(self) -> "Stored":
        return Stored(self.dataset, not self.flipped)

    def __getitem__(self, rows: slice) -> np.ndarray:
        return self.dataset[..., rows].T if self.flipped else self.dataset[rows]


def read_hdf5(path: Path, options: ReadOptions) -> Capture:
    import h5py

    variables: dict[str, Any] = {}
    objects: list[str] = []

    def visit(path: str, item: Any) -> None:
        name, kind = path.replace("/", "."), _class_of(item)
        if name.startswith("#") or any(name.startswith(f"{each}.") for each in objects):
            return
        is_plain = kind in ("", "struct", "cell", "char") or kind.startswith(_NUMBERS)
        if not is_plain or {"MATLAB_object_decode", "MATLAB_sparse"} & set(item.attrs):
            objects.append(name)
        # Links are not followed, and data kept in other files is not fetched.
        elif isinstance(item, h5py.Dataset) and _is_inside(item) and len(variables) < MAX_VARIABLES:
            if kind == "cell" and item.size <= MAX_CHANNELS:
                cells = [file[link] for link in item[()].ravel()]
                if all(map(_is_text, cells)):
                    variables[name] = np.array(["".join(_texts(cell)) for cell in cells])
                elif len(cells) == 1:
                    visit(path, cells[0])
            elif kind == "char":
                variables[name] = np.array(_texts(item))
            elif item.shape == () and item.dtype.kind in "iuf":
                variables[name] = np.asarray(item[()])
            elif kind != "cell" and item.shape:
                variables[name] = Stored(item, flipped=bool(kind))

    with path.open("rb") as raw:
        format = "mat" if raw.read(6) == b"MATLAB" else "hdf5"
    with h5py.File(path, "r") as file:
        if format == "hdf5" and opensignals_hdf5.devices(file):
            return opensignals_hdf5.read_opensignals(file, options)
        file.visititems(visit)
        return from_file(variables, format, options, objects)


def _class_of(item: Any) -> str:
    kind = item.attrs.get("MATLAB_class", b"")
    return kind.decode() if isinstance(kind, bytes) else str(kind)


def _is_text(cell: Any) -> bool:
    return _class_of(cell) == "char" or (not _class_of(cell) and cell.dtype == np.uint16)


def _is_inside(dataset: Any) -> bool:
    return not (dataset.external or dataset.is_virtual or dataset.attrs.get("MATLAB_empty"))


def _texts(dataset: Any) -> list[str]:
    """The rows of a matrix of characters."""
    if not _is_inside(dataset) or math.prod(dataset.shape) > MAX_CHARACTERS:
        return [""]
    return ["".join(map(chr, row)) for row in np.atleast_2d(dataset[()].T)]
