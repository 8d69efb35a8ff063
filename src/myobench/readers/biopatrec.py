"""BioPatRec's session files: for each movement, cued contractions with a pause after each."""

from dataclasses import replace
from typing import Any

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.assembly import numbered, tidy
from myobench.readers.content import Capture, Event, Notice
from myobench.readers.from_table import from_matrix
from myobench.readers.options import ReadOptions
from myobench.readers.table import Table

# Shares of the cued times. The subject reacts late, and activity runs on into the pause.
CONTRACTION, PAUSE = (0.15, 0.85), (0.45, 0.95)


def read_session(variables: dict[str, Any], options: ReadOptions) -> Capture:
    """`tdata` is (sample, channel, movement). The movements are read end to end."""
    rate, held, paused, count = (
        float(variables[f"recSession.{key}"].item()) for key in ("sF", "cT", "rT", "nR")
    )
    movements = [tidy(str(name)) for name in np.ravel(variables["recSession.mov"])]
    data = variables["recSession.tdata"]
    length = len(data)
    if data.size % (length * len(movements)) or length < (count * (held + paused) - paused) * rate:
        raise MyobenchError(
            f"`tdata` has the shape {data.shape}, which does not hold {count:g} contractions of "
            f"each of {len(movements)} movements. Save the session again."
        )
    data = data.reshape(length, -1, len(movements))
    width = data.shape[1]
    table = Table("biopatrec", numbered(width), list(range(width)), named=False, rate=rate)
    capture = from_matrix(table, data.transpose(2, 0, 1).reshape(-1, width), options)

    def cued(
        label: str, at: int, begin: float, seconds: float, shares: tuple[float, float]
    ) -> Event:
        start, stop = (min(length, round((begin + share * seconds) * rate)) for share in shares)
        return Event(label, at * length + start, at * length + stop)

    cues = [repetition * (held + paused) for repetition in range(int(count))]
    events = [cued(n, at, cue, held, CONTRACTION) for at, n in enumerate(movements) for cue in cues]
    note = "Labels follow the cues: each is the middle 70 % of a contraction."
    if paused and "rest" not in map(str.lower, movements):
        # One movement's pauses give rest as many repetitions as any other class has.
        events += [cued("Rest", 0, cue + held, paused, PAUSE) for cue in cues]
        note += f" Rest is the later half of the pauses of '{movements[0]}'."
    return replace(
        capture,
        events=tuple(sorted((e for e in events if e.stop > e.start), key=lambda e: e.start)),
        breaks=tuple(range(length, len(capture.samples), length)),
        warnings=(*capture.warnings, Notice(note, "events")),
    )
