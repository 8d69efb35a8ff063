"""Does the automaton name the transients between sitting, standing and gait?"""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import PositiveInt, model_validator

from myobench.config.arms import Arm
from myobench.config.base import Name
from myobench.config.datasets import Transitions
from myobench.config.describe import describe_windows
from myobench.evaluation.runs import Run
from myobench.experiments.common.design import (
    DEFAULT_STEP_MS,
    DEFAULT_WINDOW_MS,
    Design,
    Part,
    Study,
    from_signals,
)
from myobench.experiments.common.settings import ExperimentSettings
from myobench.experiments.common.streams import say_automaton
from myobench.experiments.common.summary import summary
from myobench.experiments.common.table import Results, Table, Titled
from myobench.experiments.transients_scores import detours, missed_and_false, naming_delays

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

DETOUR = {"third_state_ms": "Taken for a third state (ms)"}
CAPTIONS = {
    "with": "{Transients}, with the settings chosen in training",
    "fixed": "{Transients}, with the recipe's fixed settings",
    "without": "What the classifier alone makes of each {transient}",
}
SIMULATED_WORDS = {
    "Transients": "Simulated transients",
    "transient": "simulated transient",
    "Whole": "Simulated session",
}
RECORDED_WORDS = {"Transients": "Transients", "transient": "transient", "Whole": "Whole captures"}
NOTES = [
    "The automaton 'fixed' has the recipe's settings. For 'with', the cohort's training sessions "
    "choose a wait for each transient, recover and transient_steps, on decisions about holds "
    "that the classifier did not train on; a contrary decision takes one off a count.",
    "A window bears the label of its last sample. A transient counts as named if the automaton "
    "enters it within twice its length; the delay runs from its true beginning to the end of "
    "that window, to within one step. Any other transient is false. With the automaton, a window "
    "of a held state is wrong while a transient is still being shown.",
    "The classifier knows only the held states. Where it takes a transient for a third state, the "
    "automaton must outwait that before it accepts a true change to that state, and held windows "
    "are wrong meanwhile.",
]


class Settings(ExperimentSettings):
    recipe: Name = "martinez"
    rounds: PositiveInt = 5
    transitions: Transitions = SESSION
    # For recorded captures: by movement, the state or transient that it counts as.
    names: dict[str, str] = {}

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
    recipe = study.params.recipes[settings.recipe]
    windows = study.windows(DEFAULT_WINDOW_MS, DEFAULT_STEP_MS)
    arm = Arm(condition={"recipe": settings.recipe}, recipe=recipe, windows=windows)
    if dataset.simulate:
        options = {
            **settings.model_dump(include={"rounds", "transitions"}),
            **dataset.model_dump(include={"rate", "mains"}),
            "chain": study.params.chain(study.name, recipe.filters).model_dump(),
        }
        runner = "myobench.experiments.transients_runner:transients"
        part = Part("all", [arm], runner, options, stored_features=False, whole_cohort=True)
        method = (
            f"Each simulated subject sits, stands, walks and sits again {settings.rounds} times "
            "in a session, with two electrodes on the thigh. The held states of one session "
            f"train, and the whole of another tests: {describe_windows(windows, dataset.rate)}."
        )
    else:
        options = settings.model_dump(include={"transitions", "names"})
        runner = "myobench.experiments.transients_runner:recorded_transients"
        part = from_signals("all", [arm], runner, options, whole_cohort=True)
        counted = "".join(f" {old} counts as {new};" for old, new in settings.names.items())
        method = (
            "The held states of a subject's first, third and further odd captures train, and the "
            f"other captures test whole: {describe_windows(windows, dataset.rate)}. Of the labels,"
            f"{counted} a change of state with no labelled transient gets one that lasts a second, "
            "centred on the change."
        )
    return Design([part], [study.say_recipe(settings.recipe), say_automaton(arm), method])


def table(results: Results) -> Table:
    runs = results.runs["transients"]
    sessions = pd.DataFrame(map(_session, runs)).assign(transient="all")
    events = pd.DataFrame(
        {"subject": run.subject, **run.condition, **event}
        for run in runs
        for event in (_detours if run.condition["automaton"] == "without" else transient_events)(
            run
        )
    )
    keys = ["subject", "recipe", "automaton", "transient"]
    events = events.groupby(keys, sort=False).mean().reset_index()
    each = {"named": "Named (%)", "delay_ms": "Delay (ms)"}
    whole = {
        "accuracy": "All windows (%)",
        "held_accuracy": "Held states (%)",
        "false_per_minute": "False transients a minute",
    }
    shown = {"with": each | {"wait_ms": "Wait chosen (ms)"}, "fixed": each, "without": DETOUR}
    words = SIMULATED_WORDS if results.simulated else RECORDED_WORDS
    captions = {name: caption.format(**words) for name, caption in CAPTIONS.items()}
    (named, by_name), (fixed, _), (heard, _) = (
        summary(captions[name], events[events["automaton"] == name], keys[3:], measures)
        for name, measures in shown.items()
    )
    scored, by_use = summary(f"{words['Whole']}, mean over subjects", sessions, keys[2:3], whole)
    tidy = pd.concat([sessions, events], ignore_index=True)
    tidy = tidy[[*keys, *whole, *shown["with"], *DETOUR]]
    metrics = {"transient": by_name, "automaton": by_use}
    return Table(tidy, [named, fixed, scored, heard], NOTES, metrics)


def transient_events(run: Run) -> Iterator[dict[str, Any]]:
    """Each true transient, and how late it was entered, if within twice its own length."""
    step_ms, chosen = run.details["step_ms"], run.details.get("chosen")
    for code, delay in naming_delays(run.truth, run.predicted, run.details["states"]):
        name = run.classes[code]
        yield {
            "transient": name,
            "named": 100.0 if delay else 0.0,
            "delay_ms": delay * step_ms if delay else np.nan,
        } | ({"wait_ms": chosen["waits"][name] * step_ms} if chosen else {})


def _detours(run: Run) -> Iterator[dict[str, Any]]:
    for code, length in detours(run.truth, run.predicted, run.details["states"]):
        yield {"transient": run.classes[code], "third_state_ms": length * run.details["step_ms"]}


def _session(run: Run) -> dict[str, Any]:
    held = (run.truth >= 0) & (run.truth < run.details["states"])
    _, false = missed_and_false(run.truth, run.predicted, run.details["states"])
    minutes = len(run.truth) * run.details["step_ms"] / 60_000
    return {
        "subject": run.subject,
        **run.condition,
        "accuracy": run.accuracy,
        "held_accuracy": 100 * np.mean(run.predicted[held] == run.truth[held]),
        "false_per_minute": false / minutes,
    }


TABLES = {"transients": Titled("Transients between sitting, standing and gait", table)}
