"""What a row of the benchmark holds, and how work is timed."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, Literal, TypeVar

Answer = TypeVar("Answer")

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "the last release"
PAIRS = 5  # a floor is met when the median of so many alternating pairs meets it


class UnavailableError(Exception):
    """A row cannot be measured. The message says what is missing or failed; other rows go on."""


@dataclass(frozen=True)
class Session:
    scratch: Path
    whole: bool  # the workflow's rows use the whole default run
    pairs: int = PAIRS


@dataclass(frozen=True)
class Result:
    """`at least` rows count how many times faster we are; `at most` rows, how many times dearer.

    `ours` and `peer` hold a measurement for each alternating pair. They are single numbers where
    `peer` is a fixed limit, such as 2 GB.
    """

    work: str
    beside: str
    ours: float | Sequence[float]
    peer: float | Sequence[float]
    sense: Literal["at least", "at most"]
    target: float | None
    aim: float | None
    answers_agree: bool
    unit: str = "CPU s"
    note: str = ""

    @property
    def pairs(self) -> list[tuple[float, float]]:
        if isinstance(self.ours, Sequence) and isinstance(self.peer, Sequence):
            return list(zip(self.ours, self.peer, strict=True))
        return [(self.ours, self.peer)]

    @property
    def ratios(self) -> list[float]:
        return [
            peer / ours if self.sense == "at least" else ours / peer for ours, peer in self.pairs
        ]

    @property
    def ratio(self) -> float:
        return median(self.ratios)

    @property
    def met(self) -> str:
        """'True' or 'False'; 'unconfirmed' after too few pairs; blank for a row without a floor."""
        if self.target is None:
            return ""
        within = (
            self.ratio >= self.target if self.sense == "at least" else self.ratio <= self.target
        )
        if not (within and self.answers_agree):
            return "False"
        return (
            "unconfirmed" if isinstance(self.ours, Sequence) and len(self.ours) < PAIRS else "True"
        )


def fastest(work: Callable[[], Answer], seconds: float = 1) -> tuple[float, Answer]:
    """The least CPU time of a call, over two calls or as many as fit in `seconds`."""
    least, calls, deadline = math.inf, 0, time.process_time() + seconds
    while calls < 2 or time.process_time() < deadline:
        began = time.process_time()
        answer = work()
        least, calls = min(least, time.process_time() - began), calls + 1
    return least, answer


def alternating(session: Session, *sides: Callable[[], Answer]) -> list[list[Answer]]:
    """What each side gives in each turn. They take turns, so that a slow spell hits all."""
    turns = [[side() for side in sides] for _ in range(session.pairs)]
    return [list(own) for own in zip(*turns, strict=True)]


def in_turns(session: Session, *works: Callable[[], Any]) -> list[tuple[list[float], Any]]:
    """For each work, its `fastest` call in each turn, and its answer."""
    timed = alternating(session, *(partial(fastest, work, 0.2) for work in works))
    return [([seconds for seconds, _ in own], own[-1][1]) for own in timed]
