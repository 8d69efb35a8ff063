"""Paths with fields, such as `{subject}/{movement}_{repetition}.txt`."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from myobench.datasets.factors import CHANNEL, Factors, check_factor
from myobench.datasets.factors import FIELDS as FIELDS
from myobench.errors import MyobenchError
from myobench.readers.companions import bids_devices

ONLY_SUBJECT = "subject"
ONLY_SESSION = "1"
ROWS_MARK = "#"  # in the name of a capture that is some rows of a file: all.csv#1-800
# What a study writes, should it lie among its own captures.
STUDY_FILES = ("params.yaml", "dvc.yaml", "dvc.lock", "results", "logs", "data/interim")


@dataclass(frozen=True)
class CaptureFile:
    """A file, by its path inside the data set's folder, and what that path says of it."""

    path: str
    subject: str = ONLY_SUBJECT
    session: str = ONLY_SESSION
    movement: str | None = None
    repetition: int | None = None
    beside: tuple[str, ...] = ()  # the files of other devices that recorded at the same time
    factors: Factors = ()
    electrodes: tuple[tuple[str, str], ...] = ()  # (channel, path), if each has a file of its own
    background: bool = False  # nothing should move in it

    @property
    def paths(self) -> list[str]:
        """The files that hold its signal."""
        return [self.path, *self.beside, *(path for _, path in self.electrodes[1:])]

    @property
    def sitting(self) -> tuple[str, str, Factors]:
        """Repetitions are counted among the files that share this."""
        return self.subject, self.session, self.factors

    @property
    def fields(self) -> dict[str, Any]:
        """The value of each field and factor."""
        return {name: getattr(self, name) for name in FIELDS} | dict(self.factors)

    def with_fields(self, **fields: Any) -> "CaptureFile":
        """A copy with these values. A name that is not a known field is a factor."""
        known = {name: fields.pop(name) for name in FIELDS if name in fields}
        return replace(self, **known, factors=tuple((dict(self.factors) | fields).items()))


def rows_of(capture: str) -> tuple[str, str]:
    """A capture's name as the path of its file, and the mark of its rows, if it has one."""
    rows = re.search(rf"{ROWS_MARK}\d+-\d+$", capture)
    return (capture[: rows.start()], rows[0]) if rows else (capture, "")


def natural_key(name: str) -> tuple[list[tuple[int, str]], str]:
    """Sorts `s2` before `s10`."""
    parts = re.findall(r"([0-9]+)|([^0-9]+)", name)
    return [(int(digits), "") if digits else (-1, text) for digits, text in parts], name


def walk(folder: Path) -> Iterator[str]:
    """The relative path of each file below `folder`; hidden files and folders are passed over."""
    visited, written = set(), set()
    for parent, folders, files in os.walk(folder, followlinks=True):
        if (real := os.path.realpath(parent)) in visited:
            folders.clear()
            continue
        visited.add(real)
        prefix = "".join(f"{part}/" for part in Path(parent).relative_to(folder).parts)
        if STUDY_FILES[0] in files:
            written |= {prefix + name for name in STUDY_FILES}
        for names in (folders, files):
            names[:] = sorted(n for n in names if n[0] != "." and prefix + n not in written)
        yield from (prefix + name for name in files)


class Pattern:
    """`*` is any part of a name, `**/` any number of folders, `{movement:3}` three characters."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.fields: list[str] = []
        relative = _composed(text).removeprefix("./")
        if relative.startswith(("/", "~/", "../")):
            raise MyobenchError(
                f"the pattern '{text}' must start inside the captures folder, as "
                "'{subject}/{movement}_{repetition}.txt' does"
            )
        tokens = list(filter(None, re.split(r"(\{[^{}]*\}|\*\*/|\*)", relative)))
        parts = [self._translate(token) for token in tokens]
        for (token, part), (after, next_part) in pairwise(zip(tokens, parts, strict=True)):
            if part.endswith("+?)") and (after == "*" or next_part.endswith("+?)")):
                raise MyobenchError(
                    f"in the pattern, nothing tells where {token} ends and {after} begins. Put "
                    "the text that parts them between, or give one a length, as in {movement:3}"
                )
        self._expression = re.compile("".join(parts), re.IGNORECASE)

    @property
    def factors(self) -> list[str]:
        return [field for field in self.fields if field not in (*FIELDS, CHANNEL)]

    def _translate(self, token: str) -> str:
        if token in ("*", "**/"):
            return "[^/]*?" if token == "*" else "(?:[^/]+/)*"
        if not (token.startswith("{") and token.endswith("}")):
            if "{" in token or "}" in token:
                raise MyobenchError(f"the pattern '{self.text}' has a brace without its partner")
            return re.escape(token)
        field, colon, length = token[1:-1].partition(":")
        if field not in (*FIELDS, CHANNEL):
            check_factor(field, "the pattern")
        if colon and not re.fullmatch("[1-9]", length):
            raise MyobenchError(f"in the pattern, the length in {token} must be 1 to 9")
        if field in self.fields:
            return f"(?P={field})"
        self.fields.append(field)
        if field == "repetition":
            return f"(?P<repetition>[0-9]{{{length or '1,9'}}})"
        return f"(?P<{field}>[^/]{{{length}}})" if length else f"(?P<{field}>[^/]+?)"

    def match(self, path: str) -> CaptureFile | None:
        found = self._expression.fullmatch(_composed(path))
        if not found:
            return None
        if path != _legible(path):
            raise MyobenchError(f"the name of {_legible(path)} is not UTF-8. Rename it.")
        labels: dict[str, Any] = found.groupdict()
        if "repetition" in labels:
            labels["repetition"] = int(labels["repetition"])
        channel = labels.pop(CHANNEL, None)
        electrodes = ((channel, path),) if channel else ()
        return CaptureFile(path, electrodes=electrodes).with_fields(**labels)

    def scan(self, folder: Path) -> tuple[list[CaptureFile], list[str]]:
        """The files that match and the paths that do not, each in natural order."""
        if not self.fields and "*" not in self.text and (folder / self.text).is_file():
            return [CaptureFile(self.text)], []  # one file, whatever else lies around it
        return self.among(sorted(walk(folder), key=natural_key), folder)

    def among(self, paths: Iterable[str], folder: Path) -> tuple[list[CaptureFile], list[str]]:
        """As `scan`, for paths that have been listed already."""
        matches = {path: self.match(path) for path in paths}
        files = _one_for_each_capture([capture for capture in matches.values() if capture], folder)
        return (
            self._joined(files) if CHANNEL in self.fields else files,
            [_legible(path) for path, capture in matches.items() if not capture],
        )

    def _joined(self, files: list[CaptureFile]) -> list[CaptureFile]:
        """Files whose paths differ only in the channel are one capture."""
        captures = defaultdict(list)
        for file in files:
            found = self._expression.fullmatch(path := _composed(file.path))
            assert found
            before, after = path[: found.start(CHANNEL)], path[found.end(CHANNEL) :]
            if self.text.count("{" + CHANNEL) > 1:
                after = after.replace(found[CHANNEL], "")
            captures[before, after, *file.fields.values()].append(file)
        return [
            replace(own[0], electrodes=tuple(file.electrodes[0] for file in own))
            for own in captures.values()
        ]


def _one_for_each_capture(files: list[CaptureFile], folder: Path) -> list[CaptureFile]:
    """Of a WFDB header and its signals, or of EMG-BIDS devices, one file stands for all."""
    paths, kept = {file.path: file for file in files}, []
    for file in files:
        stem, _, ending = file.path.rpartition(".")
        if ending != "hea" and f"{stem}.hea" in paths:
            continue
        if "_recording-" in file.path:
            names = (path.relative_to(folder) for path in bids_devices(folder / file.path).values())
            own = [n for n in map(Path.as_posix, names) if paths.get(n) == replace(file, path=n)]
            if own[:1] not in ([], [file.path]):
                continue
            file = replace(file, beside=tuple(own[1:]))
        kept.append(file)
    return kept


def _legible(path: str) -> str:
    return path.encode(errors="replace").decode()


def _composed(text: str) -> str:
    # macOS stores an accent apart from its letter; one movement must not become two.
    return unicodedata.normalize("NFC", text)
