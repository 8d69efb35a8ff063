"""Splits by repetition or session, never by shuffled windows."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import ceil, comb
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myobench.config.protocols import Splits
from myobench.datasets.pattern import natural_key
from myobench.errors import UnsupportedError
from myobench.evaluation.rows import Rows, codes

Mask = NDArray[np.bool_]
RANDOM_SPLITS = 10


class LeakError(UnsupportedError):
    """The same samples lie on both sides of a split. The whole experiment stops."""


@dataclass(frozen=True, eq=False)
class Split:
    train: Mask
    test: Mask
    train_units: str  # the repetitions or sessions on each side, for tables
    test_units: str


def generator(seed: int, subject: str) -> np.random.Generator:
    """Seeded by the subject's name, so that neither order nor sharding changes a draw."""
    return np.random.default_rng([seed, zlib.crc32(subject.encode())])


def _distinct(units: NDArray[Any]) -> list[str]:
    changed = units[1:][units[1:] != units[:-1]]  # they come in long runs, and text sorts slowly
    return sorted(map(str, np.unique(np.r_[units[:1], changed]).tolist()), key=natural_key)


def _units(rows: Rows, by: str, usable: Mask) -> tuple[str, NDArray[np.str_]]:
    several_sessions = len(_distinct(rows.session[usable])) > 1
    one_repetition = len(np.unique(rows.repetition[usable])) == 1
    if by == "session" or (several_sessions and (by == "auto" or one_repetition)):
        return "session", rows.session
    numbers, positions = np.unique(rows.repetition, return_inverse=True)
    return "repetition", np.array(list(map(str, numbers)))[positions]


def make_splits(
    rows: Rows, splits: Splits, seed: int, positions: Sequence[int] = (), of: int = 0
) -> list[Split]:
    """The splits of one subject's rows. Given `of` repetitions, those at `positions` train."""
    if not len(rows):
        raise UnsupportedError(f"no repetition is long enough for {rows.length} samples")
    usable = np.isin(rows.session, splits.sessions or rows.session[:0]) | (not splits.sessions)
    if not usable.any():
        raise UnsupportedError(f"there is no session {' or '.join(splits.sessions or ())}")
    noun, units = _units(rows, splits.by, usable)
    names = _distinct(units[usable])
    if len(names) < 2 and not (splits.subjects == "others" and splits.test):
        raise UnsupportedError(f"there is one {noun}, and a split needs two")
    for name in {name for side in (*splits.train, splits.test or ()) for name in side} - {*names}:
        raise UnsupportedError(f"the split names {noun} {name}, which is not there")

    def split(train: Mask) -> Split:
        test = np.isin(units, splits.test) if splits.test else ~train
        sides = train & usable, test & usable
        if not sides[1].any():
            raise UnsupportedError(f"every {noun} trains, so none is left to test")
        return Split(*sides, *(" ".join(_distinct(units[side])) for side in sides))

    choices: Sequence[Sequence[str]]
    if positions and len(names) >= max(of, *positions):
        choices = [[names[position - 1] for position in positions]]
    elif splits.kind == "first_half":
        return [split(_first_half(rows.labels, units, usable))]
    elif splits.kind == "leave_one_out":
        choices = [[name for name in names if name != left] for left in names]
    elif splits.kind == "random_halves":
        random = generator(seed, str(rows.subject[0]))
        choices = _random_halves(names, splits.count or RANDOM_SPLITS, random)
    else:
        choices = splits.train
    return [split(np.isin(units, choice)) for choice in choices[: splits.count]]


def _first_half(labels: NDArray[np.int64], units: NDArray[np.str_], usable: Mask) -> Mask:
    def half(among: Mask) -> Mask:
        names = _distinct(units[among])
        return np.isin(units, names[: ceil(len(names) / 2)])

    train = half(usable)
    for label in np.unique(labels[usable]):
        own = usable & (labels == label)
        # A movement with far fewer repetitions, or numbered apart, is halved on its own.
        if train[own].all() or not train[own].any():
            train[own] = half(own)[own]
    return train


def _random_halves(names: list[str], count: int, random: np.random.Generator) -> list[list[str]]:
    size = ceil(len(names) / 2)
    if comb(len(names), size) <= count:
        return [list(half) for half in combinations(names, size)]
    drawn: dict[frozenset[int], None] = {}
    while len(drawn) < count:
        drawn[frozenset(random.permutation(len(names))[:size].tolist())] = None
    return [[names[position] for position in half] for half in drawn]


def check_sides(train: Rows, test: Rows) -> None:
    """Refuse a split with copies across it, or with nothing to tell apart."""
    for shared in np.intersect1d(train.fingerprint, test.fingerprint):
        if shared:
            one, other = (_describe(side, side.fingerprint == shared) for side in (train, test))
            raise LeakError(
                f"the same samples would both train ({one}) and test ({other}). Remove one "
                "copy; audit.json lists the duplicates"
            )
    if len(np.unique(train.labels)) < 2:
        raise UnsupportedError("the training rows hold fewer than two movements")


def _describe(rows: Rows, chosen: Mask) -> str:
    row = chosen.argmax()
    return (
        f"subject {rows.subject[row]}, session {rows.session[row]}, "
        f"{rows.classes[rows.labels[row]]}, repetition {rows.repetition[row]}"
    )


def training_groups(train: Rows) -> NDArray[np.int64]:
    """Rows that an inner split keeps together: a repetition, in whichever subject."""
    return codes(train.session, train.repetition)


def inner_splits(train: Rows, most: int) -> Iterator[tuple[Mask, Mask]]:
    """Splits of the training rows, for choices that must not see test rows."""
    groups = training_groups(train)
    count = int(groups.max()) + 1
    if count > 1:
        fold = groups * min(most, count) // count
        candidates = [(fold != held, fold == held) for held in range(min(most, count))]
    else:
        candidates = _halves_in_time(train)
    usable = [(f, h) for f, h in candidates if h.any() and len(np.unique(train.labels[f])) > 1]
    if not usable:
        raise UnsupportedError(
            "choosing on training rows needs two training repetitions, or sliding windows"
        )
    yield from usable


def _halves_in_time(rows: Rows) -> list[tuple[Mask, Mask]]:
    """Each repetition's earlier and later half, without the windows that span both."""
    recording = codes(rows.subject, rows.recording)
    ends = np.zeros(recording.max() + 1)
    np.maximum.at(ends, recording, rows.offset + rows.length)
    middle = ends[recording] / 2
    early, late = rows.offset + rows.length <= middle, rows.offset >= middle
    return [(early, late), (late, early)]
