"""Does the thesis's chain reach its printed figures on Sapsanis's recordings?"""

import pandas as pd

from myobench.config.base import Name
from myobench.config.common import require
from myobench.experiments.common import printed
from myobench.experiments.common.design import Design, Part, Study
from myobench.experiments.common.settings import ExperimentSettings, Recipes
from myobench.experiments.common.table import (
    Results,
    Table,
    Titled,
    means,
    over_trials,
    subject_panel,
    wide,
)
from myobench.experiments.common.thesis import ACCURACY


class Settings(ExperimentSettings):
    protocol: Name = "sapsanis_trial"
    recipes: Recipes = ["thesis", "thesis_listing", "thesis_no_pca", "thesis_scaled"]


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.validation
    require(settings.protocol, study.protocols, f"experiments.validation.protocol for {study.name}")
    return study.design(
        [Part(name, [study.protocol_arm(settings.protocol, name)]) for name in settings.recipes]
    )


def table(results: Results) -> Table:
    tidy = over_trials(results.frame("validation"), "recipe")
    grid = wide(tidy, "recipe")
    metrics, notes = means(grid), []
    if results.public == "sapsanis":
        figures = pd.DataFrame(printed.VALIDATION, index=printed.VALIDATION_SUBJECTS)
        tidy = tidy.join(figures, on="subject")
        grid = grid.join(figures.set_axis(["Printed: thesis", "Printed: Sapsanis 2013"], axis=1))
        notes.append(
            "The printed figures are from these same subjects, but the thesis does not state its "
            "split or its window."
        )
    return Table(tidy, [subject_panel(ACCURACY, grid)], notes, metrics)


TABLES = {"validation": Titled("Validation on Sapsanis's grasps", table, thesis="table 7-11")}
