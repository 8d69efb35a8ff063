"""What do the muscles add to the other sensors, and those to the muscles?"""

from typing import ClassVar

import pandas as pd

from myobench.config.base import Name
from myobench.errors import UnsupportedError
from myobench.experiments.common.design import Design, Part, Study, varied
from myobench.experiments.common.paired import METHOD, paired_panels
from myobench.experiments.common.settings import ExperimentSettings
from myobench.experiments.common.table import (
    Results,
    Table,
    Titled,
    means,
    over_trials,
    subject_panel,
    wide,
)
from myobench.experiments.use_protocols import sensor_inputs

NOTE = (
    "The same recipe reads the EMG alone, the other sensors alone, and both. The other sensors "
    "have their own filters and features, and hold their last value between their own samples."
)


class Settings(ExperimentSettings):
    targets: ClassVar = ("classes", "continuous")

    recipe: Name | None = None  # by default that of the recommendation


def design(study: Study) -> Design:
    experiments, inputs = study.params.experiments, sensor_inputs(study.dataset.inputs)
    (name,) = study.suited(experiments.sensors.recipe or experiments.recommendation.recipe)
    if len(inputs) == 1:
        raise UnsupportedError(f"it needs other sensors under datasets.{study.name}.inputs")
    arm = study.protocol_arm(study.sliding_protocol, name)
    if arm.recipe.transforms:
        raise UnsupportedError(f"the recipe {name} works on raw EMG alone")
    arms = [
        varied(arm, {"inputs": label}, recipe=arm.recipe.but(inputs=kinds))
        for label, kinds in inputs.items()
    ]
    return study.design([Part("_".join(each.recipe.inputs or ()), [each]) for each in arms])


def table(results: Results) -> Table:
    runs = results.runs["sensors"]
    metrics = runs[0].target.metrics
    frame = pd.DataFrame(
        {"subject": run.subject, **run.condition, "trial": run.trial}
        | {metric: run.score(metric) for metric in metrics}
        for run in runs
    )
    tidy = over_trials(frame, "protocol", "recipe", "inputs")
    if runs[0].continuous:
        caption, grid = "R² (%)", 100 * wide(tidy, "inputs", "r2")
    else:
        caption, grid = "Balanced accuracy (%)", wide(tidy, "inputs", "balanced_accuracy")
    pairs = [(grid.columns[-1], alone) for alone in grid.columns[:-1]]
    tests = paired_panels([("paired tests", grid, pairs)])[1]
    return Table(tidy, [subject_panel(caption, grid), *tests], [NOTE, METHOD], means(grid))


TABLES = {"sensors": Titled("EMG alone, the other sensors alone, and both", table)}
