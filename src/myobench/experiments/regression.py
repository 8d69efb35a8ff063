"""How well does each recipe follow a continuous target, and how well does LibEMG?"""

from dataclasses import replace
from itertools import combinations
from typing import Any

import pandas as pd

from myobench.config.extraction import Features
from myobench.config.recipes import Step
from myobench.errors import UnsupportedError
from myobench.experiments.common.design import Design, Study, from_signals
from myobench.experiments.common.paired import METHOD, paired_panels
from myobench.experiments.common.recipe_comparison import Contest, contest_design
from myobench.experiments.common.regression_scores import (
    R2,
    means_panel,
    output_frame,
    regression_table,
    unit_of,
)
from myobench.experiments.common.settings import Recipes
from myobench.experiments.common.table import NOT_APPLICABLE, Panel, Results, Table, Titled, wide
from myobench.features.catalogue import FEATURES, expand
from myobench.models.catalogue import REGRESSORS, look_up

PEER = "libemg_chosen"
# LibEMG's four kinds of regressor. An SVM's cost grows faster than the square of its rows.
PEER_REGRESSORS: dict[str, dict[str, Any]] = {
    "linear": {"regressor": "linear"},
    "svm": {"regressor": "svm", "max_train_rows": 3000},
    "mlp": {"regressor": {"name": "mlp", "hidden_layer_sizes": [126]}, "max_train_rows": 6000},
    "forest": {"regressor": {"name": "random_forest", "n_estimators": 50, "max_features": 0.33}},
}
PEER_NOTE = (
    f"{PEER} tries each of LibEMG's feature groups ({{groups}}), standardised, with least squares, "
    "an SVM, an MLP and a random forest. For each subject and split it takes the pair that "
    "predicts the last third of the training rows best. The forest has 50 trees. The SVM trains "
    "on at most 3000 windows, and the MLP on at most 6000. The features are computed here; tests "
    "hold them to LibEMG 2.0.3's values."
)
DEVELOPMENT_NOTE = (
    "The settings of recommended_regression were chosen on the test rows of the development "
    "subjects, so their scores flatter it. No setting was chosen on the other subjects."
)


class Settings(Contest):
    targets = ("continuous",)

    recipes: Recipes = ["hudgins_linear", "recommended_regression"]
    peer_features: list[Features] = []  # the groups that the peer chooses among; none, no peer
    development_subjects: dict[str, list[str]] = {}  # by protocol


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.regression
    plain = contest_design(study, settings)
    if not settings.peer_features:
        return plain
    options = {"condition": PEER, "features": settings.peer_features, "models": PEER_REGRESSORS}
    names = [spec.name for group in settings.peer_features for spec in expand(group)]
    steps = [Step.model_validate(each["regressor"]) for each in PEER_REGRESSORS.values()]
    uses = [FEATURES[name].target if name in FEATURES else name for name in names]
    uses += [look_up(step.name, step.options, REGRESSORS).path for step in steps]
    peers = [
        from_signals(
            f"{protocol}-{PEER}",
            [study.protocol_arm(protocol, "hudgins_linear", settings.max_splits)],
            "myobench.experiments.regression_runner:chosen",
            options,
            uses=tuple(dict.fromkeys(uses)),
        )
        for protocol in study.protocols
    ]
    groups = ", ".join("+".join(map(str, group)) for group in settings.peer_features)
    return Design([*plain.parts, *peers], [*plain.methods, PEER_NOTE.format(groups=groups)])


def table(results: Results) -> Table:
    """The scores, those of the development subjects apart, and paired tests."""
    plain = regression_table(results, "regression")
    tidy, (means, *by_subject), notes = plain.tidy, plain.panels, [*plain.notes, METHOD]
    grids = {str(p): wide(own, "recipe", "r2") for p, own in tidy.groupby("protocol", sort=False)}
    developed = results.settings["regression"]["development_subjects"]
    keys = zip(tidy["protocol"], tidy["subject"], strict=True)
    seen = pd.Series([subject in developed.get(name, ()) for name, subject in keys], tidy.index)
    apart = []
    if seen.any():
        tidy = tidy.assign(subjects=seen.map({True: "development", False: "other"}))
        headings = {"protocol": "Protocol", "subjects": "Subjects", "recipe": "Recipe"}
        ordered = tidy.sort_values(["protocol", "subjects"], kind="stable")
        unit = unit_of(results.runs["regression"][0])
        apart = [means_panel("The development subjects and the others", ordered, headings, unit)]
        notes.append(DEVELOPMENT_NOTE)
        grids |= {
            f"{name}, without the development subjects": grid[~grid.index.isin(developed[name])]
            for name, grid in grids.items()
            if name in developed
        }
    families = [(f"paired tests on {name}", grid, _pairs(grid)) for name, grid in grids.items()]
    panels = [means, *apart, *paired_panels(families, R2)[1], *by_subject, *_choices(results)]
    return replace(plain, tidy=tidy, panels=panels, notes=notes)


def _pairs(grid: pd.DataFrame) -> list[tuple[str, str]]:
    """Each later recipe against each earlier one, and the last against the peer."""
    ours = [name for name in grid if name != PEER]
    pairs = [(later, earlier) for earlier, later in combinations(ours, 2)]
    return [*pairs, (ours[-1], PEER)] if ours and PEER in grid else pairs


def _choices(results: Results) -> list[Panel]:
    frame = results.frame("regression", "features", "regressor").dropna(subset="regressor")
    counts = frame.value_counts(["protocol", "features", "regressor"], sort=False).reset_index()
    rows = counts.sort_values("count", ascending=False, kind="stable").astype(str).values.tolist()
    header = ["Protocol", "Features", "Regressor", "Splits"]
    return [Panel(f"What {PEER} chose", header, rows, labels=3)] if rows else []


def outputs(results: Results) -> Table:
    """The scores of each output, in its own unit."""
    tidy = output_frame(results.runs["regression"])
    if tidy["output"].nunique() < 2:
        raise UnsupportedError("the target has one output", kind=NOT_APPLICABLE)
    headings = {"protocol": "Protocol", "recipe": "Recipe", "output": "Output", "unit": "Unit"}
    return Table(tidy, [means_panel("Mean over subjects", tidy, headings, "")])


TABLES = {
    "regression": Titled("Recipes on the continuous target", table),
    "outputs": Titled("Scores for each output", outputs),
}
