"""Transients in a simulated session of sitting, standing and walking.

It shows that the automaton names changes, and how late. It supports no claim about accuracy.
"""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr

from myobench.config.arms import Arm
from myobench.config.datasets import Transitions
from myobench.config.filters import FilterChain
from myobench.config.recipes import Automaton, Recipe
from myobench.datasets.capture import CutCapture, Segment
from myobench.datasets.cohort import MUSCLES
from myobench.datasets.ragged import assemble
from myobench.datasets.simulate import draw_person, record
from myobench.decisions.transitions import make_automaton
from myobench.errors import UnsupportedError
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.splits import generator
from myobench.evaluation.streams import slide
from myobench.evaluation.task import Task, omission, with_progress
from myobench.evaluation.training import predict, train_recipe
from myobench.evaluation.window_table import WindowTable, window_table
from myobench.experiments.transients_automaton import choose_settings, shown
from myobench.readers.content import Capture
from myobench.signal.filtering import filter_dataset

ROUND = ("sitting", "standing", "gait", "standing")
# Share of a strong contraction in each of MUSCLES, chosen from what each does in that state.
LEVELS = {
    "sitting": np.array([0.02, 0.02, 0.02, 0.02]),
    "standing": np.array([0.05, 0.15, 0.06, 0.08]),
    "gait": np.array([0.30, 0.35, 0.22, 0.25]),
}
LIFTING = np.array([0.35, 0.10, 0.20, 0.50])  # raising or lowering the body, at its peak
STRIDE_PHASES = np.array([0.0, 0.4, 0.9, 0.1])
STRIDE_SECONDS, CHANGE_SECONDS, HOLD_SECONDS = 1.1, 1.0, (3, 6)
ELECTRODES = ("VL", "BF")  # the paper has at most two, on the thigh


def _level(state: str, time: np.ndarray) -> np.ndarray:
    stride = np.cos(2 * np.pi * (time[:, None] / STRIDE_SECONDS - STRIDE_PHASES))
    return LEVELS[state] * (1 + 0.7 * stride * (state == "gait"))


def simulate_session(
    subject: str, name: str, rounds: int, rate: float, mains: float, seed: int
) -> xr.Dataset:
    """One capture. Its segments are the held states, and the changes lie between them."""
    random, person = generator(seed, f"{subject}/{name}"), draw_person(seed, subject)
    states, seen = [*ROUND * rounds, ROUND[0]], Counter[str]()
    parts, segments, now = [], [], 0
    for state, following in pairwise([*states, ""]):
        held = round(random.uniform(*HOLD_SECONDS) * rate)
        seen[state] += 1
        segments.append(Segment(state, seen[state], now, now + held))
        time = (now + np.arange(held + round(CHANGE_SECONDS * rate) * bool(following))) / rate
        level = _level(state, time)
        if following:
            progress = np.linspace(0, 1, len(time) - held)[:, None]
            level[held:] += progress * (_level(following, time[held:]) - level[held:])
            level[held:] += LIFTING * np.sin(np.pi * progress) * ("sitting" in (state, following))
        parts.append(level * random.lognormal(0, person.unsteadiness, len(MUSCLES)))
        now += len(time)
    counts = record(person, np.concatenate(parts), rate, mains, random)
    recording = Capture(counts[:, list(map(MUSCLES.index, ELECTRODES))], ELECTRODES, rate)
    capture = CutCapture(f"simulated {name} session", subject, name, recording, tuple(segments))
    return assemble([capture], ELECTRODES, rate)


def _labels(session: xr.Dataset, transitions: Transitions, classes: tuple[str, ...]) -> np.ndarray:
    """The state or the transient at each sample."""
    names = {pair: name for name, pair in transitions.transients.items()}
    states, starts = session["movement"].values.tolist(), session["start"].values
    labels = np.empty(session.sizes["sample"], int)
    for index, stop in enumerate(starts + session["length"].values):
        labels[starts[index] :] = classes.index(states[index])
        if index + 1 < len(states):
            labels[stop:] = classes.index(names[states[index], states[index + 1]])
    return labels


def _session(
    subject: str, name: str, seed: int, rounds: int, chain: FilterChain, rate: float, mains: float
) -> xr.Dataset:
    return filter_dataset(simulate_session(subject, name, rounds, rate, mains, seed), chain, mains)


def unseen_decisions(
    recipe: Recipe, rows: WindowTable, values: np.ndarray, holds: np.ndarray, seed: int
) -> np.ndarray:
    """Decisions over the training session, each by a classifier that did not train on that hold.

    On its own training rows a classifier hardly errs, and the shortest waits would seem enough.
    """
    half = np.zeros(holds.max() + 1, int)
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
    matrix, seed = Transitions(**transitions), task.seed
    session = partial(
        _session, seed=seed, rounds=rounds, chain=FilterChain(**chain), rate=rate, mains=mains
    )
    states = tuple(sorted(LEVELS))  # as rows number their classes
    for arm in arms:
        make = partial(
            make_automaton, arm.recipe.postprocess.automaton or Automaton(), matrix, states
        )
        classes = (*states, *make().transient_names)
        models, streams = {}, []
        for subject in with_progress(task.subjects, "subjects"):
            training = session(subject, "training")
            rows = window_table(training, arm.windows, arm.recipe, subject)
            values, last = slide(training["emg"].values, rate, arm)
            holds = np.searchsorted(training["start"].values, last, side="right") - 1
            try:
                unseen = unseen_decisions(arm.recipe, rows, values, holds, seed)
                models[subject] = train_recipe(arm.recipe, rows, seed)
            except UnsupportedError as error:
                yield omission(subject, arm.condition, error)
                continue
            streams.append((_labels(training, matrix, classes)[last], unseen))
        chosen = choose_settings(make, streams)

        step_ms = 1000 * (arm.windows.step or arm.windows.length) / rate
        details = {"states": len(states), "step_ms": step_ms}
        for subject, model in models.items():
            test = session(subject, "test")
            values, last = slide(test["emg"].values, rate, arm)
            truth, plain = _labels(test, matrix, classes)[last], predict(model, values)
            for name, decided in {
                "without": plain,
                "fixed": shown(make(), plain),
                "with": shown(make(**chosen), plain),
            }.items():
                yield Run(
                    *(subject, arm.condition | {"automaton": name}, classes, truth, decided),
                    window=np.arange(len(truth)),
                    train="simulated training session",
                    test="simulated test session",
                    details=details | {"chosen": chosen} if name == "with" else details,
                )
