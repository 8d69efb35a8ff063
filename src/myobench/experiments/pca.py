"""How much of the features' variance must PCA keep?"""

from typing import Annotated, Literal

from pydantic import Field

from myobench.config.base import Distinct
from myobench.config.recipes import Share
from myobench.experiments.common.design import Design, Part, Study
from myobench.experiments.common.settings import ExperimentSettings
from myobench.experiments.common.table import (
    Results,
    Table,
    Titled,
    means,
    number,
    subject_panel,
    wide,
)
from myobench.experiments.common.thesis import ACCURACY, thesis_arm, with_steps


class Settings(ExperimentSettings):
    variances: Annotated[list[Share | Literal["none"]], Field(min_length=1), Distinct] = [
        0.97,
        0.98,
        0.99,
        "none",
    ]


def design(study: Study) -> Design:
    arm = thesis_arm(study)
    variances = study.params.experiments.pca.variances
    arms = [with_steps(arm, {"variance": str(share)}, pca=share) for share in variances]
    return study.design([Part("all", arms)])


def table(results: Results) -> Table:
    frame = results.frame("pca", "components", "inputs")
    frame["components"] = frame["components"].fillna(frame.pop("inputs")).astype(int)
    tidy = frame[["subject", "variance", "recipe", "components", "accuracy"]]
    names = {share: f"{float(share) * 100:g}%" for share in tidy["variance"] if share != "none"}
    grid, counts = (wide(tidy, "variance", value) for value in ("accuracy", "components"))
    kept = ["Mean components", *(number(mean, 1) for mean in counts.mean())]
    panel = subject_panel(ACCURACY, grid.rename(columns=names), kept)
    keys = {share: name[:-1].replace(".", "_") for share, name in names.items()}
    return Table(tidy, [panel], metrics=means(grid.rename(columns=keys)))


TABLES = {"pca": Titled("Accuracy by variance kept in PCA", table, thesis="section 6.6")}
