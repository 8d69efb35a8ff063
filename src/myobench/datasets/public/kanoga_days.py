"""Eight movements on each of thirty days, with the band put on anew in one of three positions."""

import re

from myobench.datasets.pattern import CaptureFile
from myobench.datasets.public import HOST
from myobench.datasets.public._armband import CHANNELS, RATE, SETTINGS, ArmbandSet

DAYS, TRIALS = 30, 4
MOVEMENTS = (
    "rest",
    "wrist flexion",
    "wrist extension",
    "radial deviation",
    "ulnar deviation",
    "pronation",
    "supination",
    "hand close",
)


class KanogaDays(ArmbandSet):
    def files_of(self, path: str) -> tuple[str, ...]:
        return tuple(
            f"{path}day{day}/D{day}M{movement}T{trial}.csv"
            for day in range(1, DAYS + 1)
            for movement in range(1, len(MOVEMENTS) + 1)
            for trial in range(1, TRIALS + 1)
        )

    def label(self, file: str) -> CaptureFile:
        _, subject, day, name = file.split("/")
        _, movement, trial = map(int, re.findall(r"\d+", name))
        return CaptureFile(file, subject, day, MOVEMENTS[movement - 1], trial)


PUBLIC = KanogaDays(
    "kanoga_days",
    "Kanoga, Kanemura and Asoh, Biomed. Signal Process. Control, 2020; "
    "Wearable Sensor Long-term sEMG Dataset",
    f"{HOST}/Suguru55/Wearable_Sensor_Long-term_sEMG_Dataset"
    "/005b70cb0fd54f186e4fa17bcf66dcaf32937aa5",
    RATE,
    CHANNELS,
    settings=SETTINGS | {"mains": 50},
    protocols={
        "days": {
            "windows": {"length": 50, "step": 10},
            "splits": {"kind": "listed", "by": "session", "train": [["day1"]]},
            "calibration": "each_session",
        }
    },
)
