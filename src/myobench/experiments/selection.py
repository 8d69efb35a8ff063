"""Does selecting features help, and can one be left out?"""

from typing import Annotated

import pandas as pd

from myobench.config.arms import Arm
from myobench.config.base import Distinct, Name
from myobench.config.recipes import Step
from myobench.errors import UnsupportedError
from myobench.experiments.common import printed
from myobench.experiments.common.design import Design, Part, Study, varied
from myobench.experiments.common.settings import ExperimentSettings
from myobench.experiments.common.table import Panel, Results, Table, Titled, wide
from myobench.experiments.common.thesis import side_by_side, thesis_arm, with_steps

COLUMNS_IN_A_PANEL = 16


class Settings(ExperimentSettings):
    selectors: dict[Name, Step] = {
        "sbmlr": Step(name="sbmlr"),
        "relief": Step(name="relieff", n_neighbors=10),
    }
    without: Annotated[list[str], Distinct] = ["MAV"]


def arms_from(arm: Arm, settings: Settings) -> list[Arm]:
    selectors = {"all": None, **settings.selectors}
    arms = [with_steps(arm, {"selector": name}, selection=s) for name, s in selectors.items()]
    if settings.without:
        name = "_".join(["without", *settings.without]).lower()
        arms.append(varied(arms[0], {"selector": name}, without=settings.without))
    return arms


def design(study: Study) -> Design:
    arms = arms_from(thesis_arm(study), study.params.experiments.selection)
    return study.design([Part("all", arms)], "Selection comes after scaling and before PCA.")


def table(results: Results) -> Table:
    return side_by_side(results, "selection", "selector", printed.SELECTION)


def selected_features(results: Results) -> Table:
    tidy = pd.DataFrame(
        [
            (run.subject, run.condition["selector"], run.condition["recipe"], *column)
            for run in results.runs["selection"]
            for column in run.details.get("selected", ())
        ],
        columns=["subject", "selector", "recipe", "feature", "channel", "selected"],
    )
    if tidy.empty:
        raise UnsupportedError("no selector ran on named features")
    panels = []
    for selector, rows in tidy.groupby("selector", sort=False):
        rows = rows.assign(column=rows["feature"] + " " + rows["channel"])
        grid = wide(rows, "column", "selected")
        for first in range(0, grid.shape[1], COLUMNS_IN_A_PANEL):
            part = grid.iloc[:, first : first + COLUMNS_IN_A_PANEL].eq(True)
            marks = [
                [name, *("x" if kept else "" for kept in row)] for name, row in part.iterrows()
            ]
            marks.append(["Subjects", *map(str, part.sum())])
            panels.append(Panel(f"Kept by {selector}", ["Subject", *part.columns], marks))
    return Table(tidy, panels)


TABLES = {
    "selected_features": Titled(
        "Selected features", selected_features, thesis="tables 7-6 and 7-7"
    ),
    "selection": Titled("Accuracy after feature selection", table, thesis="tables 7-8 and 7-9"),
}
