"""Splits by repetition, session, factor or stretch of time, never by shuffled windows."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from math import ceil, comb
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from myobench.config.protocols import Splits
from myobench.datasets.pattern import natural_key
from myobench.errors import UnsupportedError, for_caller
from myobench.evaluation.targets import Continuous
from myobench.evaluation.window_table import WindowTable, codes
from myobench.signal.windows import NONE

Mask = NDArray[np.bool_]
RANDOM_SPLITS = 10
TIME_STRETCHES = 4  # of each capture, for `by: time` and any kind but `first_half`
NO_UNIT = ""


class LeakError(UnsupportedError):
    """The same samples lie on both sides of a split. The whole experiment stops."""


@dataclass(frozen=True, eq=False)
class Split:
    train: Mask
    test: Mask
    train_units: str  # the repetitions, sessions or levels on each side, for tables
    test_units: str


def generator(seed: int, subject: str) -> np.random.Generator:
    """Seeded by the subject's name, so that neither order nor sharding changes a draw."""
    return np.random.default_rng([seed, zlib.crc32(subject.encode())])


def _distinct(units: NDArray[Any], column: str = "") -> list[str]:
    """In natural order, but sessions in the order of the data set, which is that of time."""
    changed = units[1:][units[1:] != units[:-1]]  # they come in long runs
    names = list(dict.fromkeys(np.r_[units[:1], changed].tolist()))
    return names if column == "session" else sorted(names, key=natural_key)


def _levels(rows: WindowTable, column: str) -> NDArray[np.str_]:
    """Each window's level as text, or NO_UNIT."""
    if (values := rows[column]).dtype.kind == "U":
        return values
    numbers, positions = np.unique(values, return_inverse=True)
    return np.array([NO_UNIT if number == NONE else str(number) for number in numbers])[positions]


def _stretches_of_time(rows: WindowTable, count: int) -> NDArray[np.str_]:
    """Which of `count` equal stretches of its span holds each window, numbered from 1."""
    ends = np.outer(rows["span"], np.arange(1, count)) // count
    first, last = ((ends <= (rows.offset + at)[:, None]).sum(axis=1) for at in (0, rows.length - 1))
    return np.where(first == last, (first + 1).astype(str), NO_UNIT)


def split_column(rows: WindowTable, by: str, usable: Mask | slice = slice(None)) -> str:
    """The column that `by` stands for on these rows."""
    if by not in ("auto", "repetition"):
        return by
    several_sessions = len(_distinct(rows.session[usable])) > 1
    one_repetition = len(np.setdiff1d(rows.repetition[usable], NONE)) <= 1
    if several_sessions and (by == "auto" or one_repetition):
        return "session"
    if by == "auto" and one_repetition and isinstance(rows.target, Continuous):
        return "time"
    return "repetition"


def _usable(rows: WindowTable, splits: Splits) -> Mask:
    usable = np.ones(len(rows), bool)
    wanted = [*([("session", splits.sessions)] if splits.sessions else []), *splits.where.items()]
    for column, levels in wanted:
        usable &= np.isin(_levels(rows, column), levels)
        if not usable.any():
            raise UnsupportedError(f"there is no {column} {' or '.join(levels)}")
    return usable


def make_splits(
    rows: WindowTable,
    splits: Splits,
    seed: int,
    positions: Sequence[int] = (),
    of: int = 0,
    lead: int = 0,
) -> list[Split]:
    """The splits of one subject's rows. Given `of` repetitions, those at `positions` train.

    No training window shares a sample with a test window, or with the `lead` samples after it.
    """
    if not len(rows):
        raise UnsupportedError(
            f"no repetition is long enough for {rows.length} samples"
            + for_caller(command="", python=". Give a shorter window_ms="),
            kind="window_too_long",
            option="window_ms",
        )
    usable = _usable(rows, splits)
    if not splits.each:
        found = list(_splits_among(rows, usable, splits, seed, positions, of))
    else:
        levels = _levels(rows, splits.each)
        found = [
            replace(split, test_units=f"{split.test_units} of {level}")
            for level in _distinct(levels[usable])
            for split in _splits_among(
                rows, usable & (levels == level), splits, seed, positions, of
            )
        ]
    return [replace(each, train=_apart(rows, each.train, each.test, lead)) for each in found]


def _splits_among(
    rows: WindowTable, usable: Mask, splits: Splits, seed: int, positions: Sequence[int], of: int
) -> Iterator[Split]:
    noun = split_column(rows, splits.by, usable)
    if noun == "time":
        count = 2 if splits.kind == "first_half" else TIME_STRETCHES
        noun, units = "stretch of time", _stretches_of_time(rows, count)
    else:
        units = _levels(rows, noun)
    usable = usable & (units != NO_UNIT)
    names = _distinct(units[usable], noun)
    if len(names) < 2 and not (splits.subjects == "others" and splits.test):
        repeat = "Record each movement at least twice, and number the repetitions"
        remedy = repeat if noun == "repetition" else "Split by something else, with splits="
        raise UnsupportedError(
            f"there is one {noun}, and a split needs two"
            + for_caller(command="", python=f". {remedy}"),
            kind="one_repetition" if noun == "repetition" else "one_level",
            option="splits",
        )
    for name in {name for side in (*splits.train, splits.test or ()) for name in side} - {*names}:
        raise UnsupportedError(f"the split names {noun} {name}, which is not there")

    def split(train: Mask) -> Split:
        test = np.isin(units, splits.test) if splits.test else ~train
        sides = train & usable, test & usable
        if not sides[1].any():
            raise UnsupportedError(f"every {noun} trains, so none is left to test")
        return Split(*sides, *(" ".join(_distinct(units[side], noun)) for side in sides))

    choices: Sequence[Sequence[str]]
    if positions and len(names) >= max(of, *positions):
        choices = [[names[position - 1] for position in positions]]
    elif splits.kind == "first_half":
        # Stretches of time and levels of a factor stay whole, whichever movements they hold.
        strata = rows.strata if noun in ("repetition", "session") else np.zeros(len(rows), int)
        yield split(_first_half(strata, units, names, usable))
        return
    elif splits.kind == "alternate":
        choices = [names[::2]]
    elif splits.kind == "leave_one_out":
        choices = [[name for name in names if name != left] for left in names]
    elif splits.kind == "random_halves":
        random = generator(seed, str(rows.subject[0]))
        choices = _random_halves(names, splits.count or RANDOM_SPLITS, random)
    else:
        choices = splits.train
    yield from (split(np.isin(units, choice)) for choice in choices[: splits.count])


def _apart(rows: WindowTable, train: Mask, test: Mask, lead: int = 0) -> Mask:
    """`train` without the windows that overlap one of `test`."""
    reach = rows.length + lead
    starts = rows["start"] + rows.groups("subject") * (rows["start"].max() + reach)
    tested = np.sort(starts[test])
    before = np.searchsorted(tested, starts - reach, side="right")
    return train & (before == np.searchsorted(tested, starts + reach))


def _first_half(
    labels: NDArray[np.int64], units: NDArray[np.str_], order: list[str], usable: Mask
) -> Mask:
    def half(among: Mask) -> Mask:
        names = sorted(_distinct(units[among]), key=order.index)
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


def check_sides(train: WindowTable, test: WindowTable) -> None:
    """Refuse a split with copies across it, or with nothing to learn."""
    for shared in np.intersect1d(pd.unique(train.fingerprint), pd.unique(test.fingerprint)):
        one, other = (side.take(side.fingerprint == shared) for side in (train, test))
        if shared and _share_samples(one, other):
            raise LeakError(
                f"the same samples would both train ({_describe(one)}) and test "
                f"({_describe(other)}). Remove one copy; audit.json lists the duplicates"
            )
    train.target.check_varies(train.truth)


def _share_samples(one: WindowTable, other: WindowTable) -> bool:
    """Of windows in equal cuts. A split by time puts different parts of a cut on each side."""
    if {*zip(one.subject, one.recording, strict=True)} != {
        *zip(other.subject, other.recording, strict=True)
    }:
        return True
    return bool(np.isin(one.offset, other.offset).any())


def _describe(rows: WindowTable) -> str:
    what = rows.classes[rows.labels[0]] if rows.classes else rows["capture"][0]
    return (
        f"subject {rows.subject[0]}, session {rows.session[0]}, {what}, "
        f"repetition {rows.repetition[0]}"
    )


def training_groups(train: WindowTable) -> NDArray[np.int64]:
    """Rows that an inner split keeps together: a repetition, in whichever subject."""
    return train.groups("session", "repetition")


def inner_splits(train: WindowTable, most: int) -> Iterator[tuple[Mask, Mask]]:
    """Splits of the training rows, for choices that must not see test rows."""
    whole = train.repetition != NONE
    groups = np.full(len(train), NONE)
    groups[whole] = codes(training_groups(train)[whole])
    count = int(groups.max()) + 1
    if count > 1:
        fold = groups * min(most, count) // count
        candidates = [(fold != held, fold == held) for held in range(min(most, count))]
    elif isinstance(train.target, Continuous):
        place = train.frame.groupby(["subject", "capture"], observed=True)["start"].rank(pct=True)
        fold = np.ceil(place.to_numpy() * most) - 1
        candidates = [(fold != held, fold == held) for held in range(most)]
    else:
        candidates = _halves_in_time(train)
    candidates = [(_apart(train, fitted, held), held) for fitted, held in candidates]
    usable = [(f, h) for f, h in candidates if h.any() and train.target.varies(train.truth[f])]
    if not usable:
        raise UnsupportedError(
            "choosing on training rows needs two training repetitions, or sliding windows"
        )
    yield from usable


def _halves_in_time(rows: WindowTable) -> list[tuple[Mask, Mask]]:
    """Each repetition's earlier and later half, without the windows that span both."""
    recording = rows.groups("subject", "recording")
    ends = np.zeros(recording.max() + 1)
    np.maximum.at(ends, recording, rows.offset + rows.length)
    middle = ends[recording] / 2
    early, late = rows.offset + rows.length <= middle, rows.offset >= middle
    return [(early, late), (late, early)]
