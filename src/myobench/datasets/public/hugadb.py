"""Sitting, standing, gait and stairs with their transitions: continuous, labelled text files."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path, PurePosixPath

import numpy as np

from myobench.datasets.capture import CutCapture, Segment
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.public import HOST, PublicSet
from myobench.readers.content import Channel

RATE = 59  # none is stated; this follows from the authors' totals of samples and of time
ACTIVITIES = {
    1: "walk",
    2: "run",
    3: "up stairs",
    4: "down stairs",
    5: "sit",
    6: "sit down",
    7: "stand up",
    8: "stand",
    10: "stand",  # in a lift, going up or down
    11: "stand",
}
# Of the six inertial sensors, the right shank's is the one that a prosthesis could carry.
SHANK = tuple(f"{sensor}_rs_{axis}" for sensor in ("acc", "gyro") for axis in "xyz")
COMMENT_LINES = 3
HIGHPASS = {"highpass": {"hz": 2, "order": 4}}
MOST_FILES = 28


class HuGaDb(PublicSet):
    """A repetition is a file: all its stretches bear the file's position among the subject's."""

    by_archive = False

    def label(self, file: str) -> CaptureFile:
        *_, subject, number = PurePosixPath(file).stem.split("_")
        return CaptureFile(file, subject, repetition=int(number) + 1)

    def captures(self, path: Path, file: CaptureFile) -> Iterator[CutCapture]:
        assert file.repetition
        header, *rows = path.read_text("ascii").splitlines()[COMMENT_LINES:]
        columns = dict(zip(header.split(), np.loadtxt(rows, np.int32).T, strict=True))
        activity = np.array([ACTIVITIES[code] for code in columns["act"].tolist()])
        changes = np.flatnonzero(activity[1:] != activity[:-1]) + 1
        segments = tuple(
            Segment(str(activity[start]), file.repetition, start, stop)
            for start, stop in pairwise([0, *changes.tolist(), len(activity)])
        )
        emg = np.column_stack([columns[name] for name in self.channels]).astype(np.int16)
        shank = tuple(Channel(name, "motion", "counts", RATE, columns[name]) for name in SHANK)
        content = self.content(emg, units="counts", limits=(0, 255), others=shank)
        yield CutCapture(file.path, file.subject, file.session, content, segments)


PUBLIC = HuGaDb(
    "hugadb",
    "Chereshnev and Kertész-Farkas 2018, DOI 10.1007/978-3-319-73013-4_12; HuGaDB version 2, from "
    "a third party's copy",
    f"{HOST}/Rex-Yim/AutomationForExoskeleton/7065e7c65ecc77e50989b137828908573e100c30",
    RATE,
    ("EMG_r", "EMG_l"),
    settings={
        "inputs": ["emg", "motion"],
        "signal": "raw",
        "filters": {"thesis": HIGHPASS, "standard": HIGHPASS},
        "windows": {"lengths": [18], "step": 3},
    },
    protocols={
        "locomotion": {
            "windows": {"length": 18, "step": 3},
            "splits": {
                "kind": "listed",
                "by": "repetition",
                "train": [list(range(1, MOST_FILES, 2))],
            },
        }
    },
    spelt_out={"EMG_r": "right vastus lateralis", "EMG_l": "left vastus lateralis"},
)
