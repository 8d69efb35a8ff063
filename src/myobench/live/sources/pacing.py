"""Giving out samples as time passes, for the sources that have no clock of their own."""

import math
import time
from collections.abc import Iterator

TICK_S = 0.01
LONGEST_CHUNK_S = 0.25  # a backlog comes in pieces, so that cues can change between them


def in_real_time(rate: float, total: float = math.inf) -> Iterator[tuple[int, int]]:
    """The (start, stop) of the samples that have become due, every few milliseconds."""
    began, given = time.perf_counter(), 0
    while given < total:
        if (time.perf_counter() - began - TICK_S) * rate < given:
            time.sleep(TICK_S)
        due = int(min((time.perf_counter() - began) * rate, given + LONGEST_CHUNK_S * rate, total))
        yield given, due
        given = due
