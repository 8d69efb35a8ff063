"""Named arrays, whatever file holds them: which is the EMG, and what the others say about it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from myobench.errors import MyobenchError, flag
from myobench.readers.arrangement import in_trials, likely_axes, unfolded
from myobench.readers.assembly import (
    NeedsOptionError,
    check_size,
    find_name,
    gather,
    numbered,
    row_slices,
    setting,
    take_columns,
    tidy,
)
from myobench.readers.columns import role, sensor_kind
from myobench.readers.content import Capture
from myobench.readers.formats import FORMATS
from myobench.readers.from_table import Column, as_column, to_capture
from myobench.readers.options import MAX_CHANNELS, ReadOptions
from myobench.readers.parts import end_to_end, is_pattern, matching, several_parts
from myobench.readers.table import Table, plain_table

_RATE = re.compile(r"(?i)fs|sf|sr|s?rate|s?freq(uency)?|fsamp\w*|sampl\w*(rate|freq\w*)(_?hz)?")
_NAMES = re.compile(
    r"(?i)(ch|chan|channel)_?(names|labels)|channels|labels|muscles|names|description"
)
_UNITS = re.compile(r"(?i)((ch|chan|channel)_?)?units?")
_CONTENT = re.compile(r"(?i)data|values|samples|signals?")
FEWEST_SAMPLES = 16  # of another sensor's array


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
        if known.variables and variables.keys() >= set(known.variables) and not options.axes:
            whole = {name: np.asarray(a[:] if a.shape else a) for name, a in variables.items()}
            return known.load()(whole, options)
    capture = from_variables(variables, format, options)
    return replace(capture, warnings=(*warnings, *capture.warnings))


def _is_small(array: Any) -> bool:
    return 0 < math.prod(array.shape) <= MAX_CHANNELS and not getattr(array, "external", None)


def _leaf(name: str) -> str:
    return name.rpartition(".")[2]


def _title(name: str) -> str:
    """What an array is called: 'emg' for 'session.emg', and for 'emg.data' too."""
    parent, _, leaf = name.rpartition(".")
    if parent and _CONTENT.fullmatch(leaf):
        return _leaf(parent)
    return f"{_leaf(parent)} {leaf}" if len(leaf) == 1 and role(_leaf(parent)) == "other" else leaf


def is_rate(name: str) -> bool:
    """Whether a variable or a column is named as a sampling rate is."""
    return _RATE.fullmatch(_leaf(name)) is not None


def _is_vector(array: Any) -> bool:
    return len(array.shape) in (1, 2) and max(array.shape) == math.prod(array.shape) > 1


def _pick(variables: dict[str, Any], options: ReadOptions) -> str | None:
    """The variable that holds the signal; None where each channel is a vector of its own."""
    if options.variable:
        names = list(variables)
        return names[find_name(options.variable, [tidy(name) for name in names], "variable")]
    spoken_for = {options.label_column, *(options.target or ()), *(options.keep_columns or ())}
    signals = {
        name: array
        for name, array in variables.items()
        if array.dtype.kind in "iufc"
        and math.prod(array.shape) > 1
        and not {name, _leaf(name), _title(name)} & spoken_for
        and not is_rate(name)
        and not _NAMES.fullmatch(_leaf(name))
        and role(_title(name)) in (("emg",) if _is_vector(array) else ("emg", "index"))
    }
    for is_emg in (lambda n: _title(n).lower() == "emg", lambda n: "emg" in n.lower().split(".")):
        signals = {name: array for name, array in signals.items() if is_emg(name)} or signals
    if len(signals) == 1:
        return next(iter(signals))
    if len({a.shape for a in signals.values()}) == 1 and all(map(_is_vector, signals.values())):
        return None
    listed = ", ".join(f"{n} {a.shape}" for n, a in list((signals or variables).items())[:20])
    # Arrays of trials by sample, one for each movement and channel.
    found = [re.fullmatch(r"(?i).+?([_-]?(?:ch|chan|channel)_?)\d+", name) for name in variables]
    joints = {match[1] for match in found if match}
    raise several_parts(
        f"Choose the array that holds the EMG with {setting('variable')}. "
        f"There are: {listed or '(none)'}.",
        f"{{movement}}{joints.pop()}{{channel}}" if len(joints) == 1 else None,
    )


def _from_parts(variables: dict[str, Any], format: str, options: ReadOptions) -> Capture:
    """With {channel} each array is (trial, sample); without, each is a whole signal."""
    found = matching(str(options.variable), [n for n, a in variables.items() if a.shape])
    facts = {n: a for n, a in variables.items() if is_rate(n) and _is_small(a)}
    facts |= {n: a for n, a in variables.items() if _NAMES.fullmatch(_leaf(n))}
    groups: dict[tuple[str, str], dict[str, Any]] = {}
    for name, fields in ((n, fields) for n, fields in found.items() if n not in facts):
        key = fields.get("movement", ""), fields.get("repetition", "")
        groups.setdefault(key, {})[fields.get("channel", "")] = variables[name]
    parts, plain = [], replace(options, variable=None)
    for (movement, _), channels in groups.items():
        if "" in channels:
            parts.append((movement, from_variables(facts | {"emg": channels[""]}, format, plain)))
            continue
        order = sorted(channels, key=lambda name: (len(name), name))
        arrays = [np.atleast_2d(channels[name][:]) for name in order]
        if len({array.shape for array in arrays}) > 1 or arrays[0].ndim > 2:
            raise MyobenchError(f"The arrays of '{movement}' are not (trial, sample), all alike.")
        trials = np.stack([a if a.shape[0] <= a.shape[1] else a.T for a in arrays], axis=-1)
        names = {"channels": np.array([f"ch{n}" if n.isdecimal() else n for n in order])}
        parts += [
            (movement, from_variables(names | facts | {"emg": t}, format, plain)) for t in trials
        ]
    return end_to_end(parts)


def from_variables(
    variables: dict[str, Any], format: str, options: ReadOptions, main: str | None = None
) -> Capture:
    """The capture in arrays by name. `main` is the EMG's, if the file can have no other."""
    if is_pattern(options.variable):
        return _from_parts(variables, format, options)
    main = main or _pick(variables, options)
    axes = () if options.samples_per_row else options.axes or ()
    if main and axes and (len(axes) > 2 or _is_stack(variables[main])):
        return _from_stack(variables, format, options, main)
    warnings: list[str] = []
    if main and axes == ("channel", "sample"):
        variables = variables | {main: variables[main].T}
        options = replace(options, axes=("sample", "channel"))
    matrix = None if main is None else _upright(variables[main], main, options, warnings)
    arrays = _Arrays(variables, main, matrix, options)
    table = arrays.table(format)
    table.warnings = warnings
    return to_capture(table, arrays.load, options, arrays.column)


def _is_stack(array: Any) -> bool:
    return sum(size > 1 for size in array.shape) > 2


def _from_stack(variables: dict[str, Any], format: str, options: ReadOptions, main: str) -> Capture:
    """Trials end to end. An array with a value for each trial gives it to all of its samples."""
    axes, whole = options.axes or (), np.asarray(variables[main][:])
    stack, numbers = unfolded(whole, axes)
    count, length, width = stack.shape
    flat: dict[str, Any] = {}
    for name, array in variables.items():
        if _is_vector(array) and max(array.shape) == count and not _describes(name, options):
            flat[name] = np.repeat(np.ravel(array[:]), length)
        elif len(array.shape) == whole.ndim and _is_stack(array) and name != main:
            own = unfolded(np.asarray(array[:]), axes)[0]
            flat |= (
                {name: own.reshape(count * length, -1)} if own.shape[:2] == (count, length) else {}
            )
        elif _describes(name, options):
            flat[name] = array
    flat[main] = stack.reshape(-1, width)
    kept = tuple(name for name in options.keep_columns or () if name not in numbers)
    plain = replace(options, axes=("sample", "channel"), keep_columns=kept)
    return in_trials(from_variables(flat, format, plain, main), length, numbers)


def _describes(name: str, options: ReadOptions) -> bool:
    """Whether a variable gives the rate, names or units of the channels."""
    is_fact = any(pattern.fullmatch(_leaf(name)) for pattern in (_RATE, _NAMES, _UNITS))
    return is_fact and options.label_column not in (name, _leaf(name))


@dataclass(frozen=True)
class _Source:
    """Where a column of the table lies."""

    variable: str
    array: Any  # (sample,) or (sample, column)
    column: int | None = None

    def read(self) -> np.ndarray:
        values = self.array[:]
        return np.ravel(values) if self.column is None else values[:, self.column]


class _Arrays:
    """A file's arrays as one table: the EMG's columns, then those of every other signal."""

    def __init__(
        self, variables: dict[str, Any], main: str | None, matrix: Any, options: ReadOptions
    ) -> None:
        self._variables, self._main, self._matrix, self._options = variables, main, matrix, options
        if matrix is None:
            vectors = [max(a.shape) for a in variables.values() if _is_vector(a)]
            self._length, self._width = max(vectors), 0
        else:
            self._length, self._width = matrix.shape[0], math.prod(matrix.shape[1:])
        self._sources = [source for name in variables for source in self._columns_of(name)]

    def _columns_of(self, name: str) -> list[_Source]:
        array, options = self._variables[name], self._options
        if name == self._main or len(array.shape) not in (1, 2):
            return []
        asked = {options.label_column, *(options.keep_columns or ()), *(options.target or ())}
        is_asked = bool({name, _leaf(name), _title(name)} & asked)
        length = max(array.shape)
        is_sensor = sensor_kind(name) != "other" or self._own_rate(name)
        is_signal = length == self._length > 1 or (is_sensor and length >= FEWEST_SAMPLES)
        if array.dtype.kind in "US":
            is_labels = _is_vector(array) and length == self._length
            return [_Source(name, array)] if is_labels and not _describes(name, options) else []
        if array.dtype.kind not in "iufb" or not (is_signal or is_asked):
            return []
        if _is_vector(array):
            return [_Source(name, array)]
        upright = array if array.shape[0] == length else array.T
        if upright.shape[1] > MAX_CHANNELS or options.rearranges:
            return []
        whole = np.asarray(upright[:])
        return [_Source(name, whole, column) for column in range(whole.shape[1])]

    def _rates(self) -> dict[str, list[float]]:
        return {
            name: np.ravel(array[:] if array.shape else array).astype(float).tolist()
            for name, array in self._variables.items()
            if is_rate(name) and array.dtype.kind in "iuf" and _is_small(array)
        }

    def _own_rate(self, name: str) -> float | None:
        """The rate that stands beside another sensor's array, as 'imu.fs' does."""
        if _are_siblings(name, self._main):
            return None
        own = (rates[0] for key, rates in self._rates().items() if _are_siblings(key, name))
        return next(own, None)

    def _words(self, pattern: re.Pattern[str], sizes: tuple[int, ...]) -> list[str]:
        """A word for each channel, from the first variable of such a name."""
        for name, array in self._variables.items():
            if array.dtype.kind == "U" and array.size in sizes and pattern.fullmatch(_leaf(name)):
                return [str(word).strip() for word in np.resize(array[...], self._width)]
        return []

    def table(self, format: str) -> Table:
        width, sources = self._width, dict(enumerate(self._sources, self._width))
        titles = {source.variable: _title(source.variable) for source in self._sources}
        if len(set(titles.values())) < len(titles):
            titles = {name: name for name in titles}
        header = self._words(_NAMES, (width,))
        names = (header if any(header) else numbered(width)) + [
            titles[each.variable] + ("" if each.column is None else f" {each.column + 1}")
            for each in self._sources
        ]
        text = [i for i, source in sources.items() if source.array.dtype.kind in "US"]
        table = plain_table(format, names, units=self._words(_UNITS, (1, width)), text=text)
        table.named = self._main is None or any(header)
        table.named_too = set(sources)
        table.groups = {i: titles[s.variable] for i, s in sources.items() if s.column is not None}
        whole = {i for i, each in sources.items() if max(each.array.shape) == self._length}
        plain = range(width) if width else whole - table.groups.keys()
        table.emg = [i for i in table.emg if i in plain]
        table.others = [i for i in table.others if i in plain]
        check_size(self._length, 1 if self._options.rearranges else len(table.emg))
        rows = {*range(width), *whole}
        table.clocks = {i: at for i, at in table.clocks.items() if {i, at} <= rows}
        for name, rates in self._rates().items():
            if len(rates) == width > 1:
                table.rates = dict(enumerate(rates))
            elif len(set(rates)) == 1 and (table.rate is None or _are_siblings(name, self._main)):
                table.rate = rates[0]
        own = {i: self._own_rate(each.variable) for i, each in sources.items() if i not in whole}
        table.rates |= {i: rate for i, rate in own.items() if rate}
        return table

    def column(self, position: int) -> Column:
        if position >= self._width:
            return as_column(self._sources[position - self._width].read())
        slices = row_slices(self._length, self._width)
        return np.concatenate([self._rows(rows)[:, position] for rows in slices]), None

    def _rows(self, rows: slice) -> np.ndarray:
        return self._matrix[rows].reshape(-1, self._width)

    def load(self, columns: list[int], label: int | None) -> Column:
        own = [i for i in columns if i < self._width]
        extra = {i: self.column(i) for i in columns[len(own) :]}
        for i, (values, _) in extra.items():
            if len(values) != self._length:
                raise MyobenchError(
                    f"'{self._sources[i - self._width].variable}' has {len(values)} values, but "
                    f"the EMG has {self._length} samples. Give an array with one for each sample."
                )
        if isinstance(self._matrix, np.ndarray) and not extra and self._matrix.dtype.isnative:
            return take_columns(self._rows(slice(None)), own), None

        def block(rows: slice) -> np.ndarray:
            parts = [self._rows(rows)[:, own]] if own else []
            values = np.column_stack([*parts, *(vector[rows] for vector, _ in extra.values())])
            return values.astype(values.dtype.newbyteorder("="), copy=False)

        values = gather(map(block, row_slices(self._length, self._width + len(extra))))
        return values, extra[label][1] if label in extra else None


def _are_siblings(name: str, other: str | None) -> bool:
    return name.rpartition(".")[0] == (other or "").rpartition(".")[0]


def _upright(array: Any, name: str, options: ReadOptions, warnings: list[str]) -> Any:
    """The array with samples along its first axis: the longer one, unless the options tell."""
    if len(array.shape) > 2 and not _is_stack(array):
        array = np.asarray(array[:]).squeeze()
    shape = array.shape
    if array.dtype.kind in "iuf" and len(shape) > 2:
        axes = likely_axes(shape)
        raise NeedsOptionError(
            f"'{name}' has the shape {shape}. Say what its axes are, in order, as in "
            f"{flag('axes', ','.join(axes or ('movement', 'trial', 'channel', 'sample')))}.",
            kind="arrangement",
            option="axes",
            value=axes,
        )
    if array.dtype.kind not in "iuf" or not shape:
        raise MyobenchError(
            f"'{name}' is {array.dtype.name} of shape {shape}, not real numbers by sample and "
            "channel. Name the array that holds the EMG."
        )
    if not math.prod(shape):
        raise MyobenchError("The file holds no samples.")
    if len(shape) == 2 and shape[0] < shape[1] and not (options.axes or options.samples_per_row):
        array = array.T
        if shape[0] > 1 and shape[1] <= MAX_CHANNELS:
            warnings.append(f"The array of shape {shape} is taken as {shape[0]} channels in rows.")
    check_size(array.shape[0], 1 if options.rearranges else math.prod(array.shape[1:]))
    return array
