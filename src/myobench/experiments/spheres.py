"""What does Quinayás's hybrid gain over centroids alone, and what does it cost?"""

from itertools import product

from pydantic import PositiveFloat, PositiveInt

from myobench.experiments.common.design import Design, Study, varied
from myobench.experiments.common.recipe_comparison import (
    Contest,
    grouped,
    require_classifier,
    say_cut_splits,
)
from myobench.experiments.common.settings import Recipes
from myobench.experiments.common.summary import summary
from myobench.experiments.common.table import Results, Table, Titled, over_trials

COSTS = {
    "training_points": "Training points",
    "stored_points": "Stored points",
    "mean_distances": "Distances, mean",
    "most_distances": "Distances, most",
}


class Settings(Contest):
    recipes: Recipes = ["quinayas_centroid", "quinayas"]
    max_splits: PositiveInt | None = 3
    windows_ms: list[PositiveFloat] = [25]  # the paper's, beside the sliding protocol's own


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.spheres
    require_classifier(study, "spheres", settings.recipes, "spheres")
    arms = [
        study.protocol_arm(name, recipe, settings.max_splits)
        for name, protocol in study.protocols.items()
        for recipe in settings.recipes
        if protocol.splits.subjects == "own"
    ]
    cut, sliding = say_cut_splits(study, arms), [arm for arm in arms if arm.windows.step]
    for arm, milliseconds in product(sliding, settings.windows_ms):
        windows = arm.windows.model_copy(update={"length": study.samples(milliseconds, least=4)})
        name = f"{arm.condition['protocol']}_at_{milliseconds:g}ms".replace(".", "_")
        arms.append(varied(arm, {"protocol": name}, windows=windows))
    parts = grouped(arms, runner="myobench.experiments.spheres_runner:sphere_costs")
    return study.design(parts, *cut)


def table(results: Results) -> Table:
    keys = ["protocol", "recipe"]
    tidy = over_trials(results.frame("spheres", *COSTS), *keys)
    measures = {"accuracy": "Accuracy (%)", **COSTS}
    panel, metrics = summary("Mean over subjects", tidy, keys, measures)
    note = (
        "Stored points are the training points kept besides one centroid and radius per movement. "
        "Distances are counted per decision: to each centroid, and to each stored point searched."
    )
    return Table(tidy[[*keys, "subject", *measures]], [panel], [note], metrics)


TABLES = {"spheres": Titled("Centroids alone against the hybrid", table)}
