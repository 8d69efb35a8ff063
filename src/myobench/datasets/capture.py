"""A continuous signal and the labelled repetitions inside it."""

from dataclasses import dataclass

from myobench.readers import content

BLOCK, CONTRACTION, PAUSE = "block", "contraction", "pause"


@dataclass(frozen=True)
class Segment:
    """One repetition of one movement: samples [start, stop) of its capture."""

    movement: str
    repetition: int
    start: int
    stop: int
    kind: str = ""  # BLOCK, CONTRACTION or PAUSE; empty where the file or its labels mark it


@dataclass(frozen=True)
class Stretch:
    """A segment that has yet to be numbered."""

    movement: str
    start: int
    stop: int
    kind: str = ""


@dataclass(frozen=True)
class CutCapture:
    """Filters run over a capture whole, before it is cut into its segments."""

    name: str
    subject: str
    session: str
    recording: content.Capture
    segments: tuple[Segment, ...]


def blocks(movement: str, samples: int, count: int) -> tuple[Segment, ...]:
    """Consecutive equal blocks, which stand in where repetitions are not marked."""
    size = samples // count
    return tuple(Segment(movement, k + 1, k * size, (k + 1) * size, BLOCK) for k in range(count))
