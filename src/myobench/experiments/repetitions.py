"""How many training repetitions are needed?"""

from collections.abc import Sequence

from myobench.config.base import Name
from myobench.experiments.common.design import Design, Part, Study, varied
from myobench.experiments.common.settings import ANY_TARGET, Counts, ExperimentSettings
from myobench.experiments.common.table import (
    Results,
    Table,
    Titled,
    means,
    over_trials,
    subject_panel,
    wide,
)


class Settings(ExperimentSettings):
    targets = ANY_TARGET

    recipe: Name = "recommended"
    counts: Counts = [1, 2, 3, 5, 7, 10, 15, 20]


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.repetitions
    return curve_design(study, study.suited(settings.recipe)[0], settings.counts)


def curve_design(study: Study, recipe: str, counts: Sequence[int]) -> Design:
    """The recipe on the first so many training repetitions, for each of `counts`."""
    arm = study.protocol_arm(study.sliding_protocol, recipe, max_splits=1)
    arms = [varied(arm, {"repetitions": n}, train_count=n) for n in sorted(counts)]
    return study.design([Part("all", arms)])


def table(results: Results) -> Table:
    tidy = over_trials(results.frame("repetitions"), "protocol", "recipe", "repetitions")
    grid = wide(tidy, "repetitions", results.metric)
    note = "The first so many training repetitions of each movement train; the test rows are fixed."
    measure = results.measure
    panel = subject_panel(f"{measure.label} by training repetitions", grid, measure=measure)
    return Table(tidy, [panel], [note], means(grid, measure.digits))


TABLES = {"repetitions": Titled("Accuracy by training repetitions", table)}
