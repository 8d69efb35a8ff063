"""Sorting a folder's files into those that may be captures, and those that may label them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePosixPath

from myobench.datasets.listing import filled
from myobench.datasets.pattern import CaptureFile

NO_DATA = re.compile(
    r"readme|licen[cs]e|^participants\.|\.(md|pdf|png|jpe?g|py|m|ipynb|zip)$", re.I
)
MOST_KINDS = 6
MOST_WORDS = 8  # that are tried as the mark of a second kind of file
PAIRED = 0.8  # the share of the captures that must have a partner


def kinds_of(paths: Sequence[str]) -> list[list[str]]:
    """The files of each depth and ending, the commonest first."""
    kinds = defaultdict(list)
    for path in map(PurePosixPath, paths):
        if not NO_DATA.search(path.name):
            kinds[len(path.parts), path.suffix].append(str(path))
    return sorted(kinds.values(), key=len, reverse=True)[:MOST_KINDS]


def pairings(kinds: Sequence[list[str]]) -> Iterator[dict[str, str]]:
    """The ways to give files a partner whose path differs only in words that never vary."""
    sets = [*kinds, *(half for paths in kinds for half in _halves(paths))]
    keyed = [_by_key(paths) for paths in dict.fromkeys(map(tuple, sets))]
    for own in keyed:
        for others in keyed:
            pairs = {path: others[key] for key, path in own.items() if key in others}
            if pairs and len(pairs) >= PAIRED * len(own) and not {*pairs} & {*pairs.values()}:
                yield pairs


def _words(path: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", path)


def _halves(paths: Sequence[str]) -> Iterator[list[str]]:
    """The files with and without a word that about half of them have, such as `events`."""
    words = {path: set(_words(path)) for path in paths}
    counts = Counter(word for own in words.values() for word in sorted(own) if word.isalpha())
    marks = [word for word, count in counts.most_common() if 0.3 <= count / len(paths) <= 0.6]
    for word in marks[:MOST_WORDS]:
        yield [path for path in paths if word in words[path]]
        yield [path for path in paths if word not in words[path]]


def _by_key(paths: Sequence[str]) -> dict[frozenset[tuple[int, str]], str]:
    words = [_words(path) for path in paths]
    shared = set.intersection(*map(set, words))
    # A part that is given twice, as in s1/s1_emg.csv, counts once unless it is a number.
    return {
        frozenset(enumerate(_once([word for word in own if word not in shared]))): path
        for path, own in zip(paths, words, strict=True)
    }


def _once(words: Sequence[str]) -> list[str]:
    return [word for at, word in enumerate(words) if word.isdecimal() or word not in words[:at]]


def template_for(files: Sequence[CaptureFile], partners: Mapping[str, str]) -> str | None:
    """A path with fields, such as `{subject}_labels.csv`, that gives each file its partner."""
    files = [file for file in files if file.path in partners]
    for example in files[:: max(1, len(files) // 20)]:
        partner, stem = partners[example.path], str(PurePosixPath(example.path).with_suffix(""))
        values = {str(value): name for name, value in example.fields.items() if value is not None}
        values = {v: name for v, name in values.items() if v in example.path} | {stem: "stem"}
        for spelt in (values, {stem: "stem"}, {}):
            template = _with_fields(partner, spelt)
            if all(filled(template, file) == partners[file.path] for file in files):
                return template
    return None


def _with_fields(path: str, fields: Mapping[str, str]) -> str:
    if not fields:
        return path
    longest_first = sorted(fields, key=len, reverse=True)
    spellings = [f"0*{v}" if fields[v] == "repetition" else re.escape(v) for v in longest_first]
    either = "|".join(f"({spelling})" for spelling in spellings)
    return re.sub(
        rf"(?<!\d)(?:{either})(?!\d)",
        lambda found: f"{{{fields[longest_first[(found.lastindex or 1) - 1]]}}}",
        path,
    )
