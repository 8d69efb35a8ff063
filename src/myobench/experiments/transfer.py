"""What does a model lose when a factor, such as the arm's posture, changes after training?"""

from typing import Annotated, ClassVar

import pandas as pd

from myobench.config.arms import Arm
from myobench.config.base import Distinct, Name
from myobench.config.describe import describe_windows
from myobench.datasets.pattern import natural_key
from myobench.errors import UnsupportedError
from myobench.evaluation.measures import MEASURES
from myobench.experiments.common.design import Design, Part, Study
from myobench.experiments.common.settings import ExperimentSettings
from myobench.experiments.common.table import (
    INTERVAL,
    Panel,
    Results,
    Table,
    Titled,
    measured,
    number,
)
from myobench.experiments.recommendation import study_protocol

ALL = "all"  # in the column `train`
KINDS = {"same": "Same level", "other": "Another level", "all": "Trained on all levels"}
NOTE = (
    "The first half of each level's repetitions trains and the second half tests, so a column's "
    "cells are all scored on the same windows. The last row trains on the first halves of all "
    "levels. A level with one repetition has no cell on the diagonal."
)


class Settings(ExperimentSettings):
    targets: ClassVar[tuple[str, ...]] = ("classes", "continuous")

    recipes: Annotated[list[Name], Distinct] = []  # by default, those of the leaderboard


def design(study: Study) -> Design:
    """A job for each recipe, which covers every factor."""
    experiments, factors = study.params.experiments, study.dataset.factors
    if not factors:
        raise UnsupportedError("it needs a factor, such as {posture}, in the captures' pattern")
    recipes = study.suited(*experiments.transfer.recipes or experiments.leaderboard.recipes)
    arms = [study.protocol_arm(study_protocol(study), recipe) for recipe in recipes]
    runner, options = "myobench.experiments.transfer_runner:transfer", {"factors": factors}
    parts = [
        Part(
            name,
            [Arm(condition={"recipe": name}, recipe=a.recipe, windows=a.windows)],
            runner,
            options,
        )
        for name, a in zip(recipes, arms, strict=True)
    ]
    windows = describe_windows(arms[0].windows, study.dataset.rate)
    return Design(parts, [*map(study.say_recipe, recipes), f"The models use {windows}."])


def transfer_metric(tidy: pd.DataFrame) -> str:
    """The column of the table that its means and its heat map use."""
    return "r2" if "r2" in tidy else "balanced_accuracy"


def grid_of(cells: pd.DataFrame) -> pd.DataFrame:
    """The means over subjects of one factor and recipe: training levels down, test ones across."""
    means = cells.pivot_table(transfer_metric(cells), "train", "test", sort=False)
    levels = sorted(cells["test"].unique(), key=natural_key)
    return means.reindex(index=[*levels, *cells["train"][cells["kind"] == ALL][:1]], columns=levels)


def by_kind(cells: pd.DataFrame) -> pd.DataFrame:
    """For one factor and recipe: subjects down, and the means of `KINDS` across."""
    means = cells.pivot_table(transfer_metric(cells), "subject", "kind", sort=False)
    return means.reindex(columns=list(KINDS))


def table(results: Results) -> Table:
    """A matrix for each factor and recipe, under a summary of what a change of level costs."""
    runs = results.runs["transfer"]
    names = ["r2", "rmse"] if runs[0].continuous else ["accuracy", "balanced_accuracy"]
    tidy = pd.DataFrame(
        {"subject": run.subject}
        | {key: run.condition[key] for key in ("factor", "train", "test", "recipe")}
        | {name: run.score(name) for name in names}
        | {"kind": run.details["kind"]}
        for run in runs
    )
    measure, rows, panels = MEASURES[transfer_metric(tidy)], [], []
    metrics: dict[str, dict[str, dict[str, float]]] = {}
    for (factor, recipe), cells in tidy.groupby(["factor", "recipe"], sort=False):
        kinds, grid = by_kind(cells), grid_of(cells)
        cost = kinds["same"] - kinds["other"]
        means = [number(mean, measure.digits) for mean in kinds.mean()]
        rows.append([str(factor), str(recipe), *means, *measured(cost, measure, bounded=False)])
        metrics.setdefault(str(factor), {})[str(recipe)] = (
            kinds.mean().dropna().round(measure.digits).to_dict()
        )
        panels.append(
            Panel(
                f"{measure.label} of {recipe} by {factor}",
                ["Trained on", *(f"Tested on {level}" for level in grid.columns)],
                [
                    [str(level), *(number(value, measure.digits) for value in values)]
                    for level, values in grid.iterrows()
                ],
            )
        )
    header = ["Factor", "Recipe", *KINDS.values(), "Cost of a change", INTERVAL]
    summary = Panel(f"{measure.label}, mean over subjects", header, rows, labels=2)
    return Table(tidy, [summary, *panels], [NOTE], metrics)


TABLES = {"transfer": Titled("Transfer between the levels of a factor", table)}
