"""The Motion Test: how quickly and how surely a wearer gets each cued movement."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

from myobench.files import write_text
from myobench.live.capture_writer import claim, table_text
from myobench.live.decision_stream import Decision
from myobench.spreadsheet import as_text

NEEDED_S = 1  # of right decisions, which need not follow each other
MEASURES = ("selection_time", "completion_time", "real_time_accuracy")
ALL = "(all)"


@dataclass
class Trial:
    """One cued movement. Its times are seconds, and count from the onset of the movement.

    The onset is one step before the first decision that is not rest; a rejection is not rest.
    """

    movement: str
    rest: str | None
    step_s: float
    decisions: int = 0  # since the onset
    right: int = 0
    selection_time: float | None = None

    @property
    def needed(self) -> int:
        return math.ceil(round(NEEDED_S / self.step_s, 6))

    @property
    def completed(self) -> bool:
        return self.right >= self.needed

    @property
    def completion_time(self) -> float | None:
        return self.decisions * self.step_s if self.completed else None

    @property
    def real_time_accuracy(self) -> float | None:
        """Percent of the decisions from the onset to the completion."""
        return 100 * self.right / self.decisions if self.completed else None

    def add(self, decision: Decision) -> None:
        if self.completed or (not self.decisions and decision.movement == self.rest):
            return
        self.decisions += 1
        if decision.movement == self.movement:
            self.right += 1
            self.selection_time = self.selection_time or self.decisions * self.step_s


def summarise(trials: Sequence[Trial], movements: Sequence[str]) -> list[dict[str, Any]]:
    """A row for each movement and one for all. The means are over the completed trials."""
    groups = [(name, [each for each in trials if each.movement == name]) for name in movements]
    rows = []
    for name, own in [*groups, (ALL, trials)]:
        completed = [each for each in own if each.completed]
        row = {"movement": name, "trials": len(own)}
        row["completion_rate"] = round(100 * len(completed) / len(own), 1)
        for measure in MEASURES:
            values = [getattr(each, measure) for each in completed]
            row[measure] = round(fmean(values), 3) if values else None
        rows.append(row)
    return rows


def save(
    trials: Sequence[Trial], movements: Sequence[str], folder: Path, facts: dict[str, Any]
) -> Path:
    """Write the summary and, beside it, each trial. `facts` are further columns of both."""
    path = claim(folder, "motion_test", ".csv", "_trials.csv")
    singly = [
        {"trial": number, "movement": each.movement, "completed": each.completed}
        | {name: (value := getattr(each, name)) and round(value, 3) for name in MEASURES}
        for number, each in enumerate(trials, 1)
    ]
    tables = {path: summarise(trials, movements), path.with_stem(f"{path.stem}_trials"): singly}
    for file, rows in tables.items():
        cells = ([*row.values(), *facts.values()] for row in rows)
        safe = ([as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in cells)
        write_text(file, table_text([[*rows[0], *facts], *safe]))
    return path
