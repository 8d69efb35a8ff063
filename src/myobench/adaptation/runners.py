"""The runs of `wear` and `faults`: each adaptation, on each time that the device is put on."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline

from myobench.adaptation.adapting import adapt
from myobench.adaptation.faults import FAULTS, Circumstances
from myobench.adaptation.memory import Memory, features_of, worth_keeping
from myobench.adaptation.parts import Signals, Wearing, wearings
from myobench.config.arms import Arm
from myobench.config.datasets import ring_size
from myobench.config.protocols import Splits
from myobench.errors import UnsupportedError
from myobench.evaluation.compare import describe
from myobench.evaluation.folds import Folds, own_folds
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.splits import training_groups
from myobench.evaluation.statistics import score
from myobench.evaluation.task import Task, omission, with_progress
from myobench.evaluation.training import predict, train_recipe
from myobench.evaluation.window_table import WindowTable, codes


@dataclass(frozen=True, eq=False)
class Trained:
    """A recipe on one training part."""

    arm: Arm
    rows: WindowTable
    signals: Signals
    ring: int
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

    def adapted(
        self, today: np.ndarray, labels: np.ndarray | None, test: np.ndarray, values: np.ndarray
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """The decisions on the `test` windows, whose features are `values`, and what was found."""
        recipe = self.arm.recipe
        given = None if labels is None else np.searchsorted(self.known, labels)
        adapted = adapt(recipe, self.memory, today, given, self.ring, self.seed)
        changes = adapted.finding.changes
        details = {"found": changes.in_words(self.rows.channels), "kept": adapted.pipeline is None}
        if adapted.pipeline is None:
            return predict(self.pipeline, values), details
        if len(changes.live) < test.shape[1]:
            values = features_of(test[:, changes.live], self.rows.rate, recipe)
        return self.known[predict(adapted.pipeline, values)], details

    @cached_property
    def same_session(self) -> float | None:
        """Balanced accuracy within the training part, of which the first half then trains."""
        halves = self.arm.model_copy(update={"splits": Splits(by="repetition")})
        with suppress(UnsupportedError):
            fold = next(own_folds(self.rows, halves, self.seed))
            decided = predict(train_recipe(halves.recipe, fold.train, self.seed), fold.test.values)
            return score(fold.run({}, decided), "balanced_accuracy")
        return None


Trial = Callable[[Trained, Wearing], Iterator[Run]]


def _each_wearing(
    task: Task, arms: list[Arm], calibration: str, ring: bool | int | None, trial: Trial
) -> Iterator[Outcome]:
    for arm in arms:
        folds, size = Folds(task, arm), ring_size(ring, len(task.channels()))
        for subject in with_progress(folds.subjects, "subjects"):
            signals, trained, runs = Signals(task, arm.recipe.filters), None, list[Run]()
            try:
                for wearing in wearings(task, folds, arm, subject, calibration):
                    if trained is None or trained.rows is not wearing.fold.train:
                        trained = Trained(arm, wearing.fold.train, signals, size, task.seed)
                    runs += trial(trained, wearing)
            except UnsupportedError as error:
                yield omission(subject, arm.condition, error)
            else:
                yield from runs


def wear(
    task: Task, arms: list[Arm], calibration: str, ring: bool | int | None
) -> Iterator[Outcome]:
    def trial(trained: Trained, wearing: Wearing) -> Iterator[Run]:
        fold, part, arm = wearing.fold, wearing.calibration, trained.arm

        def run(adaptation: str, decided: np.ndarray, details: dict[str, Any]) -> Run:
            return fold.run(arm.condition | {"adaptation": adaptation}, decided, details=details)

        details = describe(trained.pipeline, arm.recipe, fold.train)
        if calibration == "each_session":
            details["same_session"] = trained.same_session
        yield run("none", predict(trained.pipeline, fold.test.values), details)
        if part is None:
            return
        today, test = trained.signals.windows(part), trained.signals.windows(fold.test)
        if arm.splits.subjects == "own":  # another person is more than another placement
            yield run("unlabelled", *trained.adapted(today, None, test, fold.test.values))
        afresh = train_recipe(arm.recipe, part, task.seed)
        yield run("retrained", predict(afresh, fold.test.values), {})
        yield run("labelled", *trained.adapted(today, part.labels, test, fold.test.values))

    return _each_wearing(task, arms, calibration, ring, trial)


def faults(
    task: Task, arms: list[Arm], calibration: str, ring: bool | int | None, mains: float
) -> Iterator[Outcome]:
    def trial(trained: Trained, wearing: Wearing) -> Iterator[Run]:
        fold, arm = wearing.fold, trained.arm
        assert wearing.calibration
        clean = [trained.signals.windows(rows) for rows in (wearing.calibration, fold.test)]
        channels, rate = len(fold.test.channels), fold.test.rate
        strength = float(np.sqrt(np.mean(np.square(trained.memory.windows))))
        given = Circumstances((fold.trial - 1) % channels, strength, mains / rate)
        impossible = {"dead_channel": channels < 2, "mains_hum": mains >= rate / 2}
        for name in (name for name in FAULTS if not impossible.get(name)):
            today, test = (FAULTS[name](windows, given) for windows in clean)
            values = features_of(test, rate, arm.recipe)
            condition = arm.condition | {"fault": name}
            yield fold.run(condition | {"adaptation": "none"}, predict(trained.pipeline, values))
            decided, details = trained.adapted(today, None, test, values)
            yield fold.run(condition | {"adaptation": "unlabelled"}, decided, details=details)

    return _each_wearing(task, arms, calibration, ring, trial)
