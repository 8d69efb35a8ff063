"""Twelve finger movements as rectified envelopes: a labelled MAT file for each subject."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path, PurePosixPath

import numpy as np

from myobench.datasets.capture import CutCapture, Segment
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.public import HOST, PublicSet
from myobench.readers.content import Channel

MOVEMENTS = (  # by `restimulus`
    "rest",
    "index flexion",
    "index extension",
    "middle flexion",
    "middle extension",
    "ring flexion",
    "ring extension",
    "little finger flexion",
    "little finger extension",
    "thumb adduction",
    "thumb abduction",
    "thumb flexion",
    "thumb extension",
)
AS_STORED = {"subtract_first_sample": False}
SPLITS = {
    "kind": "listed",
    "by": "repetition",
    "train": [["1", "3", "4", "6", "8", "9", "10"]],
    "test": ["2", "5", "7"],
}


class NinaProDb1(PublicSet):
    def label(self, file: str) -> CaptureFile:
        return CaptureFile(file, PurePosixPath(file).name.partition("_")[0])

    def captures(self, path: Path, file: CaptureFile) -> Iterator[CutCapture]:
        from scipy.io import loadmat

        arrays = loadmat(path, variable_names=["emg", "restimulus", "rerepetition", "glove"])
        stimulus, repetition = arrays["restimulus"].ravel(), arrays["rerepetition"].ravel()
        changes = np.flatnonzero(stimulus[1:] != stimulus[:-1]) + 1
        segments = []
        for start, stop in pairwise([0, *changes.tolist(), len(stimulus)]):
            # A pause takes the number of the movement after it, so the last pause has none.
            numbered_at = start if stimulus[start] else stop
            if numbered_at < len(stimulus):
                number = int(repetition[numbered_at])
                segments.append(Segment(MOVEMENTS[stimulus[start]], number, start, stop))
        glove = tuple(
            Channel(f"glove{at}", "angle", "counts", self.rate, values, group="glove")
            for at, values in enumerate(arrays["glove"].T, start=1)
        )
        content = self.content(arrays["emg"], others=glove)
        yield CutCapture(file.path, file.subject, file.session, content, tuple(segments))


PUBLIC = NinaProDb1(
    "ninapro_db1",
    "Atzori et al., Scientific Data 1:140053, 2014; NinaPro DB1, exercise 1, from a third party's "
    "copy",
    f"{HOST}/repos-especializacion-UdeA/EDA_ninapro_DB1/afcd39d06617403e28f2f20f91cdd63a065bf7e2",
    100,
    tuple(f"ch{number}" for number in range(1, 11)),
    settings={
        "mains": 50,
        "rest": "rest",
        "ring": 8,
        "signal": "envelope",
        "filters": {"thesis": AS_STORED, "standard": AS_STORED},
    },
    protocols={
        "ninapro_db1": {
            "windows": {"length": 20, "step": 5},
            "splits": SPLITS,
            "calibration": "none",
        }
    },
)
