"""Squeezing a ball: a MAT file for each recording, with a Myo's EMG and the force."""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from myobench.datasets.capture import UNLABELLED, CutCapture, Segment
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.public import HOST, PublicSet
from myobench.datasets.public._armband import CHANNELS, COUNTS, RATE, SETTINGS
from myobench.readers.content import Channel


class GripForce(PublicSet):
    """The source does not say who made which recording, so each counts as a subject."""

    def label(self, file: str) -> CaptureFile:
        return CaptureFile(file, PurePosixPath(file).stem.removeprefix("recording_force_"))

    def captures(self, path: Path, file: CaptureFile) -> Iterator[CutCapture]:
        from scipy.io import loadmat

        arrays = loadmat(path, variable_names=["emg", "Force"])
        emg, in_counts = arrays["emg"], arrays["emg"].dtype.kind == "i"  # or else scaled to 1
        unit = "counts" if in_counts else ""
        force = Channel("Force", "force", unit, RATE, arrays["Force"].ravel().astype(float))
        content = self.content(emg, others=(force,), **(COUNTS if in_counts else {}))
        whole = Segment(UNLABELLED, 1, 0, len(emg))
        yield CutCapture(file.path, file.subject, file.session, content, (whole,))


PUBLIC = GripForce(
    "grip_force",
    "Dutra et al., Biomed. Signal Process. Control, 2021, DOI 10.1016/j.bspc.2021.103036",
    f"{HOST}/brunoodutra/My_Thesis/5c1083b2b0562f8471640ee10c8a207c9bf2803a",
    RATE,
    CHANNELS,
    settings={
        "mains": 60,
        "ring": True,
        "target": ["Force"],
        # v1, v3, v4 and v9 are scaled to 1. Those with a suffix are copies or further takes.
        "exclude_subjects": ["v1", "v3", "v4", "v9", "v*_*"],
        "filters": SETTINGS["filters"],
        "windows": {"lengths": [50], "step": 10},
    },
    protocols={
        "grip_force": {
            "windows": {"length": 50, "step": 10, "through": "captures"},
            "splits": {"by": "time", "each": "capture"},
        }
    },
)
