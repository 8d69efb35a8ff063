"""By how much does shuffling windows before splitting flatter a recipe?"""

from myobench.evaluation.inference import interval
from myobench.experiments.common.design import Design, Part, Study, varied
from myobench.experiments.common.settings import ExperimentSettings, Recipes
from myobench.experiments.common.table import (
    INTERVAL,
    Panel,
    Results,
    Table,
    Titled,
    number,
    over_trials,
    span,
    wide,
)


class Settings(ExperimentSettings):
    recipes: Recipes = ["thesis_scaled", "recommended"]


def design(study: Study) -> Design:
    parts = []
    for recipe in study.params.experiments.leakage.recipes:
        arm = study.protocol_arm(study.sliding_protocol, recipe, max_splits=1)
        honest = varied(arm, {"split": "by_repetition"})
        parts.append(
            Part(recipe, [honest, varied(arm, {"split": "shuffled_MISTAKE"}, shuffled=True)])
        )
    return study.design(parts)


def table(results: Results) -> Table:
    tidy = over_trials(results.frame("leakage"), "protocol", "recipe", "split")
    rows, metrics = [], {}
    for recipe, own in tidy.groupby("recipe", sort=False):
        grid = wide(own, "split").reindex(columns=["by_repetition", "shuffled_MISTAKE"]).dropna()
        inflation = grid["shuffled_MISTAKE"] - grid["by_repetition"]
        figures = [*grid.mean(), inflation.mean()]
        rows.append([recipe, *map(number, figures), span(*interval(inflation))])
        metrics[f"{recipe}_inflation"] = round(inflation.mean(), 2)
    header = [
        "Recipe",
        "Split by repetition",
        "Shuffled windows (a mistake)",
        "Inflation",
        INTERVAL,
    ]
    note = (
        "Never quote the shuffled figure. It comes from dealing the same numbers of windows at "
        "random, so that overlapping neighbours from one repetition both train and test."
    )
    return Table(tidy, [Panel("Mean accuracy (%)", header, rows)], [note], metrics)


TABLES = {"leakage": Titled("The mistake of shuffling windows", table)}
