"""Seven gestures from a Myo armband: a binary file for each gesture of each cycle."""

from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import numpy as np

from myobench.datasets.capture import CutCapture, Segment
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.public import HOST, PublicSet

SPLITS = {"kind": "listed", "by": "session", "train": [["training0"]], "test": ["Test0", "Test1"]}
GESTURES = (
    "neutral",
    "radial deviation",
    "wrist flexion",
    "ulnar deviation",
    "wrist extension",
    "hand close",
    "hand open",
)
FILES_PER_ROUND = 28


class Myo(PublicSet):
    def files_of(self, path: str) -> tuple[str, ...]:
        return tuple(f"{path}classe_{i}.dat" for i in range(FILES_PER_ROUND))

    def label(self, file: str) -> CaptureFile:
        subset, subject, session, _ = PurePosixPath(file).parts
        # The two subsets reuse folder names for different people.
        prefix = "pre_" if subset == "PreTrainingDataset" else ""
        return CaptureFile(file, prefix + subject, session)

    def captures(self, path: Path, file: CaptureFile) -> Iterator[CutCapture]:
        samples = np.frombuffer(path.read_bytes(), "<i2").reshape(-1, 8)
        cycle, gesture = divmod(int(path.stem.removeprefix("classe_")), len(GESTURES))
        content = self.content(samples, units="counts", limits=(-128, 127))
        segment = Segment(GESTURES[gesture], cycle + 1, 0, len(samples))
        yield CutCapture(file.path, file.subject, file.session, content, (segment,))


# The published evaluation used the 17 subjects that are not excluded here.
PUBLIC = Myo(
    "myo",
    "Côté-Allard et al., IEEE TNSRE 27(4), 2019; Myo Armband Dataset",
    f"{HOST}/UlysseCoteAllard/MyoArmbandDataset/4de3efef85356fbf565d96a150f386d99165cfee",
    200,
    tuple(f"ch{number}" for number in range(1, 9)),
    settings={
        "mains": 60,
        "rest": "neutral",
        "exclude_subjects": ["Male15", "pre_*"],
        "filters": {
            "thesis": {"subtract_first_sample": False},
            "standard": {"subtract_first_sample": False},
        },
    },
    protocols={
        "myo": {"windows": {"length": 52, "step": 5}, "splits": SPLITS},
        "myo_new_user": {
            "windows": {"length": 52, "step": 5},
            "splits": SPLITS | {"subjects": "others"},
        },
    },
)
