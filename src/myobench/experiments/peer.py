"""How far is our recipe ahead of the best of LibEMG's feature groups and classifiers?"""

import pandas as pd

from myobench.config.base import Name
from myobench.experiments.common.design import Design, Part, Study
from myobench.experiments.common.paired import METHOD, paired_panels
from myobench.experiments.common.settings import ExperimentSettings, Recipes
from myobench.experiments.common.table import (
    INTERVAL,
    Panel,
    Results,
    Table,
    Titled,
    mean_and_interval,
    means,
    over_trials,
    wide,
)

CHOSEN = "libemg_chosen"
NOTE = (
    f"{CHOSEN} takes, for each subject and split, the features and classifier that did best in "
    "cross-validation inside the training rows. The features are computed here, and tests hold "
    "them to LibEMG 2.0.3's values. The classifiers are scikit-learn's, as LibEMG's are."
)


class Settings(ExperimentSettings):
    recipe: Name = "recommended"
    recipes: Recipes = [
        "hudgins_lda",
        *(f"libemg_{name}" for name in ("tdar", "tdpsd", "ls4", "mswt", "mswt_tdar", "together")),
        *(f"libemg_{name}" for name in ("svm", "mlp", "forest", "knn", "qda")),
    ]


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.peer
    parts = []
    for protocol in study.protocols:
        for name in (name for name in settings.recipes if name != settings.recipe):
            arms = [study.protocol_arm(protocol, name)]
            parts.append(
                Part(f"{protocol}-{name}", arms, "myobench.experiments.peer_runner:validated")
            )
        parts.append(Part(f"{protocol}-ours", [study.protocol_arm(protocol, settings.recipe)]))
    return study.design(parts)


def table(results: Results) -> Table:
    frame = results.frame("peer", "validation", "thinned_to")
    ours = results.settings["peer"]["recipe"]
    caps = frame.dropna(subset="thinned_to").groupby(["protocol", "recipe"])["thinned_to"].max()
    rivals = frame.dropna(subset="validation").astype({"validation": float})
    best = rivals.groupby(["protocol", "subject", "trial"], sort=False)["validation"].idxmax()
    frame = pd.concat(
        [rivals, rivals.loc[best].assign(recipe=CHOSEN), frame[frame["recipe"] == ours]]
    )
    tidy = over_trials(frame.drop(columns=["validation", "thinned_to"]), "protocol", "recipe")
    grids = {str(p): wide(own, "recipe") for p, own in tidy.groupby("protocol", sort=False)}
    rows = [
        [p, str(r), *mean_and_interval(grid[r]), _training(caps.get((p, r)))]
        for p, grid in grids.items()
        for r in grid
    ]
    header = ["Protocol", "Recipe", "Accuracy", INTERVAL, "Training"]
    panel = Panel("Mean over subjects (%)", header, rows, 2)
    families = [
        (
            f"paired tests on {name}",
            grid,
            [(ours, CHOSEN), (ours, grid.drop(columns=ours).mean().idxmax())],
        )
        for name, grid in grids.items()
        if {ours, CHOSEN} <= set(grid)
    ]
    second = "The second rival is the one that leads on the test rows, which flatters it."
    return Table(
        tidy[["protocol", "recipe", "subject", "accuracy"]],
        [panel, *paired_panels(families)[1]],
        [NOTE, f"{METHOD} {second}"],
        {name: means(grid) for name, grid in grids.items()},
    )


def _training(cap: float | None) -> str:
    return f"at most {cap:.0f} rows" if cap else ""


TABLES = {"peer": Titled("Beside LibEMG's features and classifiers", table)}
