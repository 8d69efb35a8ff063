"""Cues that are timed by the count of samples, so that labels and signal cannot drift apart."""

import math
import random
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from myobench.live.sources.base import Source

HOLD_HINT, REST_HINT, RAMP_HINT = "Hold it steadily", "Stay relaxed", "Follow it with your effort"
CATCHING_UP_S = 0.2  # after a stall, for the samples that had piled up

Phase = Literal["prepare", "hold", "closing", "paused", "done"]


class Repetition(NamedTuple):
    """A cue that was followed to its end: the samples `start` to `stop`, `stop` excluded."""

    movement: str
    start: int
    stop: int


class Piece(NamedTuple):
    """Some of the samples just counted, all of one phase."""

    rows: slice
    movement: str | None  # None unless a cue is being followed
    offset: int  # samples since the phase began


class Timing(NamedTuple):
    """Seconds. The first pause lasts at least `lead_in`, and `closing` follows the last hold."""

    hold: float
    pause: float
    lead_in: float = 0
    closing: float = 0


def shuffled_rounds(
    movements: Sequence[str], rounds: int, seed: str | None, done: Counter[str] | None = None
) -> list[str]:
    """Each movement once in every round, without the repetitions that are `done` already."""
    shuffler, order = random.Random(seed), []
    for number in range(rounds):
        shuffled = shuffler.sample(movements, len(movements))
        order += [name for name in shuffled if not done or done[name] <= number]
    return order


class Cues:
    """Goes through `order`, with a pause to prepare in before each hold.

    Attributes
    ----------
    finished
        The repetitions so far.
    samples, elapsed
        The samples counted in all, and in the present phase.
    """

    def __init__(self, order: Sequence[str], timing: Timing, rate: float) -> None:
        self.finished: list[Repetition] = []
        self.samples = self.elapsed = 0
        self.hold = max(1, round(timing.hold * rate))
        self._order, self._timing, self._rate = list(order), timing, rate
        self._interruptions: int | None = None
        self._stalled_at: float | None = None
        self._prepare(timing.lead_in)

    @property
    def movement(self) -> str | None:
        """The one being held, or the next one."""
        return self._order[len(self.finished)] if len(self.finished) < len(self._order) else None

    @property
    def effort(self) -> float:
        """Where the hold under way has got to, if it is followed as a ramp."""
        return float(self._ramp(np.array(self.elapsed)))

    def ramps(self, piece: Piece, movements: Sequence[str]) -> np.ndarray:
        """The (sample, movement) efforts of a piece, if each hold is followed as a ramp."""
        efforts = np.zeros((piece.rows.stop - piece.rows.start, len(movements)))
        if piece.movement is not None:
            offsets = piece.offset + np.arange(len(efforts))
            efforts[:, movements.index(piece.movement)] = self._ramp(offsets)
        return efforts

    def _ramp(self, offsets: np.ndarray) -> np.ndarray:
        """From 0 up to 1 at the middle of a hold, and down again."""
        return np.round(1 - np.abs(2 * offsets / self.hold - 1), 4)

    def advance(self, count: int) -> Iterator[Piece]:
        """Count these next samples. The phase changes after the piece that completes it."""
        first = 0
        while first < count and self.phase != "done":
            size = int(min(count - first, self._length - self.elapsed))
            held = self.movement if self.phase == "hold" else None
            yield Piece(slice(first, first + size), held, self.elapsed)
            first, self.elapsed = first + size, self.elapsed + size
            self.samples += size
            if self.elapsed >= self._length:
                self.end_phase()

    def follow(self, source: Source) -> bool:
        """Begin the cue anew after a gap or a stall. Returns whether a hold was cut short.

        Call it before `advance`. The wearer saw no cue while the source stalled, so samples that
        then come all at once must not count towards one.
        """
        before, self._interruptions = self._interruptions, source.interruptions
        broke_off, was_holding = before not in (None, source.interruptions), self.phase == "hold"
        caught_up = self._stalled_at and time.monotonic() - self._stalled_at > CATCHING_UP_S
        if source.is_stalled and (self.phase in ("prepare", "hold") or self._stalled_at):
            self.pause()
            self._stalled_at = time.monotonic()
        elif caught_up or (broke_off and was_holding):
            self.resume()
        return was_holding and self.phase != "hold"

    def end_phase(self) -> None:
        if self.phase == "prepare":
            self._begin("hold", self.hold)
        elif self.phase == "hold":
            start = self.samples - self.elapsed
            self.finished.append(Repetition(str(self.movement), start, self.samples))
            self._prepare()
        elif self.phase == "closing":
            self._begin("done", 0)

    def pause(self) -> None:
        """A hold that is cut short is cued again."""
        if self.phase != "done":
            self._begin("paused", math.inf)

    def resume(self) -> None:
        """Prepare anew for the present movement."""
        if self.phase != "done":
            self._prepare(self._timing.lead_in)

    def redo(self) -> None:
        """Cue again the hold under way, or else the last finished one."""
        if self.phase not in ("hold", "done") and self.finished:
            self.finished.pop()
        if self.phase != "paused":
            self.resume()

    def view(self) -> dict[str, Any]:
        """What a page or a terminal shows."""
        timed = 0 < self._length < math.inf
        return {
            "phase": self.phase,
            "movement": self.movement,
            "number": min(len(self.finished) + 1, len(self._order)),
            "total": len(self._order),
            "seconds": math.ceil((self._length - self.elapsed) / self._rate) if timed else None,
            "fraction": self.elapsed / self._length if timed else 0,
        }

    def _prepare(self, at_least: float = 0) -> None:
        if self.movement is None:
            self._begin("closing", round(self._timing.closing * self._rate))
        else:
            self._begin("prepare", round(max(self._timing.pause, at_least) * self._rate))
        if not self._length:
            self.end_phase()

    def _begin(self, phase: Phase, length: float) -> None:
        self.phase, self._length, self.elapsed, self._stalled_at = phase, length, 0, None
