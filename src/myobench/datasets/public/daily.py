"""Everyday activities on a Myo armband, in which no gesture is meant: a CSV file for each."""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import numpy as np

from myobench.datasets.capture import CutCapture, Segment
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.public import HOST, PublicSet
from myobench.datasets.public._armband import CHANNELS, COUNTS, RATE, SETTINGS


class Daily(PublicSet):
    """S1 to S5 have five activities of two minutes. S6 and S7 have 30 s of `calibration`."""

    def label(self, file: str) -> CaptureFile:
        _, subject, _, name = PurePosixPath(file).parts
        return CaptureFile(file, subject, movement=name.removesuffix("_EMG.csv"), repetition=1)

    def captures(self, path: Path, file: CaptureFile) -> Iterator[CutCapture]:
        assert file.movement
        # The first column is the host's clock, which repeats within a packet.
        samples = np.loadtxt(path, delimiter=",")[:, 1:].astype(np.int16)
        whole = Segment(file.movement, 1, 0, len(samples))
        content = self.content(samples, **COUNTS)
        yield CutCapture(file.path, file.subject, file.session, content, (whole,))


PUBLIC = Daily(
    "daily",
    "Eddy, DiscreteMCI, activities of daily living; matched by topic to arXiv 2402.10050",
    f"{HOST}/eeddy/DiscreteMCI/de74fff0cfb5b9b5ed9b3a0933eaf27ce2afa80b",
    RATE,
    CHANNELS,
    settings={"mains": 60, "ring": True, "filters": SETTINGS["filters"]},
)
