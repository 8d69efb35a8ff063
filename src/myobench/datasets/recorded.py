"""The layout of a folder that `myobench record` wrote, and how a study reads it."""

import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from myobench.errors import MyobenchError
from myobench.files import read_json

FORMAT, FORMAT_VERSION = "myobench capture note", 1
Task = Literal["holds", "ramps", "background"]
EVENTS = "{stem}_events.tsv"
TARGET_PREFIX = "target_"  # of the column that holds a movement's cued effort
LONGEST_REACTION_S = 0.75
REACTION_SHARE = 0.4  # of a hold that is too short to lose LONGEST_REACTION_S
_NAMES_OF_REST = re.compile(r"rest(ing)?|relax(ed)?|neutral|idle|no.?(motion|movement)|reposo|rr")
_NOTE_NAME = re.compile(r"(holds|ramps|background)_\d+\.json")


@dataclass(frozen=True)
class Note:
    """What the JSON file beside each capture says."""

    task: Task
    source: str
    device: str
    simulated: bool
    sampling_rate: float
    channels: list[str]
    units: str
    movements: list[str]
    rest: str
    hold_s: float
    pause_s: float
    started: str
    myobench: str
    targets: list[str] = field(default_factory=list)  # the columns that hold the cued effort
    measured_rate: float | None = None
    warnings: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        return {"format": FORMAT, "format_version": FORMAT_VERSION} | asdict(self)


@dataclass(frozen=True)
class RecordedFolder:
    """What `init` and `load` use in place of flags. Patterns are relative to the folder."""

    pattern: str
    events: str
    rate: float
    movements: list[str]
    rest: str
    reaction_s: float  # to leave out at the start of each repetition; 0 for ramps
    targets: list[str]  # empty unless `pattern` matches ramps
    background: str | None  # a pattern, if there are such captures
    simulated: bool  # whether any capture came from the source `simulated`


def rest_among(movements: Iterable[str]) -> str | None:
    """The first movement whose name means rest."""
    return next((name for name in movements if _NAMES_OF_REST.fullmatch(name.lower())), None)


def pattern_of(task: Task) -> str:
    return f"{{subject}}/{{session}}/{task}_*.csv"


def events_path(capture: Path) -> Path:
    return capture.with_name(EVENTS.format(stem=capture.stem))


def reaction_seconds(hold_s: float) -> float:
    """How long after a cue a person is taken to have reached the movement."""
    return round(min(LONGEST_REACTION_S, REACTION_SHARE * hold_s), 3)


def notes_in(folder: Path, below: str = "") -> dict[Path, Note]:
    """The note of each capture that has a finished repetition, by the capture's path."""
    notes = {}
    for path in sorted(folder.glob(f"{below}*.json")):
        capture = path.with_suffix(".csv")
        named = _NOTE_NAME.fullmatch(path.name) and capture.is_file()
        if named and (note := _read_note(path)) and _has_events(capture):
            notes[capture] = note
    return notes


def recorded_folder(folder: Path, ramps: bool = False) -> RecordedFolder | None:
    """How to read `folder`, or None if `record` did not write it.

    It describes the held movements, unless `ramps` are asked for or are all that there is.
    """
    notes = list(notes_in(folder, "*/*/").values())
    tasks = {note.task for note in notes}
    task: Task = "ramps" if "ramps" in tasks and (ramps or "holds" not in tasks) else "holds"
    own = [note for note in notes if note.task == task]
    if not own:
        return None
    return RecordedFolder(
        pattern=pattern_of(task),
        events=EVENTS,
        rate=own[0].sampling_rate,
        movements=list(dict.fromkeys(name for note in own for name in note.movements)),
        rest=own[0].rest,
        reaction_s=reaction_seconds(min(note.hold_s for note in own)) if task == "holds" else 0,
        targets=own[0].targets,
        background=pattern_of("background") if "background" in tasks else None,
        simulated=any(note.simulated for note in notes),
    )


def _has_events(capture: Path) -> bool:
    events = events_path(capture)
    return events.is_file() and len(events.read_bytes().strip().splitlines()) > 1


def _read_note(path: Path) -> Note | None:
    """None for a JSON file of another program."""
    try:
        content = read_json(path)
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            return None
        if content["format_version"] <= FORMAT_VERSION:
            return Note(**{key.name: content[key.name] for key in fields(Note)})
    except (ValueError, KeyError, TypeError) as error:
        raise MyobenchError(
            f"{path} is damaged ({error!r}). Restore it, or move it away and give --pattern."
        ) from None
    raise MyobenchError(f"{path} was written by a newer myobench. Upgrade this one.")
