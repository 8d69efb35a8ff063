"""Does the automaton name the transients of a simulated session?"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import PositiveInt, model_validator

from myobench.config.arms import Arm
from myobench.config.base import Name
from myobench.config.datasets import Transitions
from myobench.config.describe import describe_windows
from myobench.errors import UnsupportedError
from myobench.evaluation.runs import Run
from myobench.experiments.common.design import (
    DEFAULT_STEP_MS,
    DEFAULT_WINDOW_MS,
    Design,
    Part,
    Study,
)
from myobench.experiments.common.settings import ExperimentSettings
from myobench.experiments.common.streams import say_automaton
from myobench.experiments.common.summary import summary
from myobench.experiments.common.table import Results, Table, Titled

SESSION = Transitions(
    states=["sitting", "standing", "gait"],
    allowed=[[1, 1, 0], [1, 1, 1], [0, 1, 1]],
    transients={
        "stand up": ("sitting", "standing"),
        "sit down": ("standing", "sitting"),
        "start gait": ("standing", "gait"),
        "stop gait": ("gait", "standing"),
    },
)
SESSION_CHANGES = (
    ("sitting", "standing"),
    ("standing", "gait"),
    ("gait", "standing"),
    ("standing", "sitting"),
)


class Settings(ExperimentSettings):
    recipe: Name = "martinez"
    rounds: PositiveInt = 5
    transitions: Transitions = SESSION

    @model_validator(mode="after")
    def _names_every_change(self) -> Self:
        for change in SESSION_CHANGES:
            if change not in self.transitions.transients.values():
                raise ValueError(
                    "the simulated session goes from {} to {}; name that change in "
                    "transitions.transients".format(*change)
                )
        return self


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.transients
    dataset = study.dataset
    if not dataset.simulate:
        raise UnsupportedError("its session is simulated, so it belongs to a simulated data set")
    recipe = study.params.recipes[settings.recipe]
    windows = study.windows(DEFAULT_WINDOW_MS, DEFAULT_STEP_MS)
    arm = Arm(condition={"recipe": settings.recipe}, recipe=recipe, windows=windows)
    options = {
        **settings.model_dump(exclude={"recipe"}),
        **dataset.model_dump(include={"rate", "mains"}),
        "chain": study.params.chain(study.name, recipe.filters).model_dump(),
    }
    runner = "myobench.evaluation.simulated_session:transients"
    return Design(
        [Part("all", [arm], runner, options, stored_features=False)],
        [
            study.say_recipe(settings.recipe),
            say_automaton(arm),
            f"Each simulated subject sits, stands, walks and sits again {settings.rounds} times "
            "in a session, with two electrodes on the thigh. The held states of one session "
            f"train, and the whole of another tests: {describe_windows(windows, dataset.rate)}.",
        ],
    )


def table(results: Results) -> Table:
    runs = results.runs["transients"]
    sessions = pd.DataFrame(map(_session, runs)).assign(transient="all")
    events = pd.DataFrame(
        {"subject": run.subject, **run.condition, **event}
        for run in runs
        if run.condition["automaton"] == "with"
        for event in transient_events(run)
    )
    keys = ["subject", "recipe", "automaton", "transient"]
    events = events.groupby(keys, sort=False).mean().reset_index()
    each = {"named": "Named (%)", "delay_ms": "Delay (ms)"}
    whole = {
        "accuracy": "All windows (%)",
        "held_accuracy": "Held states (%)",
        "false_per_minute": "False transients a minute",
    }
    named, by_name = summary("Simulated transients, mean over subjects", events, keys[3:], each)
    scored, by_use = summary("Simulated session, mean over subjects", sessions, keys[2:3], whole)
    note = (
        "A window bears the label of its last sample. A transient counts as named if the automaton "
        "enters it within twice its length; the delay runs from its true beginning to the end of "
        "that window, to within one step. Any other transient is false. The classifier "
        "alone knows only the held states. With the automaton, a window of a held state is wrong "
        "while a transient is still being shown."
    )
    tidy = pd.concat([sessions, events], ignore_index=True)[[*keys, *whole, *each]]
    return Table(tidy, [named, scored], [note], {"transient": by_name, "automaton": by_use})


def transient_events(run: Run) -> Iterator[dict[str, Any]]:
    """Each true transient, and how late it was entered, if within twice its own length."""
    entered = np.where(np.diff(run.predicted, prepend=-1) != 0, run.predicted, -1)
    for begin, end in pairwise(np.flatnonzero(np.diff(run.truth, prepend=-1, append=-1))):
        if run.truth[begin] < run.details["states"]:
            continue
        hits = np.flatnonzero(entered[begin : 2 * end - begin] == run.truth[begin])
        yield {
            "transient": run.classes[run.truth[begin]],
            "named": 100.0 if hits.size else 0.0,
            "delay_ms": (hits[0] + 1) * run.details["step_ms"] if hits.size else np.nan,
        }


def _session(run: Run) -> dict[str, Any]:
    first, decided = run.details["states"], run.predicted
    held = run.truth < first
    named = np.count_nonzero((decided >= first) & (np.diff(decided, prepend=-1) != 0))
    right = sum(bool(event["named"]) for event in transient_events(run))
    minutes = len(decided) * run.details["step_ms"] / 60_000
    return {
        "subject": run.subject,
        **run.condition,
        "accuracy": run.accuracy,
        "held_accuracy": 100 * np.mean(decided[held] == run.truth[held]),
        "false_per_minute": (named - right) / minutes,
    }


TABLES = {"transients": Titled("Transients in a simulated session", table)}
