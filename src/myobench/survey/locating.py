"""From the path that a user gives to a folder, and to what its layout says by itself."""

import os
import re
from dataclasses import replace
from itertools import islice
from pathlib import Path

from myobench.datasets.pattern import Pattern, walk
from myobench.datasets.recorded import RecordedFolder, recorded_folder
from myobench.errors import MyobenchError, for_caller
from myobench.files import path_from
from myobench.readers import bids
from myobench.survey.request import Request
from myobench.survey.subject_table import PARTICIPANTS


def completed(path: Path, request: Request) -> tuple[Path, Request]:
    """One file, an EMG-BIDS folder and a folder that `record` wrote need no pattern."""
    if "movement" in (fields := dict(request.fields or {})):
        request = request.reading(label_column=fields.pop("movement"))
        request = replace(request, fields=fields or None)
    if path.is_file():
        pattern = request.pattern or re.sub(r"[{}]", "*", path.name)
        return path.parent, replace(request, pattern=pattern)
    if not path.is_dir():
        option = for_caller(command=" --captures", python="")
        raise MyobenchError(f"{path} does not exist. Give{option} the folder of your files.")
    if request.subjects is None and (path / PARTICIPANTS).is_file():
        request = replace(request, subjects=path / PARTICIPANTS, needs_subjects=False)
    if recorded := recorded_folder(path, ramps=bool(request.read.target)):
        request = replace(request, simulated=recorded.simulated)
        if request.pattern in (None, recorded.pattern):
            return path, _as_recorded(request, recorded)
    captures = [file for file in bids.find_recordings(path) if file.parent != path]
    if captures and not request.pattern:
        return path, replace(request, pattern=_bids_pattern(path, captures))
    return path, request


def locate(path: Path, pattern: str | None) -> tuple[Path, str]:
    """The captures' folder, and a pattern that matches some of its files."""
    folder, request = completed(path, Request(pattern))
    return folder, matching_pattern(folder, request.pattern)


def matching_pattern(folder: Path, pattern: str | None) -> str:
    """Raises unless there is a pattern and it matches a file."""
    if pattern and Pattern(pattern).scan(folder)[0]:
        return pattern
    held = f"holds {', '.join(islice(walk(folder), 3)) or 'no files'}"
    problem = f"{folder} {held}. Say what the paths mean with a pattern."
    if pattern:
        problem = f"no file in {folder} matches the pattern '{pattern}'. It {held}."
    raise MyobenchError(problem, kind="no_match", option="pattern")


def background_from(folder: Path, given: str | os.PathLike[str] | None) -> str | None:
    """The user's path as seen from the captures' folder. It may already start from there."""
    if given is None:
        return None
    path = Path(given).expanduser()
    return path_from(folder.resolve(), path.resolve()) if path.exists() else path.as_posix()


def _as_recorded(request: Request, recorded: RecordedFolder) -> Request:
    """The user's flags overrule what the folder says."""
    wishes = request.wishes
    rest = wishes.movements.get(recorded.rest, recorded.rest)
    is_cued = not recorded.targets and recorded.rest not in (request.ignore_labels or ())
    return replace(
        request.reading(
            rate=request.read.rate or recorded.rate,
            target=request.read.target or tuple(recorded.targets) or None,
        ),
        pattern=recorded.pattern,
        events=request.events or recorded.events,
        background=request.background or recorded.background,
        reaction_s=recorded.reaction_s,
        wishes=replace(
            wishes, rest=wishes.rest or (rest if is_cued else None), segment=wishes.segment or False
        ),
    )


def _bids_pattern(folder: Path, captures: list[Path]) -> str:
    """Events name the movements. Without any, each task is a movement and each run a repetition."""
    names = [file.name for file in captures]
    tasks = {task for name in names for task in re.findall("_task-([^_]+)", name)}
    listed = any(bids.has_labels(file) for file in captures)
    parts = [file.relative_to(folder).parts for file in captures]
    subject = "sub-{subject}/" if all(part[0].startswith("sub-") for part in parts) else ""
    in_sessions = all(file.parent.parent.name.startswith("ses-") for file in captures)
    below = "ses-{session}/emg/" if in_sessions and len(parts[0]) > 2 else "**/"
    task = "_task-{movement}_" if len(tasks) > 1 and not listed else "_"
    if task != "_" and all(re.search(r"_run-\d+_", name) for name in names):
        return f"{subject}{below}sub-*{task}*run-{{repetition}}_*emg.*df"
    return f"{subject}{below}sub-*{task}*emg.*df".replace("*_*", "*_")


def as_seen_from(study: Path, captures: Path) -> str:
    """The captures' folder for params.yaml: relative, unless it was given whole and lies apart."""
    study, real = study.resolve(), captures.resolve()
    relative = path_from(study, real)
    if (captures.is_absolute() and not real.is_relative_to(study)) or relative.startswith("~"):
        return real.as_posix()
    return relative
