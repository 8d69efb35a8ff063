"""What is left when the first repetitions train, and the onsets are kept?"""

from myobench.config.protocols import Splits
from myobench.experiments.common.design import Design, Part, Study, varied
from myobench.experiments.common.settings import ExperimentSettings, Recipes
from myobench.experiments.common.table import (
    INTERVAL,
    Panel,
    Results,
    Table,
    Titled,
    mean_and_interval,
    means,
    over_trials,
    wide,
)

NOTE = "The part first_second has the windows that begin in a repetition's first second."


class Settings(ExperimentSettings):
    recipes: Recipes = ["hudgins_lda", "recommended"]


def design(study: Study) -> Design:
    protocol, parts = study.sliding_protocol, []
    for name in study.params.experiments.chronological.recipes:
        arm, splits = study.protocol_arm(protocol, name), Splits()
        if arm.splits.by == "repetition" and arm.splits.train:  # as many train as in the protocol
            first = [str(number + 1) for number in range(len(arm.splits.train[0]))]
            splits = Splits(kind="listed", by="repetition", train=[first])
        windows = arm.windows.model_copy(update={"skip": 0})
        arm = varied(arm, {"protocol": f"{protocol}_chronological"}, windows=windows, splits=splits)
        parts.append(Part(name, [arm], "myobench.experiments.chronological_runner:with_onsets"))
    return study.design(parts)


def table(results: Results) -> Table:
    tidy = over_trials(results.frame("chronological"), "protocol", "recipe", "part")
    grids = {str(name): wide(own, "part") for name, own in tidy.groupby("recipe", sort=False)}
    rows = [[r, str(p), *mean_and_interval(grid[p])] for r, grid in grids.items() for p in grid]
    panel = Panel("Mean over subjects (%)", ["Recipe", "Part", "Accuracy", INTERVAL], rows, 2)
    return Table(tidy, [panel], [NOTE], {name: means(grid) for name, grid in grids.items()})


TABLES = {"chronological": Titled("In order of time, with the onsets", table)}
