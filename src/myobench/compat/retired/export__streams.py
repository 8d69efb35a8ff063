"""Released names of `myobench.export.streams`."""

import numpy as np

from myobench.live.sources.byte_stream import CLOCK_TOLERANCE
from myobench.live.sources.decoding import ByteDecoder
from myobench.readers.options import ReadOptions
from myobench.saved.matching import channel_positions, check_rate
from myobench.saved.model import Signal


class StreamDecoder:
    """`feed` and `finish` return (sample, channel) values of the model's channels, often none."""

    def __init__(self, signal: Signal, options: ReadOptions) -> None:
        self._signal, self._options, self._decoder = signal, options, ByteDecoder(options)
        self._positions: list[int] = []

    @property
    def damaged(self) -> int:
        return self._decoder.damaged

    @property
    def warnings(self) -> list[str]:
        return self._decoder.warnings

    def feed(self, chunk: bytes, final: bool = False) -> np.ndarray:
        return self._own(self._decoder.feed(chunk, final))

    def finish(self) -> np.ndarray:
        return self._own(self._decoder.finish())

    def _own(self, values: np.ndarray) -> np.ndarray:
        signal, decoder = self._signal, self._decoder
        if not len(values):
            return np.empty((0, len(signal.channels)))
        if not self._positions:
            rough = decoder.clock_rate()
            other = rough if rough and abs(rough / signal.rate - 1) > CLOCK_TOLERANCE else None
            check_rate(signal, self._options.rate or decoder.stated_rate or other)
            chosen = self._options.channels is not None
            self._positions = channel_positions(signal, decoder.channels[: decoder.emg], chosen)
        return values[:, self._positions]
