"""The runs of `wear` and `faults`: each adaptation, on each time that the device is put on."""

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
from myobench.evaluation.folds import Folds, own_folds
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
class Trained:
    """A recipe on one training part."""

    arm: Arm
    rows: WindowTable
    signals: Signals
    ring: int
    rest: str | None
    seed: int

    @cached_property
    def pipeline(self) -> Pipeline:
        return train_recipe(self.arm.recipe, self.rows, self.seed)

    @cached_property
    def known(self) -> np.ndarray:
        return np.unique(self.rows.labels)

    @cached_property
    def memory(self) -> Memory:
        rows = self.rows
        kept = rows.take(worth_keeping(rows.labels, len(rows.channels) * rows.length))
        facts = np.searchsorted(self.known, kept.labels), training_groups(kept), codes(kept.subject)
        return Memory(self.signals.windows(kept), *facts, rows.rate)

    def decided(self, pipeline: Pipeline, train: WindowTable, test: WindowTable) -> np.ndarray:
        """One decision for each window. Only a guard may follow, which rejects to rest."""
        guard = self.arm.recipe.postprocess.guard
        if guard is None:
            return predict(pipeline, test.values)
        decided = Decider(pipeline, train, self.rest).decide(test, Postprocess(guard=guard))
        still = train.classes.index(self.rest) if self.rest in train.classes else REJECTED
        return np.where(decided.movements == REJECTED, still, decided.movements)

    def unadapted(self, test: WindowTable) -> np.ndarray:
        return self.decided(self.pipeline, self.rows, test)

    def as_recorded(self, rows: WindowTable) -> Windowed:
        return Windowed(rows, self.signals.windows(rows))

    def adapted(
        self, today: Windowed, test: Windowed, labelled: bool
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """The decisions on the `test` windows, and what was found."""
        recipe, rows, known = self.arm.recipe, today.rows, self.known
        labels = np.searchsorted(known, rows.labels) if labelled else None
        given = Today.placed(today.windows, labels, rows.recording, rows.offset, rows.rate)
        old = np.searchsorted(known, predict(self.pipeline, rows.values))
        adapted = adapt(recipe, self.memory, given, old, self.ring, self.seed)
        found = adapted.finding.evident.in_words(rows.channels)
        details = {"found": found, "kept": adapted.pipeline is None}
        if adapted.pipeline is None or adapted.table is None:
            return self.unadapted(test.rows), details
        tested, live = test.rows, adapted.finding.changes.live
        if len(live) < len(rows.channels):
            tested = replace(tested, values=features_of(test.windows[:, live], rows.rate, recipe))
        table = replace(adapted.table, target=Classes(tuple(rows.classes[c] for c in known)))
        decided = self.decided(adapted.pipeline, table, tested)
        return np.append(known, REJECTED)[decided], details

    def joined(self, today: WindowTable, test: WindowTable) -> tuple[np.ndarray, dict[str, Any]]:
        """As `adapted`, with labels, for a recipe that reads more than one window's EMG."""
        old = predict(self.pipeline, today.values)
        joined = join_today(self.arm.recipe, self.rows, today, old, self.seed)
        if joined.pipeline is None or joined.table is None:
            return self.unadapted(test), {"kept": True}
        return self.decided(joined.pipeline, joined.table, test), {"kept": False}

    @cached_property
    def same_session(self) -> float | None:
        """Balanced accuracy within the training part, of which the first half then trains."""
        halves = self.arm.model_copy(update={"splits": Splits(by="repetition")})
        with suppress(UnsupportedError):
            fold = next(own_folds(self.rows, halves, self.seed))
            pipeline = train_recipe(halves.recipe, fold.train, self.seed)
            decided = self.decided(pipeline, fold.train, fold.test)
            return score(fold.run({}, decided), "balanced_accuracy")
        return None


Trial = Callable[[Trained, Wearing], Iterator[Run]]


def _each_wearing(
    task: Task,
    arms: list[Arm],
    calibration: str,
    ring: bool | int | None,
    rest: str | None,
    trial: Trial,
) -> Iterator[Outcome]:
    for arm in arms:
        folds, size = Folds(task, arm), ring_size(ring, len(task.channels()))
        for subject in with_progress(folds.subjects, "subjects"):
            signals, trained, runs = Signals(task, arm.recipe.filters), None, list[Run]()
            try:
                for wearing in wearings(task, folds, arm, subject, calibration):
                    if trained is None or trained.rows is not wearing.fold.train:
                        trained = Trained(arm, wearing.fold.train, signals, size, rest, task.seed)
                    runs += trial(trained, wearing)
            except UnsupportedError as error:
                yield omission(subject, arm.condition, error)
            else:
                yield from runs


def wear(
    task: Task, arms: list[Arm], calibration: str, ring: bool | int | None, rest: str | None
) -> Iterator[Outcome]:
    def trial(trained: Trained, wearing: Wearing) -> Iterator[Run]:
        fold, part, arm = wearing.fold, wearing.calibration, trained.arm

        def run(adaptation: str, decided: np.ndarray, details: dict[str, Any]) -> Run:
            return fold.run(arm.condition | {"adaptation": adaptation}, decided, details=details)

        details = describe(trained.pipeline, arm.recipe, fold.train)
        if calibration == "each_session":
            details["same_session"] = trained.same_session
        yield run("none", trained.unadapted(fold.test), details)
        if part is None:
            return
        today, test = trained.as_recorded(part), trained.as_recorded(fold.test)
        by_window = reads_one_window(arm.recipe)
        # Another person is more than another placement.
        if by_window and arm.splits.subjects == "own":
            yield run("unlabelled", *trained.adapted(today, test, labelled=False))
        afresh = train_recipe(arm.recipe, part, task.seed)
        with suppress(UnsupportedError):  # a guard may find too few windows to set its limits by
            yield run("retrained", trained.decided(afresh, part, fold.test), {})
        if by_window:
            yield run("labelled", *trained.adapted(today, test, labelled=True))
        else:
            yield run("labelled", *trained.joined(part, fold.test))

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
        fold, arm = wearing.fold, trained.arm
        assert wearing.calibration
        if not reads_one_window(arm.recipe):
            raise UnsupportedError("faults are simulated for recipes without memory or sensors")
        clean = [trained.as_recorded(rows) for rows in (wearing.calibration, fold.test)]
        channels, rate = len(fold.test.channels), fold.test.rate
        strength = float(np.sqrt(np.mean(np.square(trained.memory.windows))))
        given = Circumstances((fold.trial - 1) % channels, strength, mains / rate)
        impossible = {"dead_channel": channels < 2, "mains_hum": mains >= rate / 2}
        for name in (name for name in FAULTS if not impossible.get(name)):
            today, test = (_with_fault(each, name, given, arm.recipe) for each in clean)
            condition = arm.condition | {"fault": name}
            yield fold.run(condition | {"adaptation": "none"}, trained.unadapted(test.rows))
            decided, details = trained.adapted(today, test, labelled=False)
            yield fold.run(condition | {"adaptation": "unlabelled"}, decided, details=details)

    return _each_wearing(task, arms, calibration, ring, rest, trial)


def _with_fault(clean: Windowed, fault: str, given: Circumstances, recipe: Recipe) -> Windowed:
    windows = FAULTS[fault](clean.windows, given)
    return Windowed(
        replace(clean.rows, values=features_of(windows, clean.rows.rate, recipe)), windows
    )
