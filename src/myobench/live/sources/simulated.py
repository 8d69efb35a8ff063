"""A simulated wearer who follows the cues. It supports no claim about accuracy."""

import time
import zlib
from collections import deque
from collections.abc import Callable, Generator
from typing import TYPE_CHECKING

import numpy as np

from myobench.datasets.cohort import MOVEMENTS, MUSCLES, subject_name
from myobench.datasets.recorded import TARGET_PREFIX, rest_among
from myobench.datasets.simulate import (
    ADC_MAXIMUM,
    AMPLIFIER_NOISE_COUNTS,
    draw_person,
    muscle_noise,
)
from myobench.live.sources.base import Chunk, Source
from myobench.live.sources.pacing import in_real_time
from myobench.parameters.loading import built_in
from myobench.readers.assembly import numbered
from myobench.readers.options import ReadOptions

if TYPE_CHECKING:
    from myobench.saved.model import Model

DEFAULT_RATE, MAINS = 1000.0, 50
REACTION_S, RISE_S = 0.15, 0.05
UNCUED_S = 2  # without cues, each of the model's movements is held this long, and then rest
WEAKEST, STRONGEST = 0.08, 0.8  # shares of a strong contraction
UNSTEADINESS = 0.1


class Wearer:
    """Makes ADC counts (sample, channel) for whatever movement was last asked for.

    A movement's pattern over the muscles follows from its name, so a model that was trained on
    one simulated recording recognises the next. The thesis's movements are those of the cohort.
    """

    def __init__(self, subject: str, channels: int, rate: float, seed: int | None = None) -> None:
        person, muscle = (
            draw_person(built_in()["seed"], subject),
            np.arange(channels) % len(MUSCLES),
        )
        group = np.arange(channels) // len(MUSCLES)
        self._known = dict(zip(MOVEMENTS, person.activation[:, muscle], strict=True))
        self._mixing = person.mixing[np.ix_(muscle, muscle)] * (group[:, None] == group)
        self._corners, self._hum = person.corners[muscle], person.hum[muscle]
        self._offset, self._rate = person.offset[muscle], rate
        self._random = np.random.default_rng(seed)
        self._relaxed = self._level = self._aim = self._known["RR"]
        self._asked: deque[tuple[int, np.ndarray]] = deque()  # from which sample, which levels
        self._noise, self._samples = np.empty((0, channels)), 0

    def ask(self, movement: str | None, effort: float | None = None) -> None:
        """None is rest. An `effort` from 0 to 1 is followed at once, as a moving line would be."""
        levels = self._relaxed
        if movement is not None and not rest_among([movement]):
            levels = self._known.get(movement, self._pattern(movement))
        if effort is None:
            spread = self._random.lognormal(0, UNSTEADINESS, len(levels) + 1)
            due = self._samples + round(REACTION_S * self._rate)
            self._asked.append((due, levels * spread[0] * spread[1:]))
        else:
            self._asked.append((self._samples, self._relaxed + effort * (levels - self._relaxed)))

    def _pattern(self, movement: str) -> np.ndarray:
        random = np.random.default_rng(zlib.crc32(movement.encode()))
        levels = np.exp(random.uniform(np.log(WEAKEST), np.log(STRONGEST), len(self._relaxed)))
        return levels * max(1, STRONGEST / 2 / levels.max())

    def take(self, count: int) -> np.ndarray:
        """The next `count` samples."""
        while self._asked and self._asked[0][0] <= self._samples:
            self._aim = self._asked.popleft()[1]
        while len(self._noise) < count:
            more = muscle_noise(self._corners, round(self._rate), self._rate, self._random)
            self._noise = np.concatenate([self._noise, more])
        noise, self._noise = self._noise[:count], self._noise[count:]
        elapsed = np.arange(1, count + 1)[:, None] / self._rate
        levels = self._aim + (self._level - self._aim) * np.exp(-elapsed / RISE_S)
        hum = self._hum * np.sin(2 * np.pi * MAINS * (self._samples / self._rate + elapsed))
        hiss = self._random.normal(0, AMPLIFIER_NOISE_COUNTS, noise.shape)
        self._level, self._samples = levels[-1] if count else self._level, self._samples + count
        counts = (levels * noise) @ self._mixing.T + hum + hiss + self._offset
        return np.clip(np.rint(counts), 0, ADC_MAXIMUM).astype(np.uint16)


class SimulatedSource(Source):
    """Has the model's channels and rate, or else those of --channels and --rate."""

    simulated = True
    has_own_pace = False

    def __init__(self, name: str, options: ReadOptions, warn: Callable[[str], None]) -> None:
        super().__init__(name, options, warn)
        self.device, self.units = "a simulated wearer", "counts"
        self.limits = (0, ADC_MAXIMUM)
        self._cue: tuple[str | None, float | None] = (None, None)

    def cue(self, movement: str | None, effort: float | None = None) -> None:
        """None lets the wearer go through the model's movements in turn."""
        self._cue = movement, effort

    def _read(self, model: "Model | None") -> Generator[Chunk, None, None]:
        subject, movements = subject_name(1), []
        names = self.options.channels or numbered(self.options.frame.channels or len(MUSCLES))
        if model is not None:
            names = model.signal.recorded
            movements = [name for name in model.classes if name != model.rest]
            movements += [name.removeprefix(TARGET_PREFIX) for name in model.targets]
            if model.origin.simulated and tuple(names) == MUSCLES:
                subject = model.origin.subject
        rate = self.rate = self.rate or (model.signal.rate if model else DEFAULT_RATE)
        self.channels, self.emg = tuple(names), len(names)
        wearer, following = Wearer(subject, len(names), rate), None
        for start, stop in in_real_time(rate):
            cue, (turn, moving) = self._cue, divmod(int(start / rate / UNCUED_S), 2)
            if cue[0] is None and moving and movements:
                cue = movements[turn % len(movements)], None
            if cue != following:
                wearer.ask(*(following := cue))
            yield Chunk(wearer.take(stop - start), time.perf_counter())
