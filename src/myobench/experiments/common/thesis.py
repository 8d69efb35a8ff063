"""The thesis's experiments vary one step of one chain, and set the variants side by side."""

from collections.abc import Mapping
from typing import Any

from myobench.config.arms import Arm
from myobench.config.protocols import Splits
from myobench.experiments.common import printed
from myobench.experiments.common.design import Study, varied
from myobench.experiments.common.table import (
    Results,
    Table,
    means,
    number,
    over_trials,
    subject_panel,
    wide,
)

ACCURACY = "Accuracy (%)"


def thesis_arm(study: Study) -> Arm:
    dataset = study.dataset
    return Arm(
        condition={"recipe": dataset.recipe},
        recipe=study.params.recipes[dataset.recipe],
        windows=dataset.windows.each()[0],
        splits=Splits(by="repetition"),
    )


def with_steps(arm: Arm, condition: dict[str, Any], **steps: Any) -> Arm:
    if "classifier" in steps:
        steps["tune"] = {}  # the recipe's grid belongs to its own classifier
    return varied(arm, condition, recipe=arm.recipe.but(**steps))


def side_by_side(
    results: Results, experiment: str, key: str, thesis: Mapping[str, float] | None = None
) -> Table:
    tidy = over_trials(results.frame(experiment), key, "recipe")
    grid = wide(tidy, key)
    if thesis is None:
        return Table(tidy, [subject_panel(ACCURACY, grid)], metrics=means(grid))
    beside = [printed.OTHER_SUBJECTS, *(number(thesis.get(name)) for name in grid)]
    return Table(
        tidy.assign(printed_mean_other_subjects=tidy[key].map(thesis)),
        [subject_panel(ACCURACY, grid, beside)],
        [printed.OTHER_SUBJECTS_NOTE],
        means(grid),
    )
