"""How much is lost from one session to another, and from one person to another?"""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, PositiveInt, model_validator

from myobench.config.arms import Arm
from myobench.config.base import Name
from myobench.config.protocols import Splits
from myobench.experiments.common.design import Design, Part, Study
from myobench.experiments.common.recipe_comparison import contest_table
from myobench.experiments.common.settings import ExperimentSettings, Recipes
from myobench.experiments.common.table import Results, Table, Titled

# The sessions are those of the public set myo.
ACROSS_SESSIONS = Splits(kind="listed", by="session", train=[["training0"]], test=["Test1"])


class Settings(ExperimentSettings):
    recipes: Recipes = ["hudgins_lda", "recommended"]
    splits: Annotated[dict[Name, Splits], Field(min_length=1)] = {
        "within_session": Splits(by="repetition", sessions=["Test1"]),
        "across_sessions": ACROSS_SESSIONS,
        "across_subjects": ACROSS_SESSIONS.model_copy(update={"subjects": "others"}),
    }
    train_repetitions: PositiveInt | None = 2  # as many as half a session has

    @model_validator(mode="after")
    def _tests_each_subject(self) -> Self:
        for name, splits in self.splits.items():
            if splits.subjects == "pooled":
                raise ValueError(f"splits.{name}: `subjects` must be `own` or `others` here")
        return self


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.generalisation
    parts = []
    windows = study.protocols[study.sliding_protocol].windows
    for name in settings.recipes:
        arms = [
            Arm(
                condition={"protocol": protocol, "recipe": name},
                recipe=study.params.recipes[name],
                windows=windows,
                splits=study.folded(splits),
                train_count=settings.train_repetitions,
            )
            for protocol, splits in settings.splits.items()
        ]
        runner = "myobench.experiments.generalisation_runner:generalisation"
        parts.append(Part(name, arms, runner, whole_cohort=True))
    count = settings.train_repetitions
    note = f"Of each subject that trains, only the first {count} repetitions do."
    return study.design(parts, note) if count else study.design(parts)


def table(results: Results) -> Table:
    contest = contest_table(results, "generalisation")
    note = "Every split is scored on the same windows: those that all of the splits test."
    return replace(contest, notes=[note, *contest.notes])


TABLES = {"generalisation": Titled("Within a session, across sessions and across subjects", table)}
