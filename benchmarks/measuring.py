"""What a row of the benchmark holds, and how work is timed."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from typing import Any, Literal, TypeVar

Answer = TypeVar("Answer")

ROOT = Path(__file__).resolve().parents[1]


class UnavailableError(Exception):
    """A row cannot be measured on this machine; the message says what is missing."""


@dataclass(frozen=True)
class Session:
    scratch: Path
    whole: bool  # the workflow's rows use the whole default run


@dataclass(frozen=True)
class Result:
    """`at least` rows count how many times faster we are; `at most` rows, how many times dearer."""

    work: str
    beside: str
    ours: float
    peer: float
    sense: Literal["at least", "at most"]
    target: float | None
    aim: float | None
    answers_agree: bool
    unit: str = "CPU s"
    note: str = ""

    @property
    def ratio(self) -> float:
        return self.peer / self.ours if self.sense == "at least" else self.ours / self.peer

    def reaches(self, bound: float | None) -> bool:
        if bound is None:
            return self.answers_agree
        within = self.ratio >= bound if self.sense == "at least" else self.ratio <= bound
        return within and self.answers_agree


def fastest(work: Callable[[], Answer], seconds: float = 1) -> tuple[float, Answer]:
    """The least CPU time of a call, over two calls or as many as fit in `seconds`."""
    least, calls, deadline = math.inf, 0, time.process_time() + seconds
    while calls < 2 or time.process_time() < deadline:
        began = time.process_time()
        answer = work()
        least, calls = min(least, time.process_time() - began), calls + 1
    return least, answer


def in_turns(*works: Callable[[], Any]) -> list[tuple[float, Any]]:
    """`fastest` of each, in alternating turns, so that a slow spell of the machine hits all."""
    turns = [[fastest(work, 0.2) for work in works] for _ in range(5)]
    return [min(own, key=itemgetter(0)) for own in zip(*turns, strict=True)]
