"""Nine brief gestures and rest in four positions of the arm: a CSV file for each repetition."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from myobench.datasets.capture import CutCapture, Segment
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.public import HOST, PublicSet
from myobench.datasets.public._armband import CHANNELS, COUNTS, RATE, SETTINGS

POSITIONS, REPETITIONS = 4, 5
MOVEMENTS = (
    "double tap",
    "extension",
    "finger gun",
    "flexion",
    "close",
    "open",
    "point",
    "snap",
    "thumbs up",
    "rest",
)
# A gesture fills a fraction of its 2 s, and no file says which. A repetition is therefore the most
# active half second of its file, for rest as for the gestures.
ACTIVE_SAMPLES = 100


class Disco(PublicSet):
    factors = ("position",)

    def files_of(self, path: str) -> tuple[str, ...]:
        return tuple(
            f"{path}positions/{position}/R_{repetition}_C_{movement}_EMG.csv"
            for position in range(1, POSITIONS + 1)
            for repetition in range(REPETITIONS)
            for movement in range(len(MOVEMENTS))
        )

    def label(self, file: str) -> CaptureFile:
        subject, _, position, name = file.split("/")
        _, repetition, _, movement, _ = name.split("_")
        return CaptureFile(
            file,
            subject,
            movement=MOVEMENTS[int(movement)],
            repetition=int(repetition) + 1,
            factors=(("position", position),),
        )

    def captures(self, path: Path, file: CaptureFile) -> Iterator[CutCapture]:
        assert file.movement and file.repetition
        samples = np.loadtxt(path.read_text("ascii").splitlines(), np.int16, delimiter=",")
        activity = np.convolve(np.abs(samples).sum(axis=1), np.ones(ACTIVE_SAMPLES, int), "valid")
        start = int(activity.argmax())
        active = Segment(file.movement, file.repetition, start, start + ACTIVE_SAMPLES)
        content = self.content(samples, **COUNTS)
        yield CutCapture(
            file.path, file.subject, file.session, content, (active,), dict(file.factors)
        )


PUBLIC = Disco(
    "disco",
    "Eddy et al., J. Neural Eng., DOI 10.1088/1741-2552/ad4915; MyoDisCo, limb positions",
    f"{HOST}/LibEMG/MyoDisCo/db43facfa8b9116f7aa370b1f31ead4d43ceb2a4",
    RATE,
    CHANNELS,
    settings=SETTINGS | {"mains": 60, "windows": {"lengths": [50], "step": 10}},
    protocols={
        "disco": {
            "windows": {"length": 50, "step": 10},
            "splits": {"kind": "leave_one_out", "by": "repetition"},
        }
    },
)
