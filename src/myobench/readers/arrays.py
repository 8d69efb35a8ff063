"""Files of arrays: NPY, NPZ, and MAT before its HDF5 form."""

import math
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.content import Capture
from myobench.readers.options import MAX_FILE_BYTES, MAX_VALUES, ReadOptions
from myobench.readers.variables import from_file, from_variables

_MAX_DEPTH = 6


def read_npy(path: Path, options: ReadOptions) -> Capture:
    with path.open("rb") as file:
        _check_npy_header(file)
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    if array.dtype.names:
        return from_variables({n: array[n] for n in array.dtype.names}, "npy", options)
    return from_variables({"array": array}, "npy", options, "array")


def _check_npy_header(file: Any) -> None:
    npy = np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise MyobenchError("It holds pickled objects, which are never loaded. Save plain numbers.")
    _check_declared(shape, dtype.itemsize)


def _check_declared(shape: Sequence[int], item_bytes: int = 1) -> None:
    if math.prod(shape) > MAX_VALUES or math.prod(shape) * item_bytes > MAX_FILE_BYTES:
        raise MyobenchError(
            f"An array of shape {tuple(shape)} is over the limit of {MAX_VALUES} values. "
            "Split the capture."
        )


def read_npz(path: Path, options: ReadOptions) -> Capture:
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            with archive.open(name) as member:
                _check_npy_header(member)
    with np.load(path, allow_pickle=False) as arrays:
        return from_variables(dict(arrays), "npz", options)


def read_mat(path: Path, options: ReadOptions) -> Capture:
    from scipy.io import loadmat, whosmat

    with path.open("rb") as file:
        with suppress(TypeError):  # which is how `whosmat` takes an object
            for _, shape, _ in whosmat(file):
                _check_declared(shape)
        content = loadmat(file, simplify_cells=True)
    variables = dict(_flatten(content, "", 0))
    # SciPy gives an object as a record of its name, its class and its reference numbers.
    opaque = [name for name, array in variables.items() if array.dtype.names]
    objects = ["a table or other object"] if opaque or "__function_workspace__" in content else []
    return from_file(
        {n: a for n, a in variables.items() if n not in opaque}, "mat", options, objects
    )


def _flatten(value: Any, name: str, depth: int) -> Iterator[tuple[str, np.ndarray]]:
    """Arrays by their path through structs and cells, such as 'session.emg'."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = list(value.ravel())
    if isinstance(value, list) and value and all(isinstance(item, str) for item in value):
        yield name, np.array(value)
    elif isinstance(value, dict | list):
        if isinstance(value, dict) and {"s0", "s1", "arr"} <= value.keys():
            return  # an object inside a struct
        items = value.items() if isinstance(value, dict) else enumerate(value, 1)
        for key, item in items if depth < _MAX_DEPTH else ():
            if not str(key).startswith("__"):
                yield from _flatten(item, f"{name}.{key}".lstrip("."), depth + 1)
    elif isinstance(value, np.ndarray | np.generic | int | float | str):
        yield name, np.asarray(value)
