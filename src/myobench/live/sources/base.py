"""What every source of samples gives, and the checks that all of them share."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from myobench.errors import MyobenchError
from myobench.live.sources.clocks import ClockWatch
from myobench.live.sources.rate_meter import RateMeter
from myobench.readers.assembly import choose
from myobench.readers.columns import role
from myobench.readers.content import Event
from myobench.readers.options import ReadOptions

if TYPE_CHECKING:
    from myobench.saved.model import Model

STALL_S = 1.0  # without samples; a cued repetition cannot be trusted after that
SILENCE_WARNING_S = 5.0
LONG_GAP_S = 0.1


class Chunk(NamedTuple):
    samples: np.ndarray  # (sample, channel); empty when a wait for samples ran out
    arrived: float  # by time.perf_counter
    ticks: np.ndarray | None = None  # the device's own clock or counter at each sample
    backlog: bool = False  # the samples had piled up, so `arrived` says nothing about their rate
    after_break: bool = False  # a file's recording was paused just before these samples


class Source(ABC):
    """Samples as they come. The description is complete once the first samples have come.

    Attributes
    ----------
    channels, emg
        The names of the columns, and how many of the first are EMG.
    rate
        The rate that samples should come at, if the user, the device or the model gives one.
    meter
        Measures the rate at which they do come.
    interruptions
        How often the source has stalled, or has lost a long stretch of samples.
    """

    simulated = False
    is_live = True  # false for a file that is read as fast as it can be
    has_own_pace = True  # false where myobench itself times the samples

    def __init__(self, name: str, options: ReadOptions, warn: Callable[[str], None]) -> None:
        self.name, self.options, self.device, self.units = name, options, name, ""
        self.channels: tuple[str, ...] = ()
        self.rate, self.meter = options.rate, RateMeter()
        self.limits: tuple[float, float] | None = None
        self.emg = self.samples = self.damaged = self.interruptions = 0
        self.checks_rate, self.is_stalled = True, False
        self.events: tuple[Event, ...] = ()  # a file's labels
        self.port: Any = None  # pyserial's object, for a serial port
        self._warn, self._clock = warn, ClockWatch("its clock")
        self._rate_origin = "--rate gives"
        self._gaps, self._lost = Tally(self._tell_gaps), 0
        self._drift_told = False

    @abstractmethod
    def _read(self, model: "Model | None") -> Generator[Chunk, None, None]:
        """Connect, fill in the description, and yield a chunk at least every 50 ms or so."""

    def cue(self, movement: str | None, effort: float | None = None) -> None:  # noqa: B027
        """Say what the wearer is asked to do. Only the simulated source listens."""

    def warn(self, message: str) -> None:
        self._warn(f"{self.name}: {message}")

    @contextmanager
    def naming(self) -> Iterator[None]:
        """Errors that are raised meanwhile begin with the source's name."""
        try:
            yield
        except MyobenchError as error:
            error.args = (f"{self.name}: {str(error).removeprefix(f'{Path(self.name)}: ')}",)
            raise error from None

    def reading(self, model: "Model | None" = None) -> closing[Generator[Chunk, None, None]]:
        """For a `with` block: the chunks, until the source ends. A `model` sets the right rate."""
        return closing(self._chunks(model))

    def _chunks(self, model: "Model | None") -> Generator[Chunk, None, None]:
        try:
            with self.naming(), closing(self._read(model)) as chunks:
                if model is not None:
                    self._expect(model)
                yield from self._checked(chunks, model)
        finally:
            self._gaps.finish()

    def _expect(self, model: "Model") -> None:
        from myobench.saved.matching import check_rate

        check_rate(model.signal, self.rate)
        self._rate_origin = "the model's rate is"

    def _checked(self, chunks: Iterator[Chunk], model: "Model | None") -> Iterator[Chunk]:
        quiet_since = silence = 0.0
        for chunk in chunks:
            if not len(chunk.samples):
                quiet_since = quiet_since or chunk.arrived
                before, silence = silence, chunk.arrived - quiet_since
                self._note_silence(before, silence)
            else:
                if model is not None and not self.samples:
                    self._expect(model)
                    self.rate = model.signal.rate
                if silence >= SILENCE_WARNING_S:
                    self.warn(f"samples are coming now, after {silence:.0f} s.")
                quiet_since = silence = 0.0
                self._note_samples(chunk)
            yield chunk

    def _note_silence(self, before: float, now: float) -> None:
        if before < STALL_S <= now and self.samples:
            self.interruptions, self.is_stalled = self.interruptions + 1, True
        if before < SILENCE_WARNING_S <= now:
            self.warn(
                f"no sample has come for {SILENCE_WARNING_S:g} s. Check that the device is on "
                "and sending, and a serial port's --baud."
            )

    def _note_samples(self, chunk: Chunk) -> None:
        self.samples, self.is_stalled = self.samples + len(chunk.samples), False
        if chunk.ticks is not None:
            for gap in self._clock.push(chunk.ticks):
                self._last_gap, self._lost = gap, self._lost + gap.lost
                if not gap.lost or (self.rate and gap.lost > LONG_GAP_S * self.rate):
                    self.interruptions += 1
                self._gaps.count(self._gaps.total + 1)
        if not self.has_own_pace:
            return
        judged = self.meter.add(len(chunk.samples), chunk.arrived, chunk.backlog)
        if judged and self.rate and self.checks_rate:
            self._check_pace(self.rate)

    def _check_pace(self, rate: float) -> None:
        if measured := self.meter.contradiction(rate):
            raise MyobenchError(
                f"samples come at about {measured:.0f} Hz, but {self._rate_origin} {rate:g} Hz. "
                "Set the device to that rate, or use a model or --rate that suits it. If you play "
                "a capture at another speed on purpose, add --ignore-pace.",
                kind="wrong_rate",
            )
        if not self._drift_told and (measured := self.meter.drift(rate)):
            self._drift_told = True
            self.warn(
                f"samples come at {measured:.0f} Hz, but {self._rate_origin} {rate:g} Hz. Check "
                "the device's timer, and that the connection is fast enough."
            )

    def _tell_gaps(self, count: int) -> None:
        gap, clock = self._last_gap, self._clock.name
        if count > 1:
            fault = f"has had {count} gaps so far, with about {self._lost} samples lost"
        elif gap.lost:
            fault = f"has a gap after sample {gap.after}: about {gap.lost} sample(s) were lost"
        else:
            fault = f"went back after sample {gap.after}, so the device may have restarted"
        self.warn(f"{clock} {fault}.")

    def _choose(self, names: Sequence[str], emg: Sequence[int]) -> list[int]:
        """Take the EMG or the user's channels, and then those named like other sensors."""
        chosen = choose(names, emg, self.options)
        others = [i for i, name in enumerate(names) if i not in chosen and role(name) == "other"]
        self.channels, self.emg = tuple(names[i] for i in chosen + others), len(chosen)
        return chosen + others

    def _nothing(self) -> Chunk:
        return Chunk(np.empty((0, len(self.channels))), time.perf_counter())


class Tally:
    """Tells of a fault at once, then ever more rarely, and once more at the end."""

    def __init__(self, tell: Callable[[int], None]) -> None:
        self.total = self._told = 0
        self._tell = tell

    def count(self, total: int) -> None:
        self.total = total
        if total >= max(1, 10 * self._told):
            self.finish()

    def finish(self) -> None:
        if self.total > self._told:
            self._told = self.total
            self._tell(self.total)
