"""The cuts as events files, which a user can correct and give back."""

import csv
import io
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from myobench.datasets.capture import CONTRACTION, PAUSE, Stretch
from myobench.datasets.listing import correction_path
from myobench.errors import MyobenchError, suggest
from myobench.files import write_text
from myobench.readers.content import Capture
from myobench.readers.event_files import read_events


def as_rows(stretches: Sequence[Stretch], rate: float) -> list[list[Any]]:
    return [
        [each.movement, round(each.start / rate, 6), round((each.stop - each.start) / rate, 6)]
        for each in stretches
    ]


def write_cuts(cuts: Mapping[str, Sequence[Sequence[Any]]], folder: Path, given_back: str) -> None:
    """`cuts` has each capture's `as_rows`. The folder is replaced."""
    shutil.rmtree(folder, ignore_errors=True)
    for capture, rows in cuts.items():
        text = io.StringIO()
        copy = correction_path(Path(given_back), capture).as_posix()
        text.write(
            f"# A run rewrites this file. To correct it, edit a copy at {copy} in the study.\n"
        )
        csv.writer(text, lineterminator="\n").writerows([["label", "onset", "duration"], *rows])
        write_text(correction_path(folder, capture), text.getvalue())


def corrected(
    path: Path, capture: Capture, movements: set[str], rest: str, warnings: list[str]
) -> list[Stretch]:
    """The stretches that a corrected file lists. `movements` are those of its capture."""
    events = read_events(path, capture.sampling_rate, len(capture.samples), warnings)
    for label in sorted({event.label for event in events} - {*movements, rest}):
        raise MyobenchError(
            f"{path} has the label '{label}'. {suggest(label, [*sorted(movements), rest])}"
        )
    kinds = {rest: PAUSE} | dict.fromkeys(movements - {rest}, CONTRACTION)
    return [
        Stretch(event.label, *part, "" if movements == {rest} else kinds[event.label])
        for event in events
        for part in capture.unbroken(event.start, event.stop)
    ]
