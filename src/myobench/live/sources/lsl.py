"""A stream of the Lab Streaming Layer, as a source."""

import time
from collections.abc import Generator
from typing import TYPE_CHECKING, Any

from myobench.errors import MyobenchError
from myobench.live.libraries import load_pylsl
from myobench.live.ports import WAIT_S, UnpluggedError
from myobench.live.sources.base import Chunk, Source
from myobench.live.sources.clocks import LEARNING_TICKS, ClockWatch
from myobench.readers.assembly import unique_names
from myobench.readers.sensors import by_description
from myobench.readers.table import device_table

if TYPE_CHECKING:
    from myobench.saved.model import Model

SEARCH_S = 10
MOST_SAMPLES = 4096
STAMP_JITTER_S = 0.1  # where a sender stamps each chunk as it sends it


class LslSource(Source):
    """`lsl:NAME` is the stream of that name."""

    def _read(self, model: "Model | None") -> Generator[Chunk, None, None]:
        pylsl = load_pylsl()
        inlet = pylsl.StreamInlet(self._find(pylsl), recover=False, as_numpy=True)
        try:
            columns = self._describe(inlet.info(SEARCH_S), pylsl)
            inlet.open_stream(SEARCH_S)
            while True:
                samples, stamps = inlet.pull_chunk(WAIT_S, MOST_SAMPLES, min_samples=1)
                if not len(stamps):
                    yield self._nothing()
                    continue
                backlog = len(stamps) == MOST_SAMPLES
                yield Chunk(samples[:, columns], time.perf_counter(), stamps, backlog)
        except (pylsl.util.LostError, pylsl.util.TimeoutError):
            raise UnpluggedError(
                "the stream was closed or lost. Start its sender, and then this command, again."
            ) from None
        finally:
            inlet.close_stream()

    def _find(self, pylsl: Any) -> Any:
        # Not by a query, in which a name with a quote would break the search.
        wanted, deadline = self.name.removeprefix("lsl:"), time.monotonic() + SEARCH_S
        resolver = pylsl.ContinuousResolver()
        while True:
            time.sleep(WAIT_S)
            streams = resolver.results()
            found = [each for each in streams if each.name() == wanted]
            if found or not wanted or time.monotonic() > deadline:
                break
        if len(found) == 1:
            return found[0]
        if found:
            raise MyobenchError(f"{len(found)} streams have this name. Close or rename the others.")
        names = ", ".join(sorted({each.name() for each in streams})) or "none"
        raise MyobenchError(
            f"no LSL stream has this name. Start its sender, or give lsl:NAME. Found: {names}."
        )

    def _describe(self, info: Any, pylsl: Any) -> list[int]:
        if info.channel_format() == pylsl.cf_string:
            raise MyobenchError("this stream carries markers, not samples. Name the EMG stream.")
        labels, units, types = (_channel_field(info, key) for key in ("label", "unit", "type"))
        table = device_table("lsl", unique_names(labels), units)
        if any("emg" in kind.lower() for kind in types):  # many senders call every channel EEG
            table.types = {i: kind for i, kind in enumerate(types) if kind}
        left_out = by_description(table)
        columns = self._choose(table.names, [i for i in table.emg if i not in left_out])
        self.units = table.units.get(columns[0], "")
        self.device = f"the LSL stream {info.name()} ({info.type() or 'no type'})"
        if self.rate is None and info.nominal_srate():
            self.rate, self._rate_origin = info.nominal_srate(), "the stream declares"
        learning = max(LEARNING_TICKS, round(info.nominal_srate()))
        self._clock = ClockWatch("its clock", STAMP_JITTER_S, learning)
        return columns


def _channel_field(info: Any, key: str) -> list[str]:
    """One text for each channel; senders may describe none of them, or too few."""
    channel, values = info.desc().child("channels").child("channel"), []
    for _ in range(info.channel_count()):
        values.append(channel.child_value(key))
        channel = channel.next_sibling("channel")
    return values
