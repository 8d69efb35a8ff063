"""What a user can tell the readers. Imports the standard library alone."""

import codecs
import math
import re
from dataclasses import dataclass, replace
from typing import Literal

from myobench.errors import MyobenchError, suggest

# An hour of 64 channels at 2 kHz is 0.46 billion values, or about 5 GB of text.
MAX_FILE_BYTES = 16 * 2**30
MAX_WORKBOOK_BYTES = 2 * 2**30  # unpacked
MAX_VALUES = 2**31
MAX_CHANNELS = 1024
DTYPES = r"(u?int(8|16|32)|float(32|64))(be)?"
AXES = ("trial", "channel", "sample", "movement", "subject", "session")
CLOCKS = ("first_sample", "time_column", "elapsed")


def _refused(option: str, problem: str) -> MyobenchError:
    return MyobenchError(f"{option} {problem}", kind="bad_option", option=option)


@dataclass(frozen=True)
class FrameLayout:
    """A serial frame: one value per channel, then a terminator. `None` means detect."""

    channels: int | None = None
    terminator: str | None = None  # hex digits, such as "0D0A"
    byte_order: Literal["big", "little"] = "big"
    signed: bool = False  # two's complement, extended to whole bytes
    bits: int = 12  # each value takes as many whole bytes as these need

    def __post_init__(self) -> None:
        if self.channels is not None and not 1 <= self.channels <= MAX_CHANNELS:
            raise MyobenchError(f"frame.channels must be 1 to {MAX_CHANNELS}, not {self.channels}.")
        if self.terminator is not None and not re.fullmatch(
            r"([0-9A-Fa-f]{2}){1,8}", self.terminator
        ):
            raise MyobenchError(
                f"frame.terminator must be 1 to 8 bytes in hex, such as '0D0A', "
                f"not {self.terminator!r}."
            )
        if self.byte_order not in ("big", "little"):
            raise MyobenchError(f"frame.byte_order is 'big' or 'little', not {self.byte_order!r}.")
        if not 2 <= self.bits <= 32:
            raise MyobenchError(f"frame.bits must be 2 to 32, not {self.bits}.")

    @property
    def value_bytes(self) -> int:
        return (self.bits + 7) // 8

    @property
    def limits(self) -> tuple[int, int]:
        """The lowest and the highest value."""
        low = -(2 ** (self.bits - 1)) if self.signed else 0
        return low, low + 2**self.bits - 1


def with_byte_order(dtype: str | None, byte_order: str | None) -> str | None:
    return f"{dtype.removesuffix('be')}be" if dtype and byte_order == "big" else dtype


@dataclass(frozen=True)
class ReadOptions:
    """Everything that a file may fail to say about itself. `None` means take it from the file."""

    rate: float | None = None  # Hz
    channels: tuple[str, ...] | None = None  # by name, in this order; by default the EMG ones
    frame: FrameLayout = FrameLayout()
    label_column: str | None = None  # the column that names each sample's movement
    variable: str | None = None  # the MAT or NPZ array, or the xlsx sheet
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    dtype: str | None = None  # of headerless binary, such as int16; int16be is big-endian
    skip_bytes: int = 0  # before its first value
    target: tuple[str, ...] | None = None  # columns or arrays to predict; never read as EMG
    samples_per_row: int | None = None  # where a row holds several samples of every channel
    axes: tuple[str, ...] | None = None  # of the array or table, from `AXES`
    label_lasts: Literal["next"] | float | None = None  # for markers of onsets; seconds
    events_clock: Literal["first_sample", "time_column", "elapsed"] | None = None
    keep_columns: tuple[str, ...] | None = None  # that describe each row, such as its subject

    def __post_init__(self) -> None:
        self._check_arrangement()
        self._check_labels()
        if self.rate is not None and not (math.isfinite(self.rate) and self.rate > 0):
            raise MyobenchError(f"rate must be a positive number of hertz, not {self.rate}.")
        if self.channels is not None and not 0 < len(self.channels) == len(set(self.channels)):
            raise MyobenchError("channels must list at least one name, and each name once.")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise MyobenchError(f"delimiter must be one character, not {self.delimiter!r}.")
        if self.dtype is not None and not re.fullmatch(DTYPES, self.dtype):
            raise MyobenchError(
                f"dtype {self.dtype!r} is unknown. Give int8, int16, int32, one of these with u "
                "before it, float32 or float64."
            )
        if self.skip_bytes < 0:
            raise MyobenchError(f"skip_bytes must be 0 or more, not {self.skip_bytes}.")
        if self.encoding is not None:
            try:
                "a".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError):
                raise MyobenchError(
                    f"encoding {self.encoding!r} is unknown. Try utf-8, utf-16 or cp1252."
                ) from None

    def _check_arrangement(self) -> None:
        if self.samples_per_row is not None and self.samples_per_row < 1:
            raise _refused("samples_per_row", f"must be 1 or more, not {self.samples_per_row}.")
        if self.axes is None:
            return
        for axis in self.axes:
            if axis not in AXES:
                raise _refused("axes", f"has no axis '{axis}'. {suggest(axis, AXES)}")
        if "sample" not in self.axes or len(set(self.axes)) < len(self.axes):
            raise _refused("axes", "must name each axis once, and one of them `sample`.")

    def _check_labels(self) -> None:
        lasts = self.label_lasts
        if lasts not in (None, "next") and (isinstance(lasts, str) or not 0 < lasts < math.inf):
            raise _refused("label_lasts", f"is 'next' or a number of seconds, not {lasts!r}.")
        if self.events_clock not in (None, *CLOCKS):
            raise _refused("events_clock", f"cannot be that. {suggest(self.events_clock, CLOCKS)}")
        if both := set(self.target or ()) & {*(self.channels or ()), self.label_column}:
            raise _refused("target", f"'{min(both)}' cannot also be a channel or the labels.")

    @property
    def rearranges(self) -> bool:
        """Whether a table's columns are other than its channels."""
        return bool(self.samples_per_row or self.axes not in (None, ("sample", "channel")))

    def rate_if_unstated(self) -> float | None:
        return self.rate

    def with_fallback(self, rate: float | None) -> "ReadOptions":
        """The same options, with a rate that serves only a file that states none."""
        return replace(_WithFallback(**vars(self)), fallback_rate=rate)


@dataclass(frozen=True)
class _WithFallback(ReadOptions):
    """Apart from `ReadOptions`, whose fields are all keys of params.yaml."""

    fallback_rate: float | None = None

    def rate_if_unstated(self) -> float | None:
        return self.rate or self.fallback_rate
