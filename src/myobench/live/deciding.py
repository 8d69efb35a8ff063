"""From a source's chunks to decisions, for `predict` and `live` alike."""

import time
from collections.abc import Callable

from myobench.errors import MyobenchError
from myobench.live.decision_stream import Decision, Stream
from myobench.live.sending import Sender
from myobench.live.sources.base import Chunk, Source
from myobench.live.timing import Durations
from myobench.live.watching import ChannelWatch, RejectionWatch
from myobench.saved.matching import channel_positions
from myobench.saved.model import Model, Signal


class Decider:
    """Sends each decision as soon as it is made, then shows it, and only then checks the signal.

    `durations` collects the time from the arrival of a window's last sample until it was shown.
    """

    def __init__(
        self,
        model: Model,
        source: Source,
        show: Callable[[list[Decision]], None],
        sender: Sender | None = None,
        durations: Durations | None = None,
    ) -> None:
        self._source, self._show, self._sender, self._durations = source, show, sender, durations
        self.stream = Stream(model)
        self.use(model)

    def use(self, model: Model) -> None:
        """Decide with this model from the next sample on."""
        samples, self._model, self.stream = self.stream.samples, model, Stream(model)
        self.stream.push(model.example[: model.window])  # a first window loads compiled code
        self.stream.restart(samples)
        self._positions: list[int] = []
        self._rejections = RejectionWatch(model)

    def push(self, chunk: Chunk) -> None:
        if not len(chunk.samples):
            return
        if self._sender is not None:
            self._sender.keep_alive()
        if chunk.after_break:
            self.stream.restart()
        if chunk.after_break or not self._positions:
            self._positions = self._positions or self._match()
            self._channels = ChannelWatch(self._model, self._source.limits, self.stream.samples)
        samples, arrived, news = chunk.samples[:, self._positions], chunk.arrived, []
        # A backlog is timed a step at a time, as it would have come.
        size = len(samples) if self._durations is None else self._model.step
        for first in range(0, len(samples), size):
            if decisions := self.stream.push(samples[first : first + size]):
                if self._sender is not None:
                    self._sender.send(decisions)
                self._show(decisions)
                if self._durations is not None:
                    self._durations.add(time.perf_counter() - arrived)
                    arrived = time.perf_counter()
                news += self._rejections.push(decisions)
        for message in self._channels.push(samples) + news:
            self._source.warn(message)

    def _match(self) -> list[int]:
        source, signal = self._source, self._model.signal
        if signal.units not in ("", source.units) and source.units:
            source.warn(f"its unit is {source.units}, but the model was trained on {signal.units}.")
        return model_columns(signal, source)


def model_columns(signal: Signal, source: Source) -> list[int]:
    """Where a model's channels lie among the source's. Other sensors count only if needed."""
    chosen = source.options.channels is not None
    with source.naming():
        try:
            return channel_positions(signal, source.channels[: source.emg], chosen)
        except MyobenchError:
            if source.emg == len(source.channels):
                raise
            return channel_positions(signal, source.channels, chosen)
