"""Which files make up a data set. Planning stays quick, since no signal is kept or processed."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from glob import escape
from itertools import takewhile
from pathlib import Path, PurePosixPath

from myobench.config.datasets import Source
from myobench.datasets.cohort import MOVEMENTS, PATTERN
from myobench.datasets.pattern import ROWS_MARK, CaptureFile, Pattern, natural_key, rows_of
from myobench.datasets.public import PUBLIC_SETS
from myobench.errors import MyobenchError
from myobench.files import path_from
from myobench.readers.companions import companions
from myobench.readers.options import ReadOptions

SIDECAR_ENDINGS = (".json", ".tsv")
DESCRIBES = re.compile(r"readme|licen[cs]e|events|^participants\.|\.(md|pdf|png|jpe?g)$", re.I)


def list_files(source: Source, folder: Path) -> tuple[list[CaptureFile], list[str]]:
    """The captures by subject, session, movement and repetition; and the files left aside."""
    if source.public:
        files = PUBLIC_SETS[source.public].files()
        return sorted(files, key=lambda file: natural_key(file.subject)), []
    files, others = Pattern(source.captures.pattern if source.captures else PATTERN).scan(folder)
    if source.captures:
        aside = {path(source, file) for file in files for path in (events_path, labels_path)}
        aside |= set(background_paths(source, folder))
        files = [file for file in files if file.path not in aside]
        read = {path for file in files for path in files_of(source, folder, file)} if others else ()
        others = [path for path in others if path not in aside and path not in read]
        if not files:
            message = _nothing_found(folder, source.captures.pattern, others)
            raise MyobenchError(message, kind="no_match", option="pattern")
    return in_order(files, movement_order(source), source.sessions), others


def movement_order(source: Source) -> list[str]:
    """The movements that come first, as the files name them."""
    return list(source.movements) or (list(MOVEMENTS) if source.simulate else [])


def paths_by_subject(source: Source, folder: Path) -> tuple[dict[str, list[str]], list[str]]:
    """All the files that each subject is read from; and the files left aside."""
    files, others = list_files(source, folder)
    paths: dict[str, list[str]] = defaultdict(list)
    for file in [*files, *background_files(source, folder, files)]:
        for subject in subjects_in(source, folder, file):
            paths[subject] += files_of(source, folder, file)
    return {subject: paths[subject] for subject in sorted(paths, key=natural_key)}, others


def subjects_in(source: Source, folder: Path, file: CaptureFile) -> Sequence[str]:
    """The subject that a file's path names, or those in its column of subjects."""
    if file.background or not (source.captures and "subject" in source.captures.columns):
        return [file.subject]
    options = replace(
        source.captures.read, keep_columns=(*source.captures.fields.values(),) or None
    )
    column = source.captures.columns["subject"]
    status = (folder / file.path).stat()
    return _subject_column(
        folder / file.path, options, column, (status.st_mtime_ns, status.st_size)
    )


@lru_cache(maxsize=4096)
def _subject_column(
    path: Path, options: ReadOptions, column: str, version: object
) -> tuple[str, ...]:
    from myobench.readers.capture import read_capture

    runs = read_capture(path, options.with_fallback(1)).columns[column]
    return tuple(dict.fromkeys(run.label for run in runs if run.label))


def background_paths(source: Source, folder: Path) -> list[str]:
    """The captures in which nothing should move, as seen from `folder`."""
    if source.background is None:
        return []
    place = folder / Path(source.background).expanduser()
    if place.exists():
        paths = [place] if place.is_file() else [place / name for name in capture_paths(place)]
    else:
        pattern = re.sub(r"\{\w+\}", "*", source.background)
        paths = sorted(folder.glob(pattern)) if "*" in pattern and pattern[0] != "/" else []
    if not paths:
        raise MyobenchError(
            f"there are no background captures at {place}. Correct the path.", option="background"
        )
    return [path_from(folder, path) for path in paths]


def capture_paths(folder: Path) -> list[str]:
    """The files below a folder, without notes, events and others that describe captures."""
    paths = [file.path for file in Pattern("**/*").scan(folder)[0]]
    paths = [path for path in paths if not DESCRIBES.search(PurePosixPath(path).name)]
    return [path for path in paths if not path.endswith(SIDECAR_ENDINGS)] or paths


def background_files(
    source: Source, folder: Path, files: Sequence[CaptureFile]
) -> list[CaptureFile]:
    """The background captures of the subjects of `files`.

    A capture belongs to the subject that its path names. One that names none serves them all.
    """
    paths = background_paths(source, folder)
    if not paths:
        return []
    sessions = {s: f.session for f in reversed(files) for s in subjects_in(source, folder, f)}
    subjects = sorted(sessions, key=natural_key)
    parts = [PurePosixPath(path).parts for path in paths]
    shared = len(list(takewhile(lambda level: len({*level}) == 1, zip(*parts, strict=False))))
    found = []
    for path, own in zip(paths, parts, strict=True):
        # Of a folder outside, only its own name and what lies in it can name a subject.
        inner = "/".join(own[max(0, shared - 2) :]) if path.startswith("..") else path
        named = [name for name in subjects if re.search(_as_word(name), inner, re.IGNORECASE)]
        owners = [max(named, key=len)] if named else subjects
        found += [CaptureFile(path, name, sessions[name], background=True) for name in owners]
    return found


def _as_word(subject: str) -> str:
    # A bare number names a subject only at the start or after "sub" or the like, unlike walk_2.
    if subject.isdecimal():
        return rf"(^|/){subject}[/_.-]|(?<![^\W_])(s|p|sub|subject)[_-]?{subject}(?!\d)"
    return rf"(?<![^\W_]){re.escape(subject)}(?![^\W_])"


def in_order(
    files: Iterable[CaptureFile],
    order: Sequence[str],
    sessions: Sequence[str] = (),
    by_sitting: bool = False,
) -> list[CaptureFile]:
    """`order` and `sessions` list what comes first. `by_sitting` keeps the order within each."""

    def position(file: CaptureFile) -> tuple[object, ...]:
        levels = map(natural_key, dict(file.factors).values())
        sitting = natural_key(file.subject), file.background, _rank(file.session, sessions), *levels
        within = _rank(file.movement or "", order), file.repetition or 0
        return sitting if by_sitting else (sitting, within)

    return sorted(files, key=position)


def _rank(name: str, first: Sequence[str]) -> tuple[int, object]:
    return first.index(name) if name in first else len(first), natural_key(name)


def events_path(source: Source, file: CaptureFile) -> str | None:
    """The events file of one capture; `{stem}` is the capture's path without its ending."""
    return filled(source.captures.events, file) if source.captures else None


def labels_path(source: Source, file: CaptureFile) -> str | None:
    """The file with a label for each sample or trial of one capture."""
    return filled(source.captures.labels, file) if source.captures else None


def filled(template: str | None, file: CaptureFile) -> str | None:
    """The path that a template gives with the fields of this capture."""
    if template is None or file.background:
        return None
    fields = file.fields | {"stem": Path(file.path).with_suffix("").as_posix()}
    if file.repetition is not None:  # with the zeros that the capture's own name has before it
        spelt = re.findall(rf"(?<!\d)0*{file.repetition}(?!\d)", file.path)
        fields["repetition"] = spelt[-1] if spelt else file.repetition
    return re.sub(r"\{(\w+)\}", lambda field: str(fields[field[1]]), template)


def files_of(source: Source, folder: Path, file: CaptureFile) -> list[str]:
    """All the files that one capture is read from."""
    paths = file.paths
    paths += filter(None, [events_path(source, file), labels_path(source, file)])
    if source.captures and not file.path.endswith((".csv", ".txt", ".npy", ".mat")):
        paths += [path_from(folder, each) for each in companions(folder / file.path)]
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


def correction_files(source: Source, capture: str, study: Path) -> list[Path]:
    """The corrections of one file: its own, and those of the captures in its rows."""
    if not source.segment or not (folder := study / source.segment.corrections).is_dir():
        return []
    own = correction_path(folder, capture)
    in_rows = own.parent.glob(f"{escape(PurePosixPath(capture).stem)}{ROWS_MARK}*_events.csv")
    return [path for path in [own, *sorted(in_rows)] if path.is_file()]


def correction_path(folder: Path, capture: str) -> Path:
    """Where the cuts of a capture lie below `folder`."""
    path, rows = rows_of(capture)
    return folder / f"{PurePosixPath(path).with_suffix('')}{rows}_events.csv"
