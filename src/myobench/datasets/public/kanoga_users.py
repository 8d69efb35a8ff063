"""Twenty-two movements of 25 people: M1 to M8 in one degree of freedom, M9 to M22 in two."""

import re
from typing import Any, ClassVar

from myobench.datasets.pattern import CaptureFile
from myobench.datasets.public import HOST
from myobench.datasets.public._armband import CHANNELS, RATE, SETTINGS, ArmbandSet

TRIALS = 5
# The repository names only the first two.
MOVEMENTS = ("rest", "wrist flexion", *(f"M{number}" for number in range(3, 23)))
SPLITS = {
    "kind": "listed",
    "by": "repetition",
    "train": [["1", "2"]],
    "test": ["3", "4", "5"],
    "subjects": "others",
}


class KanogaUsers(ArmbandSet):
    details: ClassVar[dict[str, Any]] = {"limits": (-1, 0.99219)}  # counts / 128, to five digits
    span = (400, 700)  # a file begins with about 1.5 s of rest, and the contraction then fades

    def files_of(self, path: str) -> tuple[str, ...]:
        return tuple(
            f"{path}M{movement}T{trial}.csv"
            for movement in range(1, len(MOVEMENTS) + 1)
            for trial in range(1, TRIALS + 1)
        )

    def label(self, file: str) -> CaptureFile:
        _, subject, name = file.split("/")
        movement, trial = map(int, re.findall(r"\d+", name))
        return CaptureFile(file, subject, movement=MOVEMENTS[movement - 1], repetition=trial)


PUBLIC = KanogaUsers(
    "kanoga_users",
    "Kanoga, Hoshino and Asoh, Biomed. Signal Process. Control, 2021; SS-STM for Myo Datasets",
    f"{HOST}/Suguru55/SS-STM_for_MyoDatasets/25c3b2c96fb85705dce483e3513124c1f17f2c17",
    RATE,
    CHANNELS,
    settings=SETTINGS | {"mains": 50},
    protocols={
        "new_user": {
            "windows": {"length": 50, "step": 10},
            "splits": SPLITS,
            "calibration": "spare",
        }
    },
)
