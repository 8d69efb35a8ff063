"""How far ahead can a continuous target be predicted? A device needs that lead to move in time."""

from typing import Annotated

from pydantic import Field

from myobench.config.base import Distinct
from myobench.experiments.common.design import Design, Study
from myobench.experiments.common.regression_scores import (
    NOTE,
    R2,
    means_panel,
    scores_frame,
    unit_of,
)
from myobench.experiments.common.settings import ExperimentSettings
from myobench.experiments.common.table import Results, Table, Titled, means, subject_panel, wide
from myobench.experiments.headline import follow_headline

Lead = Annotated[int, Field(ge=0, le=2000)]

METHOD = (
    "The advised design is trained anew for each lead, to predict the value of the target that "
    "long after the window's end. The splits are those of the answer."
)


class Settings(ExperimentSettings):
    targets = ("continuous",)

    ahead_ms: Annotated[list[Lead], Field(min_length=1), Distinct] = [0, 50, 100, 150, 200]


def design(study: Study) -> Design:
    leads = sorted(study.params.experiments.lead.ahead_ms)
    runner = "myobench.experiments.lead_runner:ahead"
    part = follow_headline(study, "all", runner, leads=leads, rate=study.dataset.rate)
    return Design([part], [METHOD])


def table(results: Results) -> Table:
    tidy = scores_frame(results, "lead", "recipe", "ahead_ms")
    # Where the splits chose different recipes, each has rows of its own.
    by_lead = tidy.groupby(["subject", "ahead_ms"], sort=False).mean(numeric_only=True)
    grid, unit = wide(by_lead.reset_index(), "ahead_ms", "r2"), unit_of(results.runs["lead"][0])
    panels = [
        means_panel("Mean over subjects", by_lead.reset_index(), {"ahead_ms": "Ahead (ms)"}, unit),
        subject_panel("R² by milliseconds ahead", grid, measure=R2),
    ]
    return Table(tidy, panels, [NOTE], means(grid, R2.digits))


TABLES = {"lead": Titled("Predicting the target ahead", table)}
