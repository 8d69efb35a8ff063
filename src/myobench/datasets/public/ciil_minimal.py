"""Minimal training: one second of each of five movements, then seven trials to test on."""

from typing import ClassVar

from myobench.datasets.public._armband import CHANNELS, RATE, SETTINGS
from myobench.datasets.public._ciil import CREDIT, URL, WINDOWS, Ciil

SPLITS = {"kind": "listed", "by": "session", "train": [["train"]], "test": ["test"]}


class MinimalTraining(Ciil):
    rounds: ClassVar = {"train": 1, "test/trial_0": 3} | {f"test/trial_{n}": 2 for n in range(1, 7)}


PUBLIC = MinimalTraining(
    "ciil_minimal",
    CREDIT,
    URL,
    RATE,
    CHANNELS,
    settings=SETTINGS | {"mains": 60},
    protocols={"minimal": {"windows": WINDOWS, "splits": SPLITS, "calibration": "none"}},
    published_as="ciil",
)
