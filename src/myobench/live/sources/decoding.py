"""Samples from a live stream of bytes: raw frames, frames as hex text, or delimited lines."""

import codecs
from dataclasses import replace

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.assembly import choose, numbered
from myobench.readers.columns import clock_rate
from myobench.readers.frames import FrameDecoder
from myobench.readers.layout import is_row
from myobench.readers.lines import LineDecoder, is_monitor_log
from myobench.readers.options import ReadOptions
from myobench.readers.serial import _title_lines, is_hex
from myobench.readers.text import text_encoding

# The kind of stream is judged on heads of these lengths, so chunking cannot change the verdict.
HEADS = (256, 1024, 4096, 8192)
CERTAIN_ROWS = 8
CLOCK_ROWS = 32


def _is_data(line: str) -> bool:
    """A row of numbers, as against a line of a banner that happens to hold one."""
    return is_row(line) and sum(map(str.isdigit, line)) > sum(map(str.isalpha, line))


class ByteDecoder:
    """`feed` and `finish` return (sample, channel) values, often none.

    The attributes that describe the stream are set when the first values come.

    Attributes
    ----------
    channels, emg
        The names of the columns, and how many of the first are EMG.
    clock, ticks
        The name of a clock or counter among the lines, and its values in the last rows returned.
    headers
        How many header lines have come among the rows.
    """

    def __init__(self, options: ReadOptions) -> None:
        self.channels: tuple[str, ...] = ()
        self.kind = self.units = self.clock = ""
        self.emg = self.headers = 0
        self.limits: tuple[float, float] | None = None
        self.stated_rate: float | None = None
        self.ticks: np.ndarray | None = None
        self.warnings: list[str] = []
        self._options, self._head = options, b""
        self._decoder: FrameDecoder | LineDecoder | None = None
        self._text: codecs.IncrementalDecoder | None = None
        self._columns: list[int] = []

    @property
    def damaged(self) -> int:
        """Frames or lines left out so far."""
        return self._decoder.damaged - self.headers if self._decoder else 0

    def feed(self, chunk: bytes, final: bool = False) -> np.ndarray:
        if self._decoder is None:
            seen, self._head = len(self._head), self._head + chunk
            sizes = [size for size in HEADS if seen < size <= len(self._head)]
            for size in [*sizes, HEADS[-1]] if final else sizes:
                if self._decoder is None:
                    self._begin(size)
            if self._decoder is None:
                return np.empty((0, 0))
            chunk, self._head = self._head, b""
        elif self._text:
            chunk = self._text.decode(chunk).encode()
        if isinstance(self._decoder, LineDecoder):
            return self._rows(self._decoder, chunk + b"\n" if final else chunk, final)
        return self._frames(self._decoder, chunk, final)

    def finish(self) -> np.ndarray:
        if self._decoder is None and not self._head.strip():
            raise MyobenchError("the stream ended before any sample came.")
        return self.feed(b"", final=True)

    def clock_rate(self) -> float | None:
        """The rate that a steady time column shows in the rows last returned, roughly."""
        if not isinstance(self._decoder, LineDecoder) or self.ticks is None:
            return None
        table = self._decoder.table
        for column in (i for i in table.clocks.values() if table.names[i] == self.clock):
            times = self.ticks[:CLOCK_ROWS]
            rate, steady, _ = clock_rate(times, self.clock, table.units.get(column, ""))
            return rate if steady else None
        return None

    def _frames(self, decoder: FrameDecoder, chunk: bytes, final: bool) -> np.ndarray:
        values = decoder.feed(chunk)
        if final:
            last = decoder.finish()
            values = np.concatenate([values, last]) if len(values) else last
        if len(values) and not self.channels:
            names = numbered(values.shape[1])
            self._columns = choose(names, range(len(names)), self._options)
            self.channels, self.emg = tuple(names[i] for i in self._columns), len(self._columns)
            self.units, self.limits = "counts", decoder.layout.limits
        return values[:, self._columns]

    def _rows(self, decoder: LineDecoder, chunk: bytes, final: bool) -> np.ndarray:
        values = decoder.feed(chunk)
        if final and not decoder.channels:  # too few rows came to learn from
            values = decoder.finish()
        for header in decoder.headers:
            self.headers += 1
            _check_header(header, decoder.table.names)
        if len(values) and not self.channels:
            self.channels, self.emg = decoder.channels + decoder.sensors, len(decoder.channels)
            self.stated_rate, self.clock = decoder.sampling_rate, decoder.clock
            self.warnings = decoder.warnings
        if self.clock:
            self.ticks = decoder.beside[:, -1]
        sensors = decoder.beside[:, : len(decoder.sensors)]
        return np.hstack([values, sensors]) if decoder.sensors else values

    def _begin(self, size: int) -> None:
        """Choose the decoder, if the first `size` bytes tell which."""
        options, head = self._options, self._head[:size]
        encoding = options.encoding or text_encoding(head)
        if encoding is None:
            self._decoder, self.kind = FrameDecoder(options.frame, hex_text=False), "serial frames"
            return
        text = head.decode(encoding, "replace").replace("\r\n", "\n").replace("\r", "\n")
        lines, last = text.split("\n"), size == HEADS[-1]
        # A long banner can leave too little after it to judge by.
        body = "\n".join(lines[_title_lines(lines) :])
        hex_text = not options.delimiter and is_hex(text, options.frame.terminator)
        if hex_text:
            certain = len(body) >= HEADS[0] // 2
        else:
            rows = sum(map(_is_data, lines[:-1]))
            certain = rows >= CERTAIN_ROWS or (len(lines) > CERTAIN_ROWS and is_monitor_log(lines))
        if not (certain or last):
            return
        if codecs.lookup(encoding).name != "utf-8":
            self._text = codecs.getincrementaldecoder(encoding)("replace")
            self._head = self._text.decode(self._head).encode()
        if hex_text:
            self._head = b"".join(self._head.splitlines(keepends=True)[_title_lines(lines) :])
            self._decoder, self.kind = FrameDecoder(options.frame, hex_text=True), "hex frames"
        else:
            self._decoder, self.kind = LineDecoder(replace(options, encoding=None)), "lines of text"


def _check_header(new: list[str], old: list[str]) -> None:
    if any(name in old and name != before for name, before in zip(new, old, strict=True)):
        raise MyobenchError(
            f"a new header line changes the columns from {', '.join(old)} to {', '.join(new)}. "
            "Start again, so that they are matched anew.",
            kind="new_header",
        )
