"""A serial port, a pipe or standard input, as a source."""

import time
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from myobench.errors import MyobenchError
from myobench.live.ports import ByteStream, UnpluggedError
from myobench.live.sources.base import Chunk, Source, Tally
from myobench.live.sources.clocks import ClockWatch
from myobench.live.sources.decoding import ByteDecoder
from myobench.live.sources.rate_meter import nominal_rate
from myobench.readers.options import FrameLayout, ReadOptions

if TYPE_CHECKING:
    from myobench.saved.model import Model

BACKLOG_BYTES, BACKLOG_WAIT_S = 2048, 0.001  # this much, this soon, was waiting already
CLOCK_TOLERANCE = 0.1  # a few dozen rounded time stamps give the rate only roughly


class ByteSource(Source):
    """Frames, raw or as hex text, or delimited lines."""

    def __init__(
        self, name: str, options: ReadOptions, warn: Callable[[str], None], stream: ByteStream
    ) -> None:
        super().__init__(name, options, warn)
        self._stream, self.port = stream, stream.port
        self._damage = Tally(self._tell_damage)
        self._restarts = Tally(self._tell_restarts)

    def _read(self, model: "Model | None") -> Generator[Chunk, None, None]:
        options = self.options
        if model is not None and options.frame == FrameLayout():
            options = replace(options, frame=model.signal.frame)
        decoder, expected = ByteDecoder(options), model.signal.rate if model else None
        try:
            asked = time.perf_counter()
            for data in self._stream:
                arrived = time.perf_counter()
                backlog = len(data) >= BACKLOG_BYTES and arrived - asked < BACKLOG_WAIT_S
                samples = decoder.feed(data)
                self._take_news(decoder, expected)
                yield Chunk(samples, arrived, decoder.ticks, backlog)
                asked = time.perf_counter()
            yield self._last(decoder, expected)
        except UnpluggedError:
            with suppress(MyobenchError):
                yield self._last(decoder, expected)
            raise
        finally:
            self._damage.finish()
            self._restarts.finish()

    def _last(self, decoder: ByteDecoder, expected: float | None) -> Chunk:
        samples = decoder.finish()
        self._take_news(decoder, expected)
        return Chunk(samples, time.perf_counter(), decoder.ticks)

    def _take_news(self, decoder: ByteDecoder, expected: float | None) -> None:
        if decoder.channels and not self.channels:
            self._describe(decoder, expected)
        self.damaged = decoder.damaged
        self._damage.count(self.damaged)
        if decoder.headers > self._restarts.total:
            self.interruptions += 1
            self._restarts.count(decoder.headers)

    def _describe(self, decoder: ByteDecoder, expected: float | None) -> None:
        self.channels, self.emg = decoder.channels, decoder.emg
        self.units, self.limits = decoder.units, decoder.limits
        port = self.port
        self.device = f"{decoder.kind} at {port.baudrate} baud" if port else decoder.kind
        self._clock = ClockWatch(f"its clock ({decoder.clock})")
        if self.rate is None and decoder.stated_rate:
            self.rate, self._rate_origin = decoder.stated_rate, "its header gives"
        elif self.rate is None and (rough := decoder.clock_rate()):
            agrees = expected and abs(rough / expected - 1) <= CLOCK_TOLERANCE
            self.rate = expected if agrees else nominal_rate(rough)
            self._rate_origin = "its time column gives"
        for warning in decoder.warnings:
            self.warn(warning)

    def _tell_damage(self, count: int) -> None:
        self.warn(f"{count} damaged frame(s) or line(s) left out so far.")

    def _tell_restarts(self, count: int) -> None:
        self.warn(f"{count} new header line(s) came, so the device may have restarted.")
