"""Steps that all readers share: naming and choosing channels, the rate, limits and storage."""

import math
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import IO

import numpy as np

from myobench.errors import MyobenchError, flag, for_caller, suggest
from myobench.readers.options import MAX_CHANNELS, MAX_VALUES, ReadOptions

IN_MEMORY_BYTES = 2**27
BLOCK_VALUES = 2**21


class NoRateError(MyobenchError):
    """Neither the file nor the user states the sampling rate."""

    def __init__(self, *args: object, kind: str = "no_rate", option: str = "rate") -> None:
        super().__init__(*args, kind=kind, option=option)


class NeedsOptionError(MyobenchError):
    """The file cannot be read without `option`. `value` is the likeliest setting, if any is."""

    def __init__(
        self, *args: object, kind: str = "ambiguous", option: str = "", value: object = None
    ) -> None:
        super().__init__(*args, kind=kind, option=option)
        self.value = value


def setting(option: str) -> str:
    """An option of the readers, with the place where a study keeps it."""
    return for_caller(command=f"{flag(option)} ({option} in params.yaml)", python=flag(option))


def tidy(name: str) -> str:
    """A name without control characters, stray spaces or decomposed accents."""
    name = "".join(c if c.isprintable() else " " for c in name)
    return unicodedata.normalize("NFC", " ".join(name.split()))


def numbered(count: int) -> list[str]:
    return [f"ch{number}" for number in range(1, count + 1)]


def unique_names(names: Iterable[str]) -> list[str]:
    """Fill in blank names and number repeated ones."""
    result: dict[str, None] = {}
    copies: Counter[str] = Counter()
    for position, name in enumerate(names, 1):
        name = stem = tidy(name) or f"ch{position}"
        while name in result:
            copies[stem] += 1
            name = f"{stem} ({copies[stem] + 1})"
        result[name] = None
    return list(result)


def find_name(name: str, names: Sequence[str], what: str = "channel") -> int:
    if tidy(name) not in names:
        raise MyobenchError(
            f"There is no {what} '{name}'. {suggest(name, names)}", kind="unknown_name"
        )
    return names.index(tidy(name))


def choose(names: Sequence[str], emg: Iterable[int], options: ReadOptions) -> list[int]:
    """The positions of the channels to read: those asked for, or else the EMG ones."""
    chosen = [find_name(name, names) for name in options.channels or ()] or list(emg)
    if not chosen:
        raise MyobenchError(
            f"No channel is recognisable as EMG. Name the ones to read with {setting('channels')}"
            f", from: {', '.join(names[:40]) or '(none)'}.",
            kind="no_emg",
            option="channels",
        )
    check_size(0, len(chosen))
    return chosen


def check_size(samples: int, channels: int) -> None:
    if channels > MAX_CHANNELS:
        raise NeedsOptionError(
            f"{channels} channels are over the limit of {MAX_CHANNELS}. If each row is a trial, "
            f"give {flag('axes', 'trial,sample')}; if a channel, {flag('axes', 'channel,sample')}.",
            kind="arrangement",
            option="axes",
            value=("trial", "sample"),
        )
    if samples * channels > MAX_VALUES:
        raise MyobenchError(
            f"{samples} samples of {channels} channels are over the limit of {MAX_VALUES} values. "
            "Split the capture."
        )


def settle_rate(stated: float | None, options: ReadOptions, warnings: list[str]) -> float:
    """The user's rate if given, else the file's; a contradiction is added to `warnings`."""
    if stated is not None and not (math.isfinite(stated) and stated > 0):
        stated = None
    if options.rate is None:
        stated = stated or options.rate_if_unstated()
        if stated is None:
            remedy = for_caller(
                command="Pass --rate HZ, or set rate in params.yaml.", python="Pass rate=, in Hz."
            )
            raise NoRateError(f"No sampling rate is in the file or given. {remedy}")
        return float(stated)
    if stated is not None and not math.isclose(stated, options.rate, rel_tol=1e-3):
        warnings.append(
            f"The file's sampling rate is {stated:g} Hz, but {options.rate:g} Hz was given "
            "and is used."
        )
    return float(options.rate)


def common_rate(rates: Sequence[float | None], names: Sequence[str]) -> float | None:
    known = {rate: name for rate, name in zip(rates, names, strict=True) if rate}
    if known and not math.isclose(min(known), max(known), rel_tol=1e-5):
        listed = ", ".join(f"'{name}' at {rate:g} Hz" for rate, name in known.items())
        raise MyobenchError(
            f"The channels differ in sampling rate ({listed}). Choose channels of one rate "
            f"with {setting('channels')}.",
            kind="unlike_rates",
            option="channels",
        )
    return next(iter(known), None)


def common_unit(units: Iterable[str], warnings: list[str]) -> str:
    distinct = sorted({tidy(unit) for unit in units} - {""})
    if len(distinct) > 1:
        warnings.append(f"The channels differ in unit ({', '.join(distinct)}); none is converted.")
    return distinct[0] if len(distinct) == 1 else ""


def row_slices(samples: int, channels: int) -> list[slice]:
    """Slices that walk a long capture in pieces of modest size."""
    step = max(1, BLOCK_VALUES // max(1, channels))
    return [slice(start, min(start + step, samples)) for start in range(0, samples, step)]


def gather(blocks: Iterable[np.ndarray]) -> np.ndarray:
    """Join blocks of rows. A long capture goes to a nameless scratch file, mapped into memory."""
    held: list[np.ndarray] = []
    scratch: IO[bytes] | None = None
    rows = 0
    try:
        for block in filter(len, blocks):
            rows += len(block)
            width, dtype = block.shape[1], block.dtype
            check_size(rows, min(width, MAX_CHANNELS))
            held.append(block)
            if rows * width * dtype.itemsize > IN_MEMORY_BYTES:
                scratch = scratch or tempfile.TemporaryFile()  # noqa: SIM115 (closed below)
                while held:
                    scratch.write(np.ascontiguousarray(held.pop(0)).data)
        if not rows:
            raise MyobenchError("The file holds no samples.")
        if scratch is None:
            return held[0] if len(held) == 1 else np.concatenate(held)
        scratch.flush()
        return np.memmap(scratch, dtype, "r", shape=(rows, width))
    finally:
        if scratch:
            scratch.close()


def take_columns(values: np.ndarray, columns: Sequence[int]) -> np.ndarray:
    """Some columns of a table, without a copy where they are neighbours."""
    if list(columns) == list(range(columns[0], columns[0] + len(columns))):
        return values[:, columns[0] : columns[0] + len(columns)]
    return gather(values[rows][:, columns] for rows in row_slices(*values.shape))
