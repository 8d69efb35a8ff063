"""Six grasps: a MAT file for each subject, with a repetition in each row of its arrays."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from myobench.datasets.capture import CutCapture, Segment
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.public import HOST, PublicSet

GRASPS = ("cyl", "hook", "tip", "palm", "spher", "lat")
SPLITS = {
    "kind": "listed",
    "by": "repetition",
    "train": [
        [2, 4, 7, 12, 15, 18, 20, 28, 29, 30],
        [1, 3, 6, 7, 14, 15, 18, 19, 20, 24],
        [5, 6, 9, 13, 16, 17, 18, 22, 25, 29],
        [1, 2, 9, 10, 16, 18, 20, 23, 25, 28],
        [8, 9, 10, 13, 14, 15, 16, 20, 21, 22],
        [2, 3, 7, 9, 10, 18, 22, 24, 27, 30],
        [1, 5, 6, 7, 9, 13, 16, 20, 29, 30],
        [1, 4, 10, 13, 14, 16, 17, 22, 24, 30],
        [1, 3, 5, 7, 10, 14, 15, 16, 19, 22],
        [1, 7, 10, 11, 12, 15, 17, 21, 22, 30],
    ],
}


class Sapsanis(PublicSet):
    def captures(self, path: Path, file: CaptureFile) -> Iterator[CutCapture]:
        from scipy.io import loadmat

        arrays = loadmat(path, simplify_cells=True)
        for grasp in GRASPS:
            repetitions = np.stack([arrays[f"{grasp}_ch1"], arrays[f"{grasp}_ch2"]], axis=-1)
            for number, samples in enumerate(repetitions, start=1):
                name, whole = (
                    f"{file.path}: {grasp} {number}",
                    Segment(grasp, number, 0, len(samples)),
                )
                yield CutCapture(name, file.subject, file.session, self.content(samples), (whole,))


PUBLIC = Sapsanis(
    "sapsanis",
    "Sapsanis, Georgoulas, Tzes and Lymberopoulos, IEEE EMBC 2013; "
    "UCI sEMG for Basic Hand movements, DOI 10.24432/C5TK53",
    f"{HOST}/dwburer/sEMG-Neural-Net/74edf4883c06f40c5a94e680cffa972295e0037b"
    "/sEMG_Basic_Hand_movements_upatras/Database%201",
    500,
    ("ch1", "ch2"),
    settings={
        "mains": 50,
        "filters": {
            "thesis": {"thesis_notch": {"width": 0.8}, "highpass": {"hz": 15, "order": 4}},
            "standard": {"highpass": {"hz": 15, "order": 4}},
        },
        "windows": {"lengths": [250, 500, 1000]},
    },
    protocols={
        "sapsanis_trial": {"windows": {"length": 3000}, "splits": SPLITS},
        "sapsanis_250ms": {"windows": {"length": 125, "step": 62, "skip": 500}, "splits": SPLITS},
    },
    spelt_out={"cyl": "cylindrical", "palm": "palmar", "spher": "spherical", "lat": "lateral"},
)
