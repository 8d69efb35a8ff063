"""The training and test rows of an arm: within a subject, across subjects, or pooled."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from myobench.config.arms import Arm
from myobench.errors import UnsupportedError, suggest
from myobench.evaluation.runs import Run
from myobench.evaluation.splits import Split, check_sides, generator, make_splits
from myobench.evaluation.targets import Continuous
from myobench.evaluation.task import Task
from myobench.evaluation.window_table import WindowTable, codes, join

POOLED = "all"


@dataclass(frozen=True, eq=False)
class Fold:
    subject: str
    trial: int
    train: WindowTable
    test: WindowTable
    train_units: str
    test_units: str

    @cached_property
    def recordings(self) -> list[int]:
        """The number of test windows of each recording, in turn."""
        test = self.test
        changes = (np.diff(test.recording) != 0) | (test.subject[1:] != test.subject[:-1])
        return np.diff([0, *np.flatnonzero(changes) + 1, len(test)]).tolist()

    @cached_property
    def _continuous(self) -> Continuous | None:
        target = self.train.target.trained_on(self.train.truth)
        return target if isinstance(target, Continuous) else None

    def run(self, condition: dict[str, object], predicted: np.ndarray, **more: Any) -> Run:
        """The record of these predictions of the test rows."""
        return Run(
            subject=self.subject,
            condition=condition,
            classes=self.test.classes,
            truth=self.test.truth,
            predicted=predicted,
            window=self.test.window,
            trial=self.trial,
            train=self.train_units,
            test=self.test_units,
            recordings=self.recordings,
            frame=self.test.frame,
            continuous=self._continuous,
            **more,
        )


def own_folds(rows: WindowTable, arm: Arm, seed: int) -> Iterator[Fold]:
    """The folds within one subject's rows, each checked before it is handed out."""
    for fold in _unchecked_folds(rows, arm, seed):
        if not arm.shuffled:
            check_sides(fold.train, fold.test)
        yield fold


def _unchecked_folds(rows: WindowTable, arm: Arm, seed: int) -> Iterator[Fold]:
    placed, rows = len(rows), rows.ahead(arm.lead).with_truth()
    if placed and not len(rows):
        raise UnsupportedError("no window has a label, or a value of the target")
    splits = make_splits(rows, arm.splits, seed, arm.train_positions, arm.of, arm.lead)
    subject = str(rows.subject[0])
    if arm.without:
        rows = _without(rows, arm.without)
    for trial, split in enumerate(splits, start=1):
        if arm.trial not in (None, trial):
            continue
        if arm.shuffled:
            order = generator(seed, subject).permutation(len(rows))
            split = Split(split.train[order], split.test[order], "shuffled", "shuffled")
        train = rows.take(split.train)
        if arm.train_count:
            train = _first_repetitions(train, arm.train_count)
        test = rows.take(split.test)
        yield Fold(subject, trial, train, test, split.train_units, split.test_units)


def _without(rows: WindowTable, features: list[str]) -> WindowTable:
    names = [column.feature for column in rows.columns]
    for name in sorted(set(features) - set(names)):
        raise UnsupportedError(f"the recipe has no feature {name}. {suggest(name, names)}")
    if set(names) <= set(features):
        raise UnsupportedError("no feature would be left")
    return rows.keep_columns([i for i, name in enumerate(names) if name not in features])


def _first_repetitions(train: WindowTable, count: int) -> WindowTable:
    rank = np.zeros(len(train), int)
    strata = train.strata
    for stratum in np.unique(strata):
        own = strata == stratum
        rank[own] = codes(train.session[own], train.repetition[own])
    if rank.max() + 1 < count:
        raise TooFewRepetitionsError(f"fewer than {count} repetitions train")
    return train.take(rank < count)


class TooFewRepetitionsError(UnsupportedError):
    """The end of a learning curve, which is no fault."""


class Folds:
    """An arm's folds, by tested subject. `load` gives a subject's rows.

    Subjects that are tested on the same training rows get the same object as `Fold.train`.
    """

    def __init__(
        self, task: Task, arm: Arm, load: Callable[[str], WindowTable] | None = None
    ) -> None:
        self._task, self._arm, self._load = task, arm, load or task.rows
        self.subjects = [POOLED] if arm.splits.subjects == "pooled" else list(task.subjects)
        self._latest: dict[tuple[str, ...], dict[int, WindowTable]] = {}

    def of(self, subject: str) -> Iterator[Fold]:
        """Each is checked before it is handed out."""
        arm, seed = self._arm, self._task.seed
        if arm.splits.subjects == "own":
            yield from own_folds(self._load(subject), arm, seed)
            return
        if self.between_subjects:
            folds = self._between(subject)
        else:
            folds = self._pooled() if arm.splits.subjects == "pooled" else self._new(subject)
        for fold in folds:
            check_sides(fold.train, fold.test)
            yield fold

    def held_out_with(self, subject: str) -> tuple[str, ...]:
        """The subjects that do not train when this one is tested: itself, or its whole fold."""
        if not (count := self._arm.splits.subject_folds):
            return (subject,)
        folds = np.array_split(self._task.cohort(), count)
        return next(tuple(fold.tolist()) for fold in folds if subject in fold)

    def beside_pools(self, subject: str) -> Iterator[tuple[Fold, WindowTable]]:
        """Each fold within the subject's rows, and the training rows of all subjects in it."""
        pools = self._training_pools
        for fold in list(self._unchecked(subject)):
            if pool := pools.get(fold.trial):
                yield replace(fold, test=fold.test.with_classes(pool.classes)), pool

    @cached_property
    def between_subjects(self) -> bool:
        """Whether the splits go by a column, such as a group, that is fixed for each subject."""
        by = self._arm.splits.by
        if by in ("auto", "repetition", "session", "time"):
            return False
        tables = map(self._load, self._task.cohort())
        return all(not table.groups(by).any() for table in tables)

    def _unchecked(self, subject: str) -> Iterator[Fold]:
        return _unchecked_folds(self._load(subject), self._arm, self._task.seed)

    @cached_property
    def _training_pools(self) -> dict[int, WindowTable]:
        """For each trial that all have, the training rows of every subject that can be split."""
        sides = []
        for subject in self._task.cohort():
            with suppress(UnsupportedError):  # reported when that subject is the tested one
                sides.append({fold.trial: fold.train for fold in self._unchecked(subject)})
        trials = [t for t in (sides[0] if sides else ()) if all(t in own for own in sides)]
        return {trial: join([own[trial] for own in sides]) for trial in trials}

    def _new(self, subject: str) -> Iterator[Fold]:
        held = self.held_out_with(subject)
        self._latest = {held: self._latest.get(held, {})}
        for fold, pool in self.beside_pools(subject):
            if (others := self._latest[held].get(fold.trial)) is None:
                others = pool.take(~pool.frame["subject"].isin(held).to_numpy())
                self._latest[held][fold.trial] = others
            if not len(others):
                raise UnsupportedError("there is no other subject to train on")
            yield replace(fold, train=others)

    def _pooled(self) -> Iterator[Fold]:
        for folds in zip(*map(self._unchecked, self._task.cohort()), strict=False):
            train, test = join([f.train for f in folds]), join([f.test for f in folds])
            yield replace(folds[0], subject=POOLED, train=train, test=test)

    @cached_property
    def _cohort_splits(self) -> tuple[WindowTable, list[Split]]:
        arm = self._arm
        rows = join([self._load(each).ahead(arm.lead).with_truth() for each in self._task.cohort()])
        return rows, make_splits(rows, arm.splits, self._task.seed)

    def _between(self, subject: str) -> Iterator[Fold]:
        rows, splits = self._cohort_splits
        own = (rows.subject == subject) | (subject == POOLED)
        for trial, split in enumerate(splits, start=1):
            if (tested := split.test & own).any() and self._arm.trial in (None, trial):
                train = rows.take(split.train & ~np.isin(rows.subject, rows.subject[tested]))
                test = rows.take(tested)
                yield Fold(subject, trial, train, test, split.train_units, split.test_units)
