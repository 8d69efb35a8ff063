"""Which of Belalcázar's wavelet techniques suits which of his classifiers?"""

from typing import Annotated, Any, Self

from pydantic import Field, PositiveInt, model_validator

from myobench.config.base import Name
from myobench.config.describe import describe_step
from myobench.config.recipes import Step
from myobench.experiments.common.design import Design, Part, Study, varied
from myobench.experiments.common.recipe_comparison import say_cut_splits, with_rows
from myobench.experiments.common.settings import ExperimentSettings
from myobench.experiments.common.table import (
    Panel,
    Results,
    Table,
    Titled,
    means,
    number,
    over_trials,
    wide,
)
from myobench.models.catalogue import CLASSIFIERS, TRANSFORMS, look_up

COHORTS = {"own": "A model for each subject", "pooled": "One model for all subjects"}

COMPONENTS = [1, 2, 4, 8, 16]
TECHNIQUES = {
    "dwt": Step(name="dwt", n_components=COMPONENTS),
    **{
        f"wp_{cost}": Step(name="wavelet_packets", cost=cost, n_components=COMPONENTS)
        for cost in ("entropy", "log_energy", "norm")
    },
}
HYBRIDS = {
    f"{name}_td": Step(**step.model_dump(), hybrid=True) for name, step in TECHNIQUES.items()
}


class Settings(ExperimentSettings):
    recipe: Name = "belalcazar_dwt"  # gives the filters and the scaling
    techniques: Annotated[dict[Name, Step], Field(min_length=1)] = TECHNIQUES | HYBRIDS
    classifiers: Annotated[dict[Name, Step], Field(min_length=1)] = {
        "pnn": Step(name="pnn"),
        "mlp": Step(
            name="mlp", hidden_layer_sizes=[10], learning_rate_init=0.01, alpha=0.1, max_iter=500
        ),
        "svm_poly": Step(name="svm", kernel="poly", degree=3, coef0=1, C=1),
        "svm_rbf": Step(name="svm", kernel="rbf", C=10),
        "artmap": Step(name="artmap"),
    }
    tune: dict[Name, dict[str, Annotated[list[Any], Field(min_length=1)]]] = {
        "pnn": {"spread": [0.1, 0.3, 1, 3]},
        "artmap": {"vigilance": [0, 0.75, 0.9, 0.95]},
    }
    max_splits: PositiveInt | None = 1
    train_rows: PositiveInt | None = 800
    pooled_train_rows: PositiveInt | None = 2000

    @model_validator(mode="after")
    def _known_names(self) -> Self:
        for steps, table in ((self.techniques, TRANSFORMS), (self.classifiers, CLASSIFIERS)):
            for step in steps.values():
                look_up(step.name, step.options, table)
        for name in self.tune.keys() - self.classifiers.keys():
            raise ValueError(f"tune names '{name}', which `classifiers` lacks; change `tune` too")
        return self


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.wavelet_grid
    base = study.protocol_arm(study.sliding_protocol, settings.recipe, settings.max_splits)
    parts = []
    for cohort, rows in (("own", settings.train_rows), ("pooled", settings.pooled_train_rows)):
        splits = base.splits.model_copy(update={"subjects": cohort})
        arms = [
            varied(
                base,
                {"cohort": cohort, "technique": technique, "classifier": name},
                splits=splits,
                recipe=base.recipe.but(
                    transforms=[transform], classifier=step, tune=settings.tune.get(name, {})
                ),
            )
            for technique, transform in settings.techniques.items()
            for name, step in settings.classifiers.items()
        ]
        parts.append(Part(cohort, [with_rows(arm, rows) for arm in arms]))
    listed = [
        "; ".join(f"{name}: {describe_step(step)}" for name, step in steps.items())
        for steps in (settings.techniques, settings.classifiers)
    ]
    grids = "; ".join(
        f"{name} {option} among {', '.join(map(str, values))}"
        for name, grid in settings.tune.items()
        for option, values in grid.items()
    )
    tuned = [f"Tuned on training repetitions: {grids}."] if grids else []
    return study.design(
        parts,
        f"Each technique takes the place of the recipe's transform. {listed[0]}.",
        f"Each classifier takes its last step. {listed[1]}.",
        *tuned,
        *say_cut_splits(study, [base]),
    )


def table(results: Results) -> Table:
    keys = ["protocol", "cohort", "technique", "classifier"]
    tidy = over_trials(results.frame("wavelet_grid"), *keys)[[*keys, "subject", "accuracy"]]
    panels, metrics = [], {}
    for cohort, own in tidy.groupby("cohort", sort=False):
        grid = own.pivot_table("accuracy", "technique", "classifier", sort=False)
        rows = [[str(technique), *map(number, cells)] for technique, cells in grid.iterrows()]
        panels.append(Panel(f"{COHORTS[cohort]}: mean accuracy (%)", ["Technique", *grid], rows))
        metrics[cohort] = {t: means(wide(x, "classifier")) for t, x in own.groupby("technique")}
    note = (
        "The best basis, and the number of components from its list, are chosen on training "
        "windows. Training and prediction CPU times of every cell are in timings_wavelet_grid.csv."
    )
    return Table(tidy, panels, [note], metrics)


TABLES = {"wavelet_grid": Titled("Wavelet techniques against classifiers", table)}
