"""What does each part of the first recipe add?"""

from myobench.evaluation.inference import interval
from myobench.experiments.common.design import Design, Study
from myobench.experiments.common.recipe_comparison import Contest, contest_design, contest_table
from myobench.experiments.common.settings import Recipes
from myobench.experiments.common.table import (
    INTERVAL,
    Panel,
    Results,
    Table,
    Titled,
    number,
    span,
    wide,
)


class Settings(Contest):
    recipes: Recipes = [
        "recommended",
        "only_discriminant",
        "only_network",
        "recommended_small",
        "without_covariance",
        "without_asymmetry",
        "only_bands",
        "only_hudgins",
    ]


def design(study: Study) -> Design:
    return contest_design(study, study.params.experiments.ablation)


def table(results: Results) -> Table:
    contest = contest_table(results, "ablation")
    rows = []
    for protocol, own in contest.tidy.groupby("protocol", sort=False):
        grid = wide(own, "recipe")
        for recipe in grid:
            change = (grid[recipe] - grid.iloc[:, 0]).dropna()
            cells = [number(grid[recipe].mean()), number(change.mean()), span(*interval(change))]
            rows.append([protocol, recipe, *cells])
    header = ["Protocol", "Recipe", "Accuracy", "Change", INTERVAL]
    panel = Panel("Mean accuracy (%), and points against the first recipe", header, rows, labels=2)
    return Table(contest.tidy, [panel], metrics=contest.metrics)


TABLES = {"ablation": Titled("What each part of the recipe adds", table)}
