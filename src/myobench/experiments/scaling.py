"""Do the thesis's tables 7-9 and 7-10 depend on scaling, which it never mentions?"""

from myobench.experiments import kernels, selection
from myobench.experiments.common import printed
from myobench.experiments.common.design import Design, Part, Study, varied
from myobench.experiments.common.settings import ExperimentSettings, Recipes
from myobench.experiments.common.table import (
    Results,
    Table,
    Titled,
    means,
    number,
    subject_panel,
    wide,
)
from myobench.experiments.common.thesis import thesis_arm

PRINTED = {"selector": printed.SELECTION, "kernel": printed.KERNELS}


class Settings(ExperimentSettings):
    recipes: Recipes = ["thesis", "thesis_scaled"]


def design(study: Study) -> Design:
    experiments, parts = study.params.experiments, []
    for name in experiments.scaling.recipes:
        arm = varied(thesis_arm(study), {"recipe": name}, recipe=study.recipe(name))
        arms = selection.arms_from(arm, experiments.selection)
        parts.append(Part(name, arms + kernels.arms_from(arm, experiments.kernels)))
    return study.design(parts, "The settings are those of the tables selection and kernels.")


def table(results: Results) -> Table:
    frame, panels, metrics = results.frame("scaling"), [], {}
    tidy = frame.melt(["subject", "recipe", "accuracy"], [*PRINTED], "step", "choice").dropna()
    for (step, recipe), own in tidy.groupby(["step", "recipe"], sort=False):
        grid = wide(own, "choice")
        beside = [printed.OTHER_SUBJECTS, *(number(PRINTED[str(step)].get(name)) for name in grid)]
        panels.append(subject_panel(f"Accuracy (%) of {recipe}, by {step}", grid, beside))
        metrics[f"{step}s_{recipe}"] = means(grid)
    columns = ["subject", "recipe", "step", "choice", "accuracy"]
    return Table(tidy[columns], panels, [printed.OTHER_SUBJECTS_NOTE], metrics)


TABLES = {
    "scaling": Titled(
        "Selection and kernels, unscaled and scaled", table, thesis="tables 7-9 and 7-10"
    )
}
