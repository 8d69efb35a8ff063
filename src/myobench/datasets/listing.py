"""Which files make up a data set. Nothing is read here, so planning stays quick."""

import re
from collections.abc import Iterable, Sequence
from itertools import takewhile
from pathlib import Path, PurePosixPath

from myobench.config.datasets import Source
from myobench.datasets.cohort import MOVEMENTS, PATTERN
from myobench.datasets.pattern import CaptureFile, Pattern, natural_key
from myobench.datasets.public import PUBLIC_SETS
from myobench.errors import MyobenchError
from myobench.files import path_from
from myobench.readers.companions import companions

SIDECAR_ENDINGS = (".json", ".tsv")
_DESCRIBES = re.compile(r"readme|licen[cs]e|events|^participants\.|\.(md|pdf|png|jpe?g)$", re.I)


def list_files(source: Source, folder: Path) -> tuple[list[CaptureFile], list[str]]:
    """The captures by subject, session, movement and repetition; and the files left aside."""
    if source.public:
        files = PUBLIC_SETS[source.public].files()
        return sorted(files, key=lambda file: natural_key(file.subject)), []
    files, others = Pattern(source.captures.pattern if source.captures else PATTERN).scan(folder)
    if source.captures:
        events = {events_path(source, file) for file in files}
        events |= set(background_paths(source, folder))
        files = [file for file in files if file.path not in events]
        read = {path for file in files for path in files_of(source, folder, file)} if others else ()
        others = [path for path in others if path not in events and path not in read]
        if not files:
            raise MyobenchError(_nothing_found(folder, source.captures.pattern, others))
    order = list(source.movements) or (list(MOVEMENTS) if source.simulate else [])
    return in_order(files, order), others


def background_paths(source: Source, folder: Path) -> list[str]:
    """The captures in which nothing should move, as seen from `folder`."""
    if source.background is None:
        return []
    place = folder / Path(source.background).expanduser()
    paths = [place] if place.is_file() else [place / name for name in capture_paths(place)]
    if not paths:
        raise MyobenchError(
            f"there are no background captures at {place}. Correct the path.", option="background"
        )
    return [path_from(folder, path) for path in paths]


def capture_paths(folder: Path) -> list[str]:
    """The files below a folder, without notes, events and others that describe captures."""
    paths = [file.path for file in Pattern("**/*").scan(folder)[0]]
    paths = [path for path in paths if not _DESCRIBES.search(PurePosixPath(path).name)]
    tables = [path for path in paths if not path.endswith(SIDECAR_ENDINGS)]
    return tables or paths


def background_of(paths: Sequence[str], files: Sequence[CaptureFile]) -> list[CaptureFile]:
    """A capture belongs to the subject that its path names. One that names none serves all."""
    sessions = {file.subject: file.session for file in reversed(files)}
    subjects = sorted(sessions, key=natural_key)
    found = []
    for path in paths:
        inner = "/".join(PurePosixPath(path).parts[-_depth(paths) :])
        named = [s for s in subjects if re.search(_as_word(s), inner, re.IGNORECASE)]
        owners = [max(named, key=len)] if named else subjects
        found += [CaptureFile(path, owner, sessions[owner]) for owner in owners]
    return found


def _depth(paths: Sequence[str]) -> int:
    """How many of the last parts of these paths can differ."""
    parts = [PurePosixPath(path).parts for path in paths]
    shared = takewhile(lambda level: len(set(level)) == 1, zip(*parts, strict=False))
    return max(1, max(map(len, parts)) - len(list(shared)))


def _as_word(subject: str) -> str:
    # A bare number names a subject only at the start or after "sub" or the like, unlike walk_2.
    if subject.isdecimal():
        return rf"(^|/){subject}[/_-]|(?<![^\W_])(s|p|sub|subject)[_-]?{subject}(?!\d)"
    return rf"(?<![^\W_]){re.escape(subject)}(?![^\W_])"


def in_order(files: Iterable[CaptureFile], order: Sequence[str]) -> list[CaptureFile]:
    """`order` lists the movements that come first."""

    def position(file: CaptureFile) -> tuple[object, ...]:
        movement = file.movement or ""
        rank = order.index(movement) if movement in order else len(order)
        names = map(natural_key, (file.subject, file.session, *dict(file.factors).values()))
        return *names, rank, natural_key(movement), file.repetition or 0

    return sorted(files, key=position)


def events_path(source: Source, file: CaptureFile) -> str | None:
    """The events file of one capture; `{stem}` is the capture's path without its ending."""
    template = source.captures.events if source.captures else None
    if template is None:
        return None
    fields = file.fields | {"stem": Path(file.path).with_suffix("").as_posix()}
    return re.sub(r"\{(\w+)\}", lambda field: str(fields[field[1]]), template)


def files_of(source: Source, folder: Path, file: CaptureFile) -> list[str]:
    """All the files that one capture is read from."""
    paths = [file.path, *file.beside, *filter(None, [events_path(source, file)])]
    if source.captures and not file.path.endswith((".csv", ".txt", ".npy", ".mat")):
        paths += [each.relative_to(folder).as_posix() for each in companions(folder / file.path)]
    return paths


def _nothing_found(folder: Path, pattern: str, others: list[str]) -> str:
    if not folder.is_dir():
        return f"the captures folder {folder} does not exist. Correct its path, or run `dvc pull`."
    held = f"It holds {', '.join(others[:3])}" if others else "It is empty"
    return f"no file in {folder} matches the pattern '{pattern}'. {held}. Correct the pattern."


def corrections_of(source: Source, files: Sequence[CaptureFile], study: Path) -> dict[str, Path]:
    """By capture, the events file with which the user has overruled its cuts."""
    if not source.segment or not (folder := study / source.segment.corrections).is_dir():
        return {}
    paths = {file.path: correction_path(folder, file.path) for file in files}
    return {capture: path for capture, path in paths.items() if path.is_file()}


def correction_path(folder: Path, capture: str) -> Path:
    return folder / f"{PurePosixPath(capture).with_suffix('')}_events.csv"
