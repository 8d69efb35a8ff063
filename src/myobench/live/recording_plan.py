"""What `record` is to cue, and how much of it the folder holds already."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from myobench.datasets.cohort import MOVEMENTS
from myobench.datasets.recorded import Note, Task, events_path, notes_in, rest_among
from myobench.errors import MyobenchError
from myobench.live.cues import shuffled_rounds
from myobench.readers.assembly import tidy
from myobench.readers.sidecars import read_rows

BACKGROUND = "background"
SHORTEST_HOLD_S = 0.1
PROTOCOLS = {
    None: {"movements": (), "repetitions": 5, "hold_s": 3.0, "pause_s": 3.0},
    "thesis": {"movements": MOVEMENTS, "repetitions": 20, "hold_s": 5.0, "pause_s": 25.0},
}
THESIS_CUES = {
    "LP": "Lift the toes",
    "LT": "Lift the heel",
    "PD": "Turn the toes to the right",
    "PI": "Turn the toes to the left",
    "AP": "Press the toes down",
    "AT": "Press the heel down",
    "RR": "Rest",
}
# Names that a spreadsheet would run, or that an events file would not give back as they are.
_UNFIT_MOVEMENT = re.compile(r"(?i)(.*;\s*)?[=+@-].*|nan|n/a|((bad|edge) )?boundary|\d+[.,]0+")
_FOLDER_NAME = re.compile(r"\w([\w .+-]{0,62}\w)?")


class Stage(NamedTuple):
    """One capture to record."""

    task: Task
    order: list[str]
    hold_s: float


@dataclass(frozen=True)
class RecordingPlan:
    """`movements` include rest. `ramps` counts those of each other movement."""

    folder: Path
    subject: str
    session: str
    movements: tuple[str, ...]
    repetitions: int
    hold_s: float
    pause_s: float
    ramps: int = 0
    background_s: float = 0

    def __post_init__(self) -> None:
        for flag, name in (("--subject", self.subject), ("--session", self.session)):
            if not _FOLDER_NAME.fullmatch(name):
                raise MyobenchError(
                    f"{flag} becomes a folder's name, so {name!r} cannot be used. Use letters, "
                    "digits, spaces, - and _."
                )
        if not self.sitting.resolve().is_relative_to(self.folder.resolve()):
            raise MyobenchError(f"{self.sitting} leads outside {self.folder}. Give another name.")
        self._check_movements()
        for flag, value, lowest in (
            ("--repetitions", self.repetitions, 0 if self.ramps or self.background_s else 1),
            ("--hold", self.hold_s, SHORTEST_HOLD_S),
            ("--pause", self.pause_s, 0),
            ("--ramps", self.ramps, 0),
            ("--background", self.background_s, 0),
        ):
            if not lowest <= value < math.inf:
                raise MyobenchError(f"{flag} must be {lowest:g} or more, not {value:g}.")

    def _check_movements(self) -> None:
        if len(self.movements) < 2:
            raise MyobenchError("name the movements, as in --movements fist,open, or a --protocol.")
        for name in self.movements:
            if name != tidy(name) or _UNFIT_MOVEMENT.fullmatch(name):
                raise MyobenchError(f"--movements: {name!r} cannot label a movement. Rename it.")
            if self.movements.count(name) > 1:
                raise MyobenchError(f"--movements lists '{name}' twice.")

    @property
    def sitting(self) -> Path:
        """The folder of this subject and session."""
        return self.folder / self.subject / self.session

    @property
    def rest(self) -> str:
        return str(rest_among(self.movements))

    @property
    def moving(self) -> list[str]:
        return [name for name in self.movements if name != self.rest]

    def description(self, movement: str) -> str:
        """The words for one of the thesis's abbreviations."""
        return THESIS_CUES.get(movement, "") if set(self.movements) == set(THESIS_CUES) else ""

    def earlier_notes(self) -> list[Note]:
        return list(notes_in(self.sitting).values())

    def remaining(self) -> list[Stage]:
        """The captures that are still to be recorded, with the cues that each still lacks."""
        done: dict[str, Counter[str]] = {task: Counter() for task in ("holds", "ramps", BACKGROUND)}
        for path, note in notes_in(self.sitting).items():
            if set(note.movements) != set(self.movements) or note.hold_s != self.hold_s:
                raise MyobenchError(
                    f"{self.sitting} was begun with --movements {','.join(note.movements)} "
                    f"--hold {note.hold_s:g}. Give those to go on with it, or another --session."
                )
            done[note.task].update(row["trial_type"] for _, row in read_rows(events_path(path))[0])
        seed = f"{self.subject}/{self.session}"
        holds = shuffled_rounds(self.movements, self.repetitions, seed, done["holds"])
        ramps = shuffled_rounds(self.moving, self.ramps, seed, done["ramps"])
        background = [BACKGROUND] if self.background_s and not done[BACKGROUND] else []
        stages = [
            Stage("holds", holds, self.hold_s),
            Stage("ramps", ramps, 2 * self.hold_s),
            Stage("background", background, self.background_s),
        ]
        return [stage for stage in stages if stage.order]


def with_rest(movements: list[str]) -> tuple[str, ...]:
    """These movements, and rest if none of them is."""
    return (*movements, *([] if rest_among(movements) else ["rest"]))
