"""Numbers with no header and no frames, channel after channel in each sample."""

from pathlib import Path

import numpy as np

from myobench.errors import MyobenchError, flag, for_caller
from myobench.readers.assembly import check_size, gather, numbered, row_slices
from myobench.readers.content import Capture
from myobench.readers.from_table import from_matrix
from myobench.readers.options import ReadOptions
from myobench.readers.table import plain_table

MOST_GUESSED_CHANNELS = 64
_TRIED = ("int16", "uint16", "float32", "int32", "float64")


def _type(name: str) -> np.dtype:
    return np.dtype(name.removesuffix("be")).newbyteorder(">" if name.endswith("be") else "<")


def read_binary(path: Path, options: ReadOptions) -> Capture:
    dtype, width = _type(str(options.dtype)), options.frame.channels
    if width is None:
        raise MyobenchError(
            f"With {flag('dtype')}, give the number of channels too, as {flag('frame_channels')}.",
            kind="ambiguous",
            option="frame_channels",
        )
    size = path.stat().st_size - options.skip_bytes
    length, extra = divmod(size, width * dtype.itemsize)
    if extra or length <= 0:
        raise MyobenchError(
            f"Its {size} bytes are no whole number of samples of {width} {options.dtype} values. "
            f"Correct {flag('dtype')}, {flag('frame_channels')} or {flag('skip_bytes')}, "
            "or copy the file again."
        )
    check_size(length, width)
    values = np.memmap(path, dtype, "r", options.skip_bytes, (length, width))
    table = plain_table("binary", numbered(width))
    table.named = False
    first = np.asarray(values[:4096])
    if _bits(first.view(dtype.newbyteorder())) < _bits(first) - 1 / dtype.itemsize:
        table.warnings.append(f"The values look like noise. Try the other {flag('byte_order')}.")
    native = dtype.newbyteorder("=")
    whole = gather(values[rows].astype(native) for rows in row_slices(length, width))
    return from_matrix(table, whole, options)


def _bits(values: np.ndarray) -> float:
    """About how many bits of each byte it takes to tell a (sample, channel) value from the last."""
    if len(values) < 8:
        return np.inf
    with np.errstate(all="ignore"):
        steps = np.abs(np.diff(values.astype(float), axis=0)).mean(axis=0)
        finest = np.median(np.spacing(np.abs(values))) if values.dtype.kind == "f" else 1
        bits = np.log2(1 + steps / finest).mean() / values.dtype.itemsize
    return float(bits) if np.isfinite(bits) else np.inf


def likely_flags(head: bytes, size: int) -> str:
    """A sentence with the flags under which the bytes look most like a signal."""

    def bits(name: str, width: int) -> float:
        row = width * _type(name).itemsize
        rows = np.frombuffer(head[: len(head) // row * row], _type(name)).reshape(-1, width)
        return np.inf if size % row else _bits(rows)

    name = min((*_TRIED, *(f"{each}be" for each in _TRIED)), key=lambda each: bits(each, 1))
    costs = {width: bits(name, width) for width in range(1, MOST_GUESSED_CHANNELS + 1)}
    width = next(width for width, cost in costs.items() if cost <= min(costs.values()) + 0.2)
    width = max(width, 2)  # channels that are alike cannot be counted; this is an example then
    order, name = ("big", name[:-2]) if name.endswith("be") else ("little", name)
    flags = (flag("dtype", name), flag("byte_order", order), flag("frame_channels", width))
    return (
        f"If it is bare numbers, describe them. For {width} channels of {order}-endian {name}, "
        f"give: {for_caller(command=' ', python=', ').join(flags)}"
    )
