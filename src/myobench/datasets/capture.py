"""A continuous signal and the labelled repetitions inside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from myobench.readers.content import Capture as Content  # `Capture` here is a released name

BLOCK, CONTRACTION, PAUSE = "block", "contraction", "pause"
UNLABELLED = "unlabelled"  # the movement of a capture that has only a continuous target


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
    margins: tuple[int, int] = (0, 0)  # samples of the same label that were trimmed at each end

    def untrimmed(self) -> "Stretch":
        """The stretch with its margins."""
        before, after = self.margins
        return Stretch(self.movement, self.start - before, self.stop + after, self.kind)


@dataclass(frozen=True)
class CutCapture:
    """Filters run over a capture whole, before it is cut into its segments."""

    name: str
    subject: str
    session: str
    recording: Content  # the released name of `content`
    segments: tuple[Segment, ...]
    factors: Mapping[str, str] = field(default_factory=dict)  # the level of each
    annotations: tuple[Stretch, ...] = ()  # the labels before trimming; by default the segments
    background: bool = False  # nothing should move in it

    @property
    def content(self) -> Content:
        """What the file holds."""
        return self.recording


def blocks(movement: str, samples: int, count: int) -> tuple[Segment, ...]:
    """Consecutive equal blocks, which stand in where repetitions are not marked."""
    size = samples // count
    return tuple(Segment(movement, k + 1, k * size, (k + 1) * size, BLOCK) for k in range(count))
