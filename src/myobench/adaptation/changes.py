"""What differs between the training session and today, in numbers and in words."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import floor
from typing import Any

import numpy as np

NOTABLE_GAIN = 1.5  # smaller changes are undone too, but come with every day's effort


@dataclass(frozen=True)
class Placement:
    """Which of the training channels each of today's channels stands in for."""

    channels: int
    ring: int = 0  # the first so many channels form one
    turn: float = 0  # electrodes; what channel k saw, channel k + turn sees today
    mirrored: bool = False
    exchanged: tuple[int, ...] = ()  # two of today's channels

    @property
    def moved(self) -> bool:
        return bool(self.turn or self.mirrored or self.exchanged)

    def orders(self) -> list[tuple[float, np.ndarray]]:
        """The whole turns on either side, the nearer first: each one's weight and channels."""
        below = floor(self.turn)
        sides = [(below + 1 - self.turn, below), (self.turn - below, below + 1)]
        sides.sort(key=lambda side: (-side[0], abs(side[1])))
        return [(weight, self._order(whole)) for weight, whole in sides if weight]

    def _order(self, whole: int) -> np.ndarray:
        order = np.arange(self.channels)
        if self.ring:
            around = (order[: self.ring] - whole) % self.ring
            order[: self.ring] = around[::-1] if self.mirrored else around
        order[list(self.exchanged)] = order[list(self.exchanged[::-1])]
        return order

    def exchanging(self, pair: tuple[int, int]) -> "Placement":
        return replace(self, exchanged=pair)


@dataclass(frozen=True, eq=False)
class Changes:
    """Channels are today's, counted from 0."""

    placement: Placement
    inverted: tuple[int, ...] = ()
    gains: dict[int, float] = field(default_factory=dict)
    dead: tuple[int, ...] = ()
    noisy: tuple[int, ...] = ()
    hum: dict[float, np.ndarray] = field(default_factory=dict)  # by Hz, each channel's amplitude

    @property
    def live(self) -> list[int]:
        return [c for c in range(self.placement.channels) if c not in self.dead + self.noisy]

    @property
    def moved(self) -> bool:
        """Whether any channel now sees another muscle, or sees it in reverse."""
        return self.placement.moved or bool(self.inverted)

    @property
    def failed(self) -> bool:
        """Whether any electrode is dead or noisy, or hums."""
        return bool(self.dead or self.noisy or self.hum)

    def faults(self) -> "Changes":
        """Those of single electrodes alone, which are plain to see in any signal."""
        return replace(self, placement=Placement(self.placement.channels), inverted=(), gains={})

    def factors(self) -> np.ndarray:
        """What each training channel, once in today's order, is multiplied by."""
        factors = np.ones(self.placement.channels, np.float32)
        factors[list(self.gains)] = list(self.gains.values())
        factors[list(self.inverted)] *= -1
        return factors

    def in_words(self, names: Sequence[str]) -> list[str]:
        placement = self.placement
        found = [f"{names[channel]} is dead, and is left out" for channel in self.dead]
        found += [f"{names[channel]} is noisy, and is left out" for channel in self.noisy]
        if placement.mirrored:
            found.append("the ring runs the other way round")
        elif turn := placement.turn:
            noun = "electrode" if abs(turn) <= 1 else "electrodes"
            towards = f"what {names[0]} saw has moved towards "
            towards += names[1] if turn > 0 else names[placement.ring - 1]
            found.append(f"the ring has turned by {abs(turn):g} {noun}: {towards}")
        if placement.exchanged:
            found.append(
                " and ".join(names[c] for c in placement.exchanged) + " have changed places"
            )
        found += [
            f"the leads of {names[c]} are swapped: its sign is reversed" for c in self.inverted
        ]
        for hz, amplitudes in self.hum.items():
            found.append(
                f"there is hum at {hz:g} Hz on {self._some(np.flatnonzero(amplitudes), names)}"
            )
        for notable in (
            [c for c, gain in self.gains.items() if gain > NOTABLE_GAIN],
            [c for c, gain in self.gains.items() if gain < 1 / NOTABLE_GAIN],
        ):
            if notable:
                gain, whose = (
                    np.median([self.gains[c] for c in notable]),
                    self._some(notable, names),
                )
                found.append(f"the signal of {whose} is about {gain:.2g} times what it was")
        return found

    def _some(self, channels: Any, names: Sequence[str]) -> str:
        every = len(channels) >= len(self.live) > 1
        return "every channel" if every else ", ".join(names[channel] for channel in channels)
