"""How late are changes detected, in captures that alternate a cued movement with rest?"""

from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import PositiveFloat, PositiveInt, model_validator

from myobench.config.protocols import Splits
from myobench.config.recipes import Automaton, Postprocess
from myobench.errors import UnsupportedError
from myobench.evaluation.control import detection_delays
from myobench.evaluation.runs import Run
from myobench.experiments.common.design import Design, Study, from_signals, varied
from myobench.experiments.common.settings import ExperimentSettings, Recipes, Variants
from myobench.experiments.common.streams import (
    control_measures,
    rest_of,
    say_variants,
    stream_options,
    stretches_of,
)
from myobench.experiments.common.summary import summary
from myobench.experiments.common.table import Results, Table, Titled

KEYS = ["recipe", "postprocess"]
DELAYS = {
    "onset_ms": "Onset (ms)",
    "onsets_missed": "Missed (%)",
    "release_ms": "Release (ms)",
    "releases_missed": "Missed (%)",
    "instability": "Instability (%)",
}


class Settings(ExperimentSettings):
    recipes: Recipes = ["martinez", "recommended"]
    variants: Variants = {"plain": Postprocess(), "automaton": Postprocess(automaton=Automaton())}
    train_repetitions: PositiveInt = 1
    cycle_seconds: PositiveFloat = 8
    active_seconds: PositiveFloat = 4
    hold: PositiveInt = 3  # right decisions in a row that count as a detection

    @model_validator(mode="after")
    def _leaves_a_pause(self) -> Self:
        if self.active_seconds >= self.cycle_seconds:
            raise ValueError("active_seconds must be less than cycle_seconds")
        return self


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.delays
    if study.dataset.rest is None:
        raise UnsupportedError(f"it needs the movement of rest, as datasets.{study.name}.rest")
    first = [str(number + 1) for number in range(settings.train_repetitions)]
    splits = Splits(kind="listed", by="repetition", train=[first])
    options = stream_options(study, settings.variants) | {
        "cycle": study.samples(1000 * settings.cycle_seconds),
        "active": study.samples(1000 * settings.active_seconds),
    }
    arms = [
        varied(study.protocol_arm(study.sliding_protocol, recipe), {}, splits=splits)
        for recipe in settings.recipes
    ]
    return study.design(
        [from_signals("all", arms, "myobench.experiments.delays_runner:cued", options)],
        say_variants(settings.variants),
    )


def table(results: Results) -> Table:
    settings = results.settings["delays"]
    measured = pd.DataFrame(delay_measures(run, settings["hold"]) for run in results.runs["delays"])
    tidy = results.frame("delays").drop(columns="trial").join(measured)
    panel, metrics = summary("Mean over subjects of each one's median", tidy, KEYS, DELAYS)
    note = (
        "Each capture is followed without a break from the first cycle after its training "
        f"repetitions. The truth is the cue: the movement for {settings['active_seconds']:g} s of "
        f"every {settings['cycle_seconds']:g} s, then rest. A delay runs from the cue to the end "
        f"of the first of {settings['hold']} right windows in a row, to within one step. It "
        "includes the person's reaction and relaxation, so compare rows rather than reading one as "
        "the system's latency. A change with no such run before the next cue is missed."
    )
    return Table(tidy, [panel], [note], metrics)


def delay_measures(run: Run, hold: int) -> dict[str, Any]:
    stretches = stretches_of(run)
    steps = np.concatenate([detection_delays(*stretch, hold) for stretch in stretches])
    new = np.concatenate([truth[1:][np.diff(truth) != 0] for truth, _ in stretches])
    measures: dict[str, Any] = {}
    for name, own in (
        ("onset", steps[new != rest_of(run)]),
        ("release", steps[new == rest_of(run)]),
    ):
        found = own[~np.isnan(own)]
        late = (np.median(found) + 1) * run.details["step_ms"] if found.size else np.nan
        missed = 100 * np.isnan(own).mean() if own.size else np.nan
        measures |= {f"{name}_ms": late, f"{name}s_missed": missed}
    return measures | {"instability": control_measures(run)["instability"]}


TABLES = {"delays": Titled("Detection delay in continuous captures", table)}
