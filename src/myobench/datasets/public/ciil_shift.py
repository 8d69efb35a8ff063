"""Electrode shift: five movements in a training session, and in four with the band turned."""

from typing import ClassVar

from myobench.datasets.public._armband import CHANNELS, RATE, SETTINGS
from myobench.datasets.public._ciil import CREDIT, URL, WINDOWS, Ciil

# The first of the turned trials is kept for calibration.
SPLITS = {
    "kind": "listed",
    "by": "session",
    "train": [["training"]],
    "test": ["trial_2", "trial_3", "trial_4"],
}


class ElectrodeShift(Ciil):
    rounds: ClassVar = {"training": 5} | {f"trial_{number}": 2 for number in range(1, 5)}


PUBLIC = ElectrodeShift(
    "ciil_shift",
    CREDIT,
    URL,
    RATE,
    CHANNELS,
    settings=SETTINGS | {"mains": 60},
    protocols={"shift": {"windows": WINDOWS, "splits": SPLITS, "calibration": "spare"}},
    published_as="ciil",
)
