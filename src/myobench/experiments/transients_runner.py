"""The automaton on continuous captures of sitting, standing and walking, real or simulated."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr

from myobench.config.arms import Arm
from myobench.config.datasets import Transitions
from myobench.config.filters import FilterChain
from myobench.config.recipes import Automaton, Recipe
from myobench.datasets.ragged import select_recordings
from myobench.decisions.transitions import make_automaton
from myobench.errors import UnsupportedError, suggest
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.targets import NO_CLASS, Classes
from myobench.evaluation.task import Task, omission, with_progress
from myobench.evaluation.training import predict, train_recipe
from myobench.evaluation.window_table import WindowTable, window_table
from myobench.experiments.transients_automaton import choose_settings, shown
from myobench.experiments.transients_simulation import CHANGE_SECONDS, simulate_session
from myobench.signal.filtering import filter_dataset

Side = Callable[[str, str, Arm], xr.Dataset]  # a subject's filtered `training` or `test` captures


@dataclass(frozen=True)
class Labelling:
    """From a data set's movements to the automaton's states and transients."""

    transitions: Transitions
    names: Mapping[str, str]  # by movement, the state or transient that it counts as

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(sorted(self.transitions.states))  # as tables number their classes

    @property
    def classes(self) -> tuple[str, ...]:
        return (*self.states, *self.transitions.transients)

    def codes(self, table: WindowTable) -> np.ndarray:
        """Each window's position in `classes`, or `NO_CLASS`."""
        named = [self.names.get(name, name) for name in table.classes]
        for name in (name for name in named if name not in self.classes):
            raise UnsupportedError(
                f"the movement '{name}' is neither a state nor a transient. Say what it counts as, "
                f"under experiments.transients.names. {suggest(name, self.classes)}"
            )
        return np.array([*map(self.classes.index, named), NO_CLASS])[table.truth]

    def held(self, table: WindowTable) -> WindowTable:
        """The windows of held states, which are all that the classifier learns."""
        codes = self.codes(table)
        return replace(table, truth=codes, target=Classes(self.states)).take(
            codes < len(self.states)
        )

    def truth(self, table: WindowTable, reach: int) -> np.ndarray:
        """As `codes`, with a transient in each named change of state whose labels give none.

        It fills the gap between the two states, or else `reach` windows on each side.
        """
        codes = self.codes(table)
        changes = {
            tuple(map(self.classes.index, pair)): self.classes.index(name)
            for name, pair in self.transitions.transients.items()
        }
        for own in np.split(codes, np.cumsum(table.stretches())[:-1]):
            labelled, before = np.flatnonzero(own != NO_CLASS), own.copy()
            for last, first in pairwise(labelled.tolist()):
                if (code := changes.get((before[last], before[first]))) is not None:
                    margin = reach if first == last + 1 else 0
                    own[max(0, last + 1 - margin) : first + margin] = code
        return codes


def unseen_decisions(
    recipe: Recipe, rows: WindowTable, values: np.ndarray, holds: np.ndarray, seed: int
) -> np.ndarray:
    """Decisions over the training captures, each by a classifier that did not train on that hold.

    On its own training rows a classifier hardly errs, and the shortest waits would seem enough.
    """
    half = np.zeros(max(holds.max(), rows.recording.max()) + 1, int)
    for label in range(len(rows.classes)):
        half[np.unique(rows.recording[rows.labels == label])[1::2]] = 1
    decisions = np.empty(len(values), int)
    for held in np.unique(half):
        fitted = half[rows.recording] != held
        fitted |= ~np.isin(rows.labels, rows.labels[fitted])  # a state that is held only once
        here = half[holds] == held
        decisions[here] = predict(train_recipe(recipe, rows.take(fitted), seed), values[here])
    return decisions


def transients(
    task: Task,
    arms: list[Arm],
    rounds: int,
    transitions: dict[str, Any],
    chain: dict[str, Any],
    rate: float,
    mains: float,
) -> Iterator[Outcome]:
    """On a simulated training session and a simulated test session of each subject."""

    def session(subject: str, side: str, arm: Arm) -> xr.Dataset:
        simulated = simulate_session(subject, side, rounds, rate, mains, task.seed)
        return filter_dataset(simulated, FilterChain(**chain), mains)

    labelling = Labelling(Transitions(**transitions), {})
    for arm in arms:
        yield from _outcomes(task, arm, session, labelling, "simulated {} session")


def recorded_transients(
    task: Task, arms: list[Arm], transitions: dict[str, Any], names: dict[str, str]
) -> Iterator[Outcome]:
    """On a data set's own captures. A subject's first, third and further odd ones train."""

    def captures(subject: str, side: str, arm: Arm) -> xr.Dataset:
        signal = task.signal(subject, arm.recipe.filters)
        position = np.unique(signal["from_capture"].values, return_inverse=True)[1]
        if not position.any():
            raise UnsupportedError("it needs two captures: one to train on, and one to test")
        return select_recordings(signal, position % 2 == (side == "test"))

    labelling = Labelling(Transitions(**transitions), names)
    for arm in arms:
        yield from _outcomes(task, arm, captures, labelling, "{} captures")


def _outcomes(
    task: Task, arm: Arm, side: Side, labelling: Labelling, units: str
) -> Iterator[Outcome]:
    recipe, sliding = arm.recipe, arm.windows.through_captures()
    settings = recipe.postprocess.automaton or Automaton()
    make = partial(make_automaton, settings, labelling.transitions, labelling.states)

    def stream(signal: xr.Dataset, subject: str) -> tuple[WindowTable, np.ndarray, float]:
        table = window_table(signal, sliding, recipe, subject)
        step_ms = 1000 * (sliding.step or 1) / table.rate
        return table, labelling.truth(table, round(500 * CHANGE_SECONDS / step_ms)), step_ms

    tests = {}
    streams: list[tuple[np.ndarray, np.ndarray]] = []
    for subject in with_progress(task.subjects, "subjects"):
        try:
            training = side(subject, "training", arm)
            rows = labelling.held(window_table(training, arm.windows, recipe, subject))
            table, truth, _ = stream(training, subject)
            lasts = table["start"] + table.length - 1
            holds = np.searchsorted(training["start"].values, lasts, side="right") - 1
            unseen = unseen_decisions(recipe, rows, table.values, holds, task.seed)
            test, test_truth, step_ms = stream(side(subject, "test", arm), subject)
            plain = predict(train_recipe(recipe, rows, task.seed), test.values)
        except UnsupportedError as error:
            yield omission(subject, arm.condition, error)
            continue
        tests[subject] = test.frame, test.stretches(), plain, test_truth, step_ms
        cuts = np.cumsum(table.stretches())[:-1]
        streams += zip(np.split(truth, cuts), np.split(unseen, cuts), strict=True)

    chosen = choose_settings(make, streams)
    for subject, (frame, stretches, plain, truth, step_ms) in tests.items():
        details = {"states": len(labelling.states), "step_ms": step_ms}
        for name, decided in {
            "without": plain,
            "fixed": shown(make(), plain, stretches),
            "with": shown(make(**chosen), plain, stretches),
        }.items():
            yield Run(
                *(subject, arm.condition | {"automaton": name}, labelling.classes, truth, decided),
                window=np.arange(len(truth)),
                train=units.format("training"),
                test=units.format("test"),
                details=details | {"chosen": chosen} if name == "with" else details,
                frame=frame,
            )
