"""How do the papers' recipes compare on the same protocols?"""

from collections import defaultdict
from dataclasses import replace
from itertools import product
from typing import Any

from pydantic import (
    PositiveInt,
)

from myobench.config.base import Name, Section
from myobench.experiments.common.design import Design, Study, varied
from myobench.experiments.common.recipe_comparison import (
    Contest,
    contest_table,
    grouped,
    say_cut_splits,
    with_rows,
)
from myobench.experiments.common.settings import Recipes
from myobench.experiments.common.table import Results, Table, Titled

WAVELETS = ["belalcazar_dwt", "belalcazar_wp", "belalcazar_dwt_td", "belalcazar_wp_td"]


class Limit(Section):
    """Cheaper training for these recipes on these protocols; by default for all."""

    recipes: list[Name] = []
    protocols: list[Name] = []
    train_rows: PositiveInt | None = None
    options: dict[str, Any] = {}  # laid over those of the classifier

    def covers(self, protocol: str, recipe: str) -> bool:
        return protocol in (self.protocols or [protocol]) and recipe in (self.recipes or [recipe])


class Settings(Contest):
    recipes: Recipes = [
        "thesis_scaled",
        "hudgins_lda",
        "recommended",
        "martinez",
        *WAVELETS,
        "luna",
        "quinayas",
        "quinayas_centroid",
    ]
    max_splits: PositiveInt | None = 1
    limits: list[Limit] = [  # to save time; the table names each one
        Limit(recipes=["luna"], train_rows=2400, options={"steps": 600, "learning_rate": 1e-3}),
        Limit(recipes=["martinez"], train_rows=6000),
        Limit(recipes=WAVELETS, protocols=["myo_new_user"], train_rows=3000),
    ]


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.methods
    arms, changed = [], defaultdict(list)
    for protocol, name in product(study.protocols, settings.recipes):
        arm = study.protocol_arm(protocol, name, settings.max_splits)
        options: dict[str, Any] = {}
        for limit in settings.limits:
            if limit.covers(protocol, name):
                arm, options = with_rows(arm, limit.train_rows), options | limit.options
        if options:
            changed[name, ", ".join(f"{k} {v}" for k, v in options.items())].append(protocol)
        classifier = arm.recipe.predictor.model_dump() | options
        arms.append(varied(arm, {}, recipe=arm.recipe.but(classifier=classifier)))
    notes = [
        f"To save time, {name} runs with {listed} on {', '.join(protocols)}."
        for (name, listed), protocols in changed.items()
    ]
    return study.design(grouped(arms), *say_cut_splits(study, arms), *notes)


def table(results: Results) -> Table:
    contest = contest_table(results, "methods")
    note = (
        "On each protocol every recipe faces the same test windows, one decision each, without "
        "post-processing. A recipe whose training rows were cut may do better with all of them. "
        "CPU times are in timings_methods.csv."
    )
    return replace(contest, notes=[note, *contest.notes])


TABLES = {"methods": Titled("The papers' methods on equal terms", table)}
