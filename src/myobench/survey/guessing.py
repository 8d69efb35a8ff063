"""Proposing the flags that read a folder. Only the user can confirm them, so none is ever taken.

Candidates come from the names, the columns and the arrays' shapes. Each is tried on a few files,
and they are ranked by whether they give a sound study.
"""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from myobench.datasets.capture import UNLABELLED
from myobench.datasets.listing import list_files
from myobench.datasets.pattern import CaptureFile, Pattern, natural_key, walk
from myobench.datasets.reading import Reader
from myobench.errors import MyobenchError, flag
from myobench.readers.text import text_encoding
from myobench.survey.file_kinds import kinds_of, pairings, template_for
from myobench.survey.findings import Survey, survey
from myobench.survey.fitting import windows_for
from myobench.survey.patterns import Contents, Glimpse, scored_patterns
from myobench.survey.readings import (
    ANY_RATE,
    MOST_SAMPLES,
    Arranged,
    Reading,
    arrangements,
    attempt,
    readings,
    with_labels,
)
from myobench.survey.request import Request
from myobench.survey.splitting import check_evaluable
from myobench.survey.summary import listed

CLOSE = 0.8  # points by which a second candidate may trail, and still be shown
MOST_TRIES = 8  # candidates that are surveyed
PATTERNS_PER_READING = 4
EVENTS_BYTES = 10**6
SURVEYED_BYTES, SURVEYED_FILES = 4 * 10**6, 60


@dataclass(frozen=True)
class Guess:
    """Flags that gave a sound study on the files that were tried."""

    request: Request
    finds: str
    needs_rate: bool
    design: object  # equal for guesses that differ only in the names they give


@dataclass(frozen=True)
class _Candidate:
    request: Request
    score: float


def guesses(folder: Path, request: Request) -> list[Guess]:
    """The best flags, and a second set if it comes close. They keep what `request` has."""
    found: list[Guess] = []
    candidates = sorted(_candidates(folder, request), key=lambda each: -each.score)
    best = None
    for candidate in candidates[:MOST_TRIES]:
        if len(found) == 2 or (best is not None and candidate.score < best - CLOSE):
            break
        guess = _tried(folder, candidate.request)
        if guess and guess.design not in [each.design for each in found]:
            found.append(guess)
            best = candidate.score if best is None else best
    return found


def advice(found: Sequence[Guess]) -> str:
    """The guesses in words. The flags of each stand on an indented line of their own."""
    openings = ["These options read the files:", "If that is wrong, these fit almost as well:"]
    lines = [
        line
        for opening, guess in zip(openings, found, strict=False)
        for line in (opening, f"  {guess.request.as_typed()}", f"They find {guess.finds}.")
    ]
    if found[0].needs_rate:
        lines.append(f"The files state no sampling rate, so add it in Hz with {flag('rate')}.")
    return "\n".join(lines)


def _candidates(folder: Path, request: Request) -> Iterator[_Candidate]:
    if request.pattern:
        matched = [file.path for file in Pattern(request.pattern).scan(folder)[0]]
        beside = [] if len(matched) == 1 else kinds_of(list(walk(folder)))
        kinds = [matched]
    else:
        kinds = beside = kinds_of(sorted(walk(folder), key=natural_key))
    if request.pattern and len(kinds[0]) == 1:  # a lone file may lie among any number of others
        stem = Path(kinds[0][0]).stem
        near = sorted((folder / kinds[0][0]).parent.iterdir())
        named = (path for path in near if path.name.startswith(stem) and path.is_file())
        beside = [[path.relative_to(folder).as_posix()] for path in islice(named, 6)]
    trials = _Trials(folder)
    for paths in kinds:
        for own, capture, points in trials.arrangements(paths, request):
            share = 2 * (len(paths) / len(kinds[0]) - 1)
            for reading in readings(folder / trials.first_of(paths), own, capture):
                yield from trials.named(paths, reading, points + share)
    if request.events or request.labels or request.read.label_column:
        return
    for partners in pairings([*kinds, *beside]):
        if not request.pattern or {*partners} <= {*kinds[0]}:
            yield from trials.paired(partners, request)


@dataclass
class _Trials:
    """Reads a few files of a folder, each once in each way."""

    folder: Path
    glimpses: dict[object, Glimpse | None] = field(default_factory=dict)
    arranged: dict[str, list[Arranged]] = field(default_factory=dict)

    def first_of(self, paths: Sequence[str]) -> str:
        """A file that can be read, since the very first may be damaged or a note."""
        return next((path for path in paths if self.arranged.get(path)), paths[0])

    def arrangements(self, paths: Sequence[str], request: Request) -> list[Arranged]:
        for path in dict.fromkeys([paths[0], paths[len(paths) // 2], paths[-1]]):
            if path not in self.arranged:
                self.arranged[path] = arrangements(self.folder / path, request)
            if self.arranged[path]:
                return self.arranged[path]
        return []

    def paired(self, partners: Mapping[str, str], request: Request) -> Iterator[_Candidate]:
        """Candidates in which each file's partner holds its labels."""
        paths = list(partners)
        for own, _, points in self.arrangements(paths, request):
            first = self.first_of(paths)
            for key in _kinds_of_partner(self.folder / partners[first]):
                partner = {key: self.folder / partners[first]}
                for reading in with_labels(self.folder / first, own, **partner):
                    for each in self.named(paths, reading, points + 1, key, partners):
                        files = Pattern(str(each.request.pattern)).among(paths, self.folder)[0]
                        if template := template_for(files, partners):
                            found: dict[str, Any] = {key: template}
                            yield replace(each, request=replace(each.request, **found))

    def named(
        self,
        paths: Sequence[str],
        reading: Reading,
        points: float,
        key: str | None = None,
        partners: Mapping[str, str] | None = None,
    ) -> Iterator[_Candidate]:
        """The reading with each of the best patterns, or with the user's own."""
        request, points = reading.request, points + reading.points
        if request.pattern:
            if ("movement" in Pattern(request.pattern).fields) == (reading.movement_in == "names"):
                yield _Candidate(request, points)
            return
        look = partial(self._look, reading, key, partners or {})
        contents = Contents(reading.movement_in, look, tuple(request.fields or ()))
        for pattern, score in islice(
            scored_patterns(paths, contents).items(), PATTERNS_PER_READING
        ):
            yield _Candidate(replace(request, pattern=pattern), points + score)

    def _look(
        self, reading: Reading, key: str | None, partners: Mapping[str, str], path: str
    ) -> Glimpse | None:
        request = reading.request.reading(label_column=reading.label_column)
        partner = {key: self.folder / partners[path]} if key else {}
        known = path, request.read, *partner.items()
        if known not in self.glimpses:
            try:
                capture = attempt(self.folder / path, request, **partner)
            except MyobenchError:
                self.glimpses[known] = None
            else:
                step = 1 + len(capture.samples) // MOST_SAMPLES
                spread = np.nan_to_num(capture.samples[::step].astype(float)).std(axis=0)
                labels = frozenset(event.label for event in capture.events)
                repeats = len(capture.events or capture.trials) >= 2 * max(1, len(labels))
                self.glimpses[known] = Glimpse(labels, np.log(spread + 1e-30), repeats)
        return self.glimpses[known]


def _kinds_of_partner(path: Path) -> list[str]:
    """A list of events is a short text."""
    with path.open("rb") as file:
        is_text = text_encoding(file.read(4096)) is not None
    return ["events", "labels"] if is_text and path.stat().st_size < EVENTS_BYTES else ["labels"]


def _tried(folder: Path, request: Request) -> Guess | None:
    """Surveys the first files as `init` would, and gives None if they make no study."""
    try:
        source = request.source("")
        files, others = list_files(source, folder)
        few, needs_rate = _few(folder, files), False
        reader = Reader(source, folder, request.read.rate)
        given = dict(reader.read(few))
        if any(getattr(error, "kind", "") == "no_rate" for error in reader.errors.values()):
            reader, needs_rate = Reader(source, folder, ANY_RATE), True
            given = dict(reader.read(few))
        if not given or len(reader.errors) > len(few) / 4:
            return None
        assert source.captures
        with warnings.catch_warnings(action="ignore"):
            found = survey(source.captures, folder, given=given, wishes=request.wishes, keys=source)
        if len(few) == len(files):
            check_evaluable(found)
    except MyobenchError:
        return None
    try:
        windows_for(found.made(), found.rate)
    except MyobenchError:
        if request.wishes.segment is not None or not found.content.segment:
            return None
        return _tried(folder, replace(request, wishes=replace(request.wishes, segment=False)))
    if found.content.unmarked and not request.ignore_labels:
        return _tried(folder, replace(request, ignore_labels=[found.content.unmarked]))
    finds = _finds(files, found, is_whole=len(few) == len(files))
    if reader.errors:
        finds += f". {next(iter(reader.errors))} cannot be read, so mend it or move it away"
    elif left := [path for path in others if Path(path).suffix == Path(files[0].path).suffix]:
        finds += f". They leave out {len(left)} similar file(s), such as {left[0]}"
    by_path = pd.DataFrame([file.fields for file in sorted(files, key=lambda file: file.path)])
    design = by_path.apply(lambda own: pd.factorize(own)[0]).to_dict("list"), found.channels
    return Guess(request, finds, needs_rate, (design, len(found.made())))


def _few(folder: Path, files: Sequence[CaptureFile]) -> list[CaptureFile]:
    """As many files as are quickly read. If they are not all, the last has another movement."""
    first = files if len(files) <= SURVEYED_FILES else files[: SURVEYED_FILES // 3]
    sizes = np.cumsum([sum((folder / p).stat().st_size for p in file.paths) for file in first])
    count = max(1, int(np.searchsorted(sizes, SURVEYED_BYTES)))
    others = [file for file in files[count:] if file.movement != files[0].movement]
    return [*files[:count], *(others[:1] or files[count:][-1:])]


def _finds(files: Sequence[CaptureFile], found: Survey, is_whole: bool) -> str:
    count, source = sum(len(file.paths) for file in files), found.source
    facts = [f"{count} files" if count > 1 else "1 file"]
    in_names = Pattern(found.captures.pattern).fields
    for name in ("subject", "session", *source.factors, "movement"):
        names = found.names(name)
        if name in in_names:
            names = sorted({file.fields[name] for file in files}, key=natural_key)
        if len(names) > 1 and UNLABELLED not in names:
            noun = f"levels of {name}" if name in source.factors else f"{name}s"
            more = "" if is_whole or name in in_names else " or more"
            facts.append(f"{len(names)}{more} {noun} ({listed(names, 4)})")
    if source.target:
        facts.append(f"the target {listed(source.target, 4)}")
    if is_whole:
        noun = "blocks" if found.made()["is_block"].all() else "repetitions"
        facts.append(f"{int(found.counts().median())} {noun}{'' if source.target else ' of each'}")
    channels = len(found.channels)
    return f"{', '.join(facts)} and {channels} {'channels' if channels > 1 else 'channel'}"
