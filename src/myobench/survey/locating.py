"""From the path that a user gives to a folder and a pattern."""

import re
from itertools import islice
from pathlib import Path

from myobench.datasets.pattern import Pattern, walk
from myobench.errors import MyobenchError
from myobench.files import path_from
from myobench.readers import bids
from myobench.readers.options import ReadOptions
from myobench.survey.guessing import propose_pattern


def locate(path: Path, pattern: str | None, options: ReadOptions | None = None) -> tuple[Path, str]:
    """One long recording and an EMG-BIDS folder need no pattern."""
    if path.is_file():
        return path.parent, pattern or re.sub(r"[{}]", "*", path.name)
    if not path.is_dir():
        raise MyobenchError(f"{path} does not exist. Give --captures the folder of your files.")
    if pattern and Pattern(pattern).scan(path)[0]:
        return path, pattern
    recordings = [file for file in bids.find_recordings(path) if file.parent != path]
    if recordings and not pattern:
        return path, _bids_pattern(path, recordings)
    held = f"holds {', '.join(islice(walk(path), 3)) or 'no files'}"
    problem = f"{path} {held}. Say what the paths mean with a pattern"
    if pattern:
        problem = (
            f"no file in {path} matches the pattern '{pattern}'. It {held}. Correct the pattern"
        )
    example = ", such as --pattern '{subject}/{movement}_{repetition}.txt'."
    guess = propose_pattern(path, options or ReadOptions())
    raise MyobenchError(f"{problem}. {guess}" if guess else problem + example)


def _bids_pattern(folder: Path, recordings: list[Path]) -> str:
    """Events name the movements. Without any, each task is a movement and each run a repetition."""
    names = [file.name for file in recordings]
    tasks = {task for name in names for task in re.findall("_task-([^_]+)", name)}
    listed = any(bids.has_labels(file) for file in recordings)
    parts = [file.relative_to(folder).parts for file in recordings]
    subject = "sub-{subject}/" if all(part[0].startswith("sub-") for part in parts) else ""
    in_sessions = all(file.parent.parent.name.startswith("ses-") for file in recordings)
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
