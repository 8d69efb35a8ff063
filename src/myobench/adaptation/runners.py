"""The runs of `wear` and `faults`: each adaptation, on each time that the device is put on.

The arms of one job differ only in their guard, so they share every fit.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from sklearn.pipeline import Pipeline

from myobench.adaptation.adapting import adapt
from myobench.adaptation.faults import FAULTS, Circumstances
from myobench.adaptation.joining import join_today, reads_one_window
from myobench.adaptation.memory import Memory, features_of, worth_keeping
from myobench.adaptation.parts import Signals, Wearing, wearings
from myobench.adaptation.today import Today
from myobench.config.arms import Arm
from myobench.config.datasets import ring_size
from myobench.config.protocols import Splits
from myobench.config.recipes import Postprocess, Recipe
from myobench.decisions.codes import REJECTED
from myobench.errors import UnsupportedError
from myobench.evaluation.compare import describe
from myobench.evaluation.deciding import Decider
from myobench.evaluation.folds import Fold, Folds, own_folds
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.splits import training_groups
from myobench.evaluation.statistics import score
from myobench.evaluation.targets import Classes
from myobench.evaluation.task import Task, omission, with_progress
from myobench.evaluation.training import predict, train_recipe
from myobench.evaluation.window_table import WindowTable, codes


class Windowed(NamedTuple):
    rows: WindowTable
    windows: np.ndarray  # (window, channel, sample), of which the rows hold the features


@dataclass(frozen=True, eq=False)
class Fitted:
    """A pipeline, and the rows that it learnt from."""

    pipeline: Pipeline
    train: WindowTable
    rest: str | None

    @cached_property
    def _decider(self) -> Decider:
        return Decider(self.pipeline, self.train, self.rest)

    def decide(self, recipe: Recipe, test: WindowTable) -> np.ndarray:
        """One of `test`'s classes for each window. Only a guard may follow; it rejects to rest."""
        if (guard := recipe.postprocess.guard) is None:
            decided = predict(self.pipeline, test.values)
        else:
            decided = self._decider.decide(test, Postprocess(guard=guard)).movements
        position = {name: at for at, name in enumerate(test.classes)}
        names = [*self.train.classes, self.rest]  # REJECTED counts from the end
        return np.array([position.get(str(name), REJECTED) for name in names])[decided]


@dataclass(frozen=True, eq=False)
class Trained:
    """Recipes on one training part."""

    arms: list[Arm]
    rows: WindowTable
    signals: Signals
    ring: int
    rest: str | None
    seed: int

    @property
    def recipe(self) -> Recipe:
        return self.arms[0].recipe

    def fitted_on(self, rows: WindowTable) -> Fitted:
        return Fitted(train_recipe(self.recipe, rows, self.seed), rows, self.rest)

    @cached_property
    def unadapted(self) -> Fitted:
        return self.fitted_on(self.rows)

    @cached_property
    def known(self) -> np.ndarray:
        return np.unique(self.rows.labels)

    @cached_property
    def memory(self) -> Memory:
        rows = self.rows
        kept = rows.take(worth_keeping(rows.labels, len(rows.channels) * rows.length))
        facts = np.searchsorted(self.known, kept.labels), training_groups(kept), codes(kept.subject)
        return Memory(self.signals.windows(kept), *facts, rows.rate)

    def as_recorded(self, rows: WindowTable) -> Windowed:
        return Windowed(rows, self.signals.windows(rows))

    def adapted(
        self, today: Windowed, test: Windowed, labelled: bool
    ) -> tuple[Fitted, WindowTable, dict[str, Any]]:
        """The model after calibration, the test rows as it reads them, and what was found."""
        rows, known = today.rows, self.known
        labels = np.searchsorted(known, rows.labels) if labelled else None
        given = Today.placed(today.windows, labels, rows.recording, rows.offset, rows.rate)
        old = np.searchsorted(known, predict(self.unadapted.pipeline, rows.values))
        adapted = adapt(self.recipe, self.memory, given, old, self.ring, self.seed)
        found = adapted.finding.evident.in_words(rows.channels)
        details = {"found": found, "kept": adapted.pipeline is None}
        if adapted.pipeline is None or adapted.table is None:
            return self.unadapted, test.rows, details
        tested, live = test.rows, adapted.finding.changes.live
        if len(live) < len(rows.channels):
            values = features_of(test.windows[:, live], rows.rate, self.recipe)
            tested = replace(tested, values=values)
        classes = Classes(tuple(self.rows.classes[code] for code in known))
        table = replace(adapted.table, target=classes)
        return Fitted(adapted.pipeline, table, self.rest), tested, details

    def joined(
        self, today: WindowTable, test: WindowTable
    ) -> tuple[Fitted, WindowTable, dict[str, Any]]:
        """As `adapted`, with labels, for a recipe that reads more than one window's EMG."""
        old = predict(self.unadapted.pipeline, today.values)
        joined = join_today(self.recipe, self.rows, today, old, self.seed)
        if joined.pipeline is None or joined.table is None:
            return self.unadapted, test, {"kept": True}
        return Fitted(joined.pipeline, joined.table, self.rest), test, {"kept": False}

    def runs(
        self,
        fold: Fold,
        condition: dict[str, str],
        fitted: Fitted,
        test: WindowTable,
        details: dict[str, Any],
    ) -> Iterator[Run]:
        """A run for each arm. A guard that has too few windows to set its limits by has none."""
        for arm in self.arms:
            own = details | ({"guarded": True} if arm.recipe.postprocess.guard else {})
            if "same_session" in details:
                own["same_session"] = details["same_session"].get(arm.condition["recipe"])
            with suppress(UnsupportedError):
                decided = fitted.decide(arm.recipe, test)
                yield fold.run(arm.condition | condition, decided, details=own)

    @cached_property
    def same_session(self) -> dict[Any, float]:
        """By recipe, balanced accuracy within the training part, of which the first half trains."""
        halves, scores = self.arms[0].model_copy(update={"splits": Splits(by="repetition")}), {}
        with suppress(UnsupportedError):
            fold = next(own_folds(self.rows, halves, self.seed))
            fitted = self.fitted_on(fold.train)
            for arm in self.arms:
                run = fold.run({}, fitted.decide(arm.recipe, fold.test))
                scores[arm.condition["recipe"]] = score(run, "balanced_accuracy")
        return scores


Trial = Callable[[Trained, Wearing], Iterator[Run]]


def _each_wearing(
    task: Task,
    arms: list[Arm],
    calibration: str,
    ring: bool | int | None,
    rest: str | None,
    trial: Trial,
) -> Iterator[Outcome]:
    first = arms[0]
    folds, size = Folds(task, first), ring_size(ring, len(task.channels()))
    for subject in with_progress(folds.subjects, "subjects"):
        signals, trained, runs = Signals(task, first.recipe.filters), None, list[Run]()
        try:
            for wearing in wearings(task, folds, first, subject, calibration):
                if trained is None or trained.rows is not wearing.fold.train:
                    trained = Trained(arms, wearing.fold.train, signals, size, rest, task.seed)
                runs += trial(trained, wearing)
        except UnsupportedError as error:
            yield from (omission(subject, arm.condition, error) for arm in arms)
        else:
            yield from sorted(runs, key=lambda run: _position(run, arms))


def _position(run: Run, arms: list[Arm]) -> int:
    return [arm.condition["recipe"] for arm in arms].index(run.condition["recipe"])


def wear(
    task: Task, arms: list[Arm], calibration: str, ring: bool | int | None, rest: str | None
) -> Iterator[Outcome]:
    def trial(trained: Trained, wearing: Wearing) -> Iterator[Run]:
        fold, part = wearing.fold, wearing.calibration

        def runs(adaptation: str, *fitted: Any) -> Iterator[Run]:
            return trained.runs(fold, {"adaptation": adaptation}, *fitted)

        details = describe(trained.unadapted.pipeline, trained.recipe, fold.train)
        if calibration == "each_session":
            details["same_session"] = trained.same_session
        yield from runs("none", trained.unadapted, fold.test, details)
        if part is None:
            return
        today, test = trained.as_recorded(part), trained.as_recorded(fold.test)
        by_window = reads_one_window(trained.recipe)
        # Another person is more than another placement.
        if by_window and arms[0].splits.subjects == "own":
            yield from runs("unlabelled", *trained.adapted(today, test, labelled=False))
        yield from runs("retrained", trained.fitted_on(part), fold.test, {})
        if by_window:
            yield from runs("labelled", *trained.adapted(today, test, labelled=True))
        else:
            yield from runs("labelled", *trained.joined(part, fold.test))

    return _each_wearing(task, arms, calibration, ring, rest, trial)


def faults(
    task: Task,
    arms: list[Arm],
    calibration: str,
    ring: bool | int | None,
    rest: str | None,
    mains: float,
) -> Iterator[Outcome]:
    def trial(trained: Trained, wearing: Wearing) -> Iterator[Run]:
        fold = wearing.fold
        assert wearing.calibration
        if not reads_one_window(trained.recipe):
            raise UnsupportedError("faults are simulated for recipes without memory or sensors")
        clean = [trained.as_recorded(rows) for rows in (wearing.calibration, fold.test)]
        channels, rate = len(fold.test.channels), fold.test.rate
        strength = float(np.sqrt(np.mean(np.square(trained.memory.windows))))
        given = Circumstances((fold.trial - 1) % channels, strength, mains / rate)
        impossible = {"dead_channel": channels < 2, "mains_hum": mains >= rate / 2}
        for name in (name for name in FAULTS if not impossible.get(name)):
            today, test = (_with_fault(each, name, given, trained.recipe) for each in clean)
            condition = {"fault": name, "adaptation": "none"}
            yield from trained.runs(fold, condition, trained.unadapted, test.rows, {})
            adapted = trained.adapted(today, test, labelled=False)
            yield from trained.runs(fold, condition | {"adaptation": "unlabelled"}, *adapted)

    return _each_wearing(task, arms, calibration, ring, rest, trial)


def _with_fault(clean: Windowed, fault: str, given: Circumstances, recipe: Recipe) -> Windowed:
    windows = FAULTS[fault](clean.windows, given)
    values = features_of(windows, clean.rows.rate, recipe)
    return Windowed(replace(clean.rows, values=values), windows)
