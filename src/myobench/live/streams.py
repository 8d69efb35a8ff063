"""Samples from a live stream of bytes: raw frames, frames as hex text, or delimited lines."""

import codecs
from dataclasses import replace

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.assembly import choose, numbered
from myobench.readers.columns import clock_rate
from myobench.readers.frames import FrameDecoder
from myobench.readers.layout import is_row
from myobench.readers.lines import LineDecoder, LineParser, is_monitor_log
from myobench.readers.options import ReadOptions
from myobench.readers.serial import _title_lines, is_hex
from myobench.readers.text import text_encoding
from myobench.saved.matching import channel_positions, check_rate
from myobench.saved.model import Signal

# The kind of stream is judged on heads of these lengths, so chunking cannot change the verdict.
HEADS = (256, 1024, 4096, 8192)
CERTAIN_ROWS = 8
OPENING_BYTES = 2**18
CLOCK_TOLERANCE = 0.1  # a few dozen rounded time stamps give the rate only roughly


def _is_data(line: str) -> bool:
    """A row of numbers, as against a line of a banner that happens to hold one."""
    return is_row(line) and sum(map(str.isdigit, line)) > sum(map(str.isalpha, line))


class StreamDecoder:
    """`feed` and `finish` return (sample, channel) values of the model's channels, often none."""

    def __init__(self, signal: Signal, options: ReadOptions) -> None:
        self._signal, self._options = signal, options
        self._head = self._opening = b""
        self._decoder: FrameDecoder | LineDecoder | None = None
        self._text: codecs.IncrementalDecoder | None = None
        self._positions: list[int] = []

    @property
    def damaged(self) -> int:
        """Frames or lines left out so far."""
        return self._decoder.damaged if self._decoder else 0

    @property
    def warnings(self) -> list[str]:
        return self._decoder.warnings if isinstance(self._decoder, LineDecoder) else []

    def feed(self, chunk: bytes, final: bool = False) -> np.ndarray:
        if self._decoder is None:
            seen, self._head = len(self._head), self._head + chunk
            sizes = [size for size in HEADS if seen < size <= len(self._head)]
            for size in [*sizes, *[HEADS[-1]] * final]:
                if self._decoder is None:
                    self._begin(size)
            if self._decoder is None:
                return np.empty((0, len(self._signal.channels)))
            chunk, self._head = self._head, b""
        elif self._text:
            chunk = self._text.decode(chunk).encode()
        if not self._positions:
            self._opening = (self._opening + chunk)[:OPENING_BYTES]
        values = self._decoder.feed(chunk)
        if final:
            last = self._decoder.finish()
            values = np.concatenate([values, last]) if len(values) else last
        if not len(values):
            return np.empty((0, len(self._signal.channels)))
        self._positions = self._positions or self._match(values.shape[1])
        return values[:, self._positions]

    def finish(self) -> np.ndarray:
        if self._decoder is None and not self._head.strip():
            raise MyobenchError("the stream ended before any sample came.")
        return self.feed(b"", final=True)

    def _begin(self, size: int) -> None:
        """Choose the decoder, if the first `size` bytes tell which."""
        options, head = self._options, self._head[:size]
        encoding = options.encoding or text_encoding(head)
        if encoding is None:
            self._decoder = FrameDecoder(options.frame, hex_text=False)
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
            self._decoder = FrameDecoder(options.frame, hex_text=True)
        else:
            self._decoder = LineDecoder(replace(options, encoding=None))

    def _match(self, width: int) -> list[int]:
        chosen = self._options.channels is not None
        if isinstance(self._decoder, LineDecoder):
            rate = self._options.rate or self._decoder.sampling_rate or self._other_clock_rate()
            check_rate(self._signal, rate)
            return channel_positions(self._signal, self._decoder.channels, chosen)
        names = numbered(width)
        columns = choose(names, range(width), self._options)
        positions = channel_positions(self._signal, [names[at] for at in columns], chosen)
        return [columns[at] for at in positions]

    def _other_clock_rate(self) -> float | None:
        """The rate of a steady time column in the first rows, if it is clearly not the model's."""
        parser, held = LineParser(self._options), []
        lines = filter(None, self._opening.decode("utf-8-sig", "replace").splitlines())
        while parser.found is None:
            held = parser.learn(next(lines, None))
        table = parser.found.table
        for column in sorted(set(table.clocks.values())):
            times = np.array([row[0] for line in held if (row := parser.row(line, [column]))])
            rate, steady, _ = clock_rate(times, table.names[column], table.units.get(column, ""))
            if rate and steady and abs(rate / self._signal.rate - 1) > CLOCK_TOLERANCE:
                return rate
        return None
