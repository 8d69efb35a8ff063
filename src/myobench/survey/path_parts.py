"""Splitting the paths of a folder into the parts that they share and the parts that vary."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
from numpy.typing import NDArray

DATE = r"\d{4}[-_.]\d\d[-_.]\d\d|\d\d[-_.]\d\d[-_.]\d{4}"
TIME = r"[T_ -]\d\d[-.:_h]?\d\d[-.:_m]?\d\d(?:\.\d+)?"
_WORD = re.compile(rf"((?:{DATE})(?:{TIME})?(?![^\W_])|[^\W_]+)")
MOST = 0.6  # the share of the names that a splitting must fit
COMPLETE = 0.8  # the share of the pairs of a beginning and an ending that must occur
MOST_SPLITTINGS = 12

Tokens = dict[str, tuple[str, ...]]  # the parts of each name; all have equally many


@dataclass(frozen=True, eq=False)
class Slot:
    """One part of the paths, with its text in each of them."""

    values: tuple[str, ...]

    @cached_property
    def distinct(self) -> list[str]:
        return list(dict.fromkeys(self.values))

    @cached_property
    def codes(self) -> NDArray[np.intp]:
        return pd.factorize(np.array(self.values, object))[0]

    @property
    def varies(self) -> bool:
        return len(self.distinct) > 1

    @cached_property
    def is_number(self) -> bool:
        return all(value.isascii() and value.isdecimal() for value in self.distinct)


@dataclass(frozen=True)
class Splitting:
    """Paths, and the slots that make up each when they are joined."""

    paths: list[str]
    slots: list[Slot]
    ending: Slot | None = None  # a few endings that follow every beginning, as in 10Nmar


def splittings(paths: Sequence[str]) -> Iterator[Splitting]:
    """The ways to split paths of one depth and file ending. Each may leave out a few odd ones."""
    suffix = PurePosixPath(paths[0]).suffix
    names = [path.removesuffix(suffix).split("/") for path in paths]
    levels = [list(_ways(level)) for level in zip(*names, strict=True)]
    crossed = _crossed([parts[-1] for parts in names])
    levels[-1][:0] = [crossed] if crossed else []
    for ways in islice(product(*levels), MOST_SPLITTINGS):
        rows = {
            path: [
                token for way, name in zip(ways, parts, strict=True) for token in ("/", *way[name])
            ]
            for path, parts in zip(paths, names, strict=True)
            if all(name in way for way, name in zip(ways, parts, strict=True))
        }
        if rows:
            slots = [Slot(column) for column in zip(*rows.values(), strict=True) if any(column)]
            ending = slots[-1] if ways[-1] is crossed else None
            yield Splitting(list(rows), [*slots[1:], Slot((suffix,) * len(rows))], ending)


def _ways(names: Sequence[str]) -> Iterator[Tokens]:
    """The ways to split the names of one level."""
    files = Counter(names)
    words = {name: tuple(_WORD.split(name)) for name in files}  # marks and words in turn
    sizes = Counter(len(words[name]) for name in names)
    usual, fewest = sizes.most_common(1)[0][0], min(sizes)
    aligned = [{name: own for name, own in words.items() if len(own) == usual}]
    if len(sizes) > 1:  # one field takes the surplus words, as in rest_1 and hand_open_1
        places = reversed(range(1, fewest, 2))
        aligned += [
            {name: _joined(own, at, fewest) for name, own in words.items()} for at in places
        ]
    seen: list[Tokens] = []
    for tokens in aligned:
        tokens = _alike(tokens, [own[::2] for own in tokens.values()], files)
        for way in (_at_digits(tokens, files, MOST), _at_digits(tokens, files, 1)):
            if way not in seen and sum(files[name] for name in way) >= MOST * len(names):
                seen.append(way)
                yield way
    if not seen:
        yield {name: (name,) for name in files}


def _joined(tokens: tuple[str, ...], at: int, size: int) -> tuple[str, ...]:
    stop = at + 1 + len(tokens) - size
    return *tokens[:at], "".join(tokens[at:stop]), *tokens[stop:]


def _alike(tokens: Tokens, shapes: Sequence[object], files: Counter[str]) -> Tokens:
    """The names that have the commonest shape."""
    counts: Counter[object] = Counter()
    for name, shape in zip(tokens, shapes, strict=True):
        counts[shape] += files[name]
    usual = counts.most_common(1)[0][0]
    return {
        name: tokens[name] for name, shape in zip(tokens, shapes, strict=True) if shape == usual
    }


def _at_digits(tokens: Tokens, files: Counter[str], share: float) -> Tokens:
    """Splits each word where letters meet digits, if at least `share` of the files do so alike."""
    for at in reversed(range(1, len(next(iter(tokens.values()))), 2)):
        split = {
            name: (*own[:at], *re.findall(rf"(?:{DATE}).*|\d+|\D+", own[at]), *own[at + 1 :])
            for name, own in tokens.items()
        }
        alike = _alike(split, [(len(own), own[at].isdecimal()) for own in split.values()], files)
        if sum(files[name] for name in alike) >= share * sum(files[name] for name in tokens):
            tokens = alike
    return tokens


def _crossed(names: Sequence[str]) -> Tokens:
    """Names such as 10Nmar, in which each beginning occurs with each of a few endings."""
    if not all(re.fullmatch(r"[^\W_]*\d[^\W\d_]+", name) for name in names):
        return {}
    for size in range(2, min(map(len, names))):
        heads, tails = {name[:-size] for name in names}, {name[-size:] for name in names}
        if min(len(heads), len(tails)) > 1 and len({*names}) >= COMPLETE * len(heads) * len(tails):
            return {name: (name[:-size], name[-size:]) for name in names}
    return {}
