"""Files of arrays: NPY, NPZ, and MAT in its old and its HDF5 form."""

import math
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.assembly import (
    check_size,
    find_name,
    gather,
    numbered,
    row_slices,
    take_columns,
    tidy,
    unique_names,
)
from myobench.readers.columns import role
from myobench.readers.content import Capture
from myobench.readers.formats import FORMATS
from myobench.readers.options import MAX_CHANNELS, MAX_FILE_BYTES, MAX_VALUES, ReadOptions
from myobench.readers.parts import end_to_end, is_pattern, matching, several_parts
from myobench.readers.table import plain_table, to_recording

_RATE = re.compile(r"(?i)fs|sf|sr|s?rate|s?freq(uency)?|fsamp\w*|sampl\w*(rate|freq\w*)(_?hz)?")
_NAMES = re.compile(
    r"(?i)(ch|chan|channel)_?(names|labels)|channels|labels|muscles|names|description"
)
_UNITS = re.compile(r"(?i)((ch|chan|channel)_?)?units?")
_MAX_DEPTH = 6


def read_npy(path: Path, options: ReadOptions) -> Capture:
    with path.open("rb") as file:
        _check_npy_header(file)
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    if array.dtype.names:
        return _from_variables({n: array[n] for n in array.dtype.names}, "npy", options)
    return _from_variables({"array": array}, "npy", options, "array")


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
            "Split the recording."
        )


def read_npz(path: Path, options: ReadOptions) -> Capture:
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            with archive.open(name) as member:
                _check_npy_header(member)
    with np.load(path, allow_pickle=False) as arrays:
        return _from_variables(dict(arrays), "npz", options)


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


def refuse_objects(objects: Sequence[str], variables: dict[str, Any]) -> list[str]:
    """MATLAB's objects hold only reference numbers. Gives a warning if there is more to read."""
    if not objects:
        return []
    problem = (
        f"MATLAB objects such as tables cannot be read outside MATLAB: {', '.join(objects[:8])}. "
        "Save them with writetable, or as plain arrays with table2array."
    )
    if not any(a.dtype.kind in "iuf" and math.prod(a.shape) > 16 for a in variables.values()):
        raise MyobenchError(problem)
    return [problem]


def from_file(
    variables: dict[str, Any], format: str, options: ReadOptions, objects: Sequence[str] = ()
) -> Capture:
    """The arrays of a MAT or HDF5 file, which may be a maker's export."""
    warnings = refuse_objects(objects, variables)
    for known in FORMATS:
        if known.variables and variables.keys() >= set(known.variables):
            whole = {name: np.asarray(a[:] if a.shape else a) for name, a in variables.items()}
            return known.load()(whole, options)
    recording = _from_variables(variables, format, options)
    return replace(recording, warnings=(*warnings, *recording.warnings))


def _is_small(array: Any) -> bool:
    return 0 < math.prod(array.shape) <= MAX_CHANNELS and not getattr(array, "external", None)


def _leaf(name: str) -> str:
    return name.rpartition(".")[2]


def _is_vector(array: Any) -> bool:
    return len(array.shape) in (1, 2) and max(array.shape) == math.prod(array.shape) > 1


def _pick(variables: dict[str, Any], options: ReadOptions) -> str | None:
    """The variable that holds the signal; None where each channel is a vector of its own."""
    if options.variable:
        names = list(variables)
        return names[find_name(options.variable, [tidy(name) for name in names], "variable")]
    signals = {
        name: array
        for name, array in variables.items()
        if array.dtype.kind in "iufc"
        and math.prod(array.shape) > 1
        and not _RATE.fullmatch(_leaf(name))
        and not _NAMES.fullmatch(_leaf(name))
        and (role(_leaf(name)) == "emg" or (not _is_vector(array) and role(_leaf(name)) == "index"))
    }
    signals = {n: a for n, a in signals.items() if _leaf(n).lower() == "emg"} or signals
    if len(signals) == 1:
        return next(iter(signals))
    if len({a.shape for a in signals.values()}) == 1 and all(map(_is_vector, signals.values())):
        return None
    listed = ", ".join(f"{n} {a.shape}" for n, a in list((signals or variables).items())[:20])
    # Arrays of trials by sample, one for each movement and channel.
    found = [re.fullmatch(r"(?i).+?([_-]?(?:ch|chan|channel)_?)\d+", name) for name in variables]
    joints = {match[1] for match in found if match}
    raise several_parts(
        "Choose the array that holds the EMG with --variable (variable in params.yaml). "
        f"There are: {listed or '(none)'}.",
        f"{{movement}}{joints.pop()}{{channel}}" if len(joints) == 1 else None,
    )


def _from_parts(variables: dict[str, Any], format: str, options: ReadOptions) -> Capture:
    """With {channel} each array is (trial, sample); without, each is a whole recording."""
    found = matching(str(options.variable), [n for n, a in variables.items() if a.shape])
    facts = {n: a for n, a in variables.items() if _RATE.fullmatch(_leaf(n)) and _is_small(a)}
    facts |= {n: a for n, a in variables.items() if _NAMES.fullmatch(_leaf(n))}
    groups: dict[tuple[str, str], dict[str, Any]] = {}
    for name, fields in ((n, fields) for n, fields in found.items() if n not in facts):
        key = fields.get("movement", ""), fields.get("repetition", "")
        groups.setdefault(key, {})[fields.get("channel", "")] = variables[name]
    parts, plain = [], replace(options, variable=None)
    for (movement, _), channels in groups.items():
        if "" in channels:
            parts.append((movement, _from_variables(facts | {"emg": channels[""]}, format, plain)))
            continue
        order = sorted(channels, key=lambda name: (len(name), name))
        arrays = [np.atleast_2d(channels[name][:]) for name in order]
        if len({array.shape for array in arrays}) > 1 or arrays[0].ndim > 2:
            raise MyobenchError(f"The arrays of '{movement}' are not (trial, sample), all alike.")
        trials = np.stack([a if a.shape[0] <= a.shape[1] else a.T for a in arrays], axis=-1)
        names = {"channels": np.array([f"ch{n}" if n.isdecimal() else n for n in order])}
        parts += [
            (movement, _from_variables(names | facts | {"emg": t}, format, plain)) for t in trials
        ]
    return end_to_end(parts)


def _from_variables(
    variables: dict[str, Any], format: str, options: ReadOptions, main: str | None = None
) -> Capture:
    if is_pattern(options.variable):
        return _from_parts(variables, format, options)
    main = main or _pick(variables, options)
    warnings: list[str] = []
    matrix: Any = None
    header: list[str] = []
    if main is None:
        length = max(max(a.shape) for a in variables.values() if _is_vector(a))
    else:
        matrix = _upright(variables[main], main, warnings)
        length, width = matrix.shape[0], math.prod(matrix.shape[1:])
        header = next(
            (
                [str(word).strip() for word in array[...].ravel()]
                for name, array in variables.items()
                if array.dtype.kind == "U" and array.size == width and _NAMES.fullmatch(_leaf(name))
            ),
            [""] * width,
        )
    width = len(header)
    # Vectors as long as the signal are further columns: time, labels, or the channels themselves.
    vectors = {
        name: array
        for name, array in variables.items()
        if name != main and _is_vector(array) and max(array.shape) == length
        if array.dtype.kind in "iufb" or (array.dtype.kind == "U" and name == options.label_column)
    }
    check_size(length, width or len(vectors))
    leaves = [_leaf(name) for name in vectors]
    leaves = leaves if len(set(leaves)) == len(leaves) else list(vectors)
    units = [
        [str(unit).strip() for unit in np.resize(array[...], width)]
        for name, array in variables.items()
        if array.dtype.kind == "U" and array.size in (1, width) and _UNITS.fullmatch(_leaf(name))
    ]
    names = [*(header if any(header) else numbered(width)), *leaves]
    table = plain_table(format, names, units=units[0] if units else ())
    table.warnings, table.named = warnings, main is None or any(header)
    if main is not None:
        table.emg = [i for i in table.emg if i < width]
        table.others = [i for i in table.others if i < width]
    table.names = unique_names(table.names)
    for name, array in variables.items():
        if _RATE.fullmatch(_leaf(name)) and array.dtype.kind in "iuf" and _is_small(array):
            rates = np.ravel(array[:] if array.shape else array).astype(float).tolist()
            if len(rates) == width > 1:
                table.rates = dict(enumerate(rates))
            elif len(set(rates)) == 1 and (table.rate is None or _are_siblings(name, main)):
                table.rate = rates[0]

    def load(columns: list[int], label: int | None) -> tuple[np.ndarray, Sequence[str] | None]:
        own, words = [i for i in columns if i < width], None
        extra = [np.ravel(list(vectors.values())[i - width][:]) for i in columns[len(own) :]]
        for at, vector in enumerate(extra):
            if vector.dtype.kind == "U":
                distinct, extra[at] = np.unique(vector, return_inverse=True)
                words = distinct.tolist()
        if isinstance(matrix, np.ndarray) and not extra and matrix.dtype.isnative:
            return take_columns(matrix.reshape(length, width), own), None

        def block(rows: slice) -> np.ndarray:
            parts = [matrix[rows].reshape(-1, width)[:, own]] if own else []
            values = np.column_stack([*parts, *(vector[rows] for vector in extra)])
            return values.astype(values.dtype.newbyteorder("="), copy=False)

        return gather(map(block, row_slices(length, width + len(extra)))), words

    return to_recording(table, load, options)


def _are_siblings(name: str, other: str | None) -> bool:
    return name.rpartition(".")[0] == (other or "").rpartition(".")[0]


def _upright(array: Any, name: str, warnings: list[str]) -> Any:
    """The array with samples along its first axis, taken to be the longer one."""
    if isinstance(array, np.ndarray) and array.ndim > 2:
        array = array.squeeze()
    shape = array.shape
    if array.dtype.kind not in "iuf" or len(shape) not in (1, 2):
        raise MyobenchError(
            f"'{name}' is {array.dtype.name} of shape {shape}, not real numbers by sample and "
            "channel. Save one two-dimensional array for each recording."
        )
    if not math.prod(shape):
        raise MyobenchError("The file holds no samples.")
    if len(shape) == 2 and shape[0] < shape[1]:
        array = array.T
        if shape[0] > 1 and shape[1] <= MAX_CHANNELS:
            warnings.append(f"The array of shape {shape} is taken as {shape[0]} channels in rows.")
    check_size(array.shape[0], math.prod(array.shape[1:]))
    return array


def read_hdf5(path: Path, options: ReadOptions) -> Capture:
    from myobench.readers import hdf5  # which builds on this file

    return hdf5.read_hdf5(path, options)
