"""Recipes against each other on fixed protocols."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
from pydantic import PositiveInt

from myobench.config.arms import Arm
from myobench.errors import MyobenchError
from myobench.evaluation.runs import Run
from myobench.evaluation.statistics import confusion, overall_statistics
from myobench.experiments.common.design import Design, Part, Study, varied
from myobench.experiments.common.regression_scores import regression_table
from myobench.experiments.common.settings import ExperimentSettings, Recipes
from myobench.experiments.common.table import (
    INTERVAL,
    Panel,
    Results,
    Table,
    mean_and_interval,
    means,
    number,
    over_trials,
    subject_panel,
    wide,
)

OVERALL = {"balanced_accuracy": "Balanced", "macro_f1": "Macro F1", "chance": "Chance"}
RECIPES_IN_A_PANEL = 5
POSTPROCESSED = "After post-processing, mean over subjects"
AFTER = {
    **{"accuracy": "Accuracy (%)", "balanced_accuracy": "Balanced (%)", "rejected": "Rejected (%)"},
    **{"r2": "R²", "rmse": "RMSE", "mae": "MAE", "correlation": "Correlation"},
}


class Contest(ExperimentSettings):
    recipes: Recipes
    max_splits: PositiveInt | None = None


def contest_design(study: Study, settings: Contest) -> Design:
    return study.design(
        [
            Part(
                f"{protocol}-{recipe}", [study.protocol_arm(protocol, recipe, settings.max_splits)]
            )
            for protocol in study.protocols
            for recipe in study.suited(*settings.recipes)
        ]
    )


def with_rows(arm: Arm, *limits: int | None) -> Arm:
    most = min(filter(None, (arm.recipe.max_train_rows, *limits)), default=None)
    return varied(arm, {}, recipe=arm.recipe.but(max_train_rows=most))


def grouped(arms: Iterable[Arm], **more: Any) -> list[Part]:
    """Variants of one recipe share a job, since starting one can cost more than their fits."""
    jobs = defaultdict(list)
    for arm in arms:
        steps = arm.recipe.filters, str(arm.recipe.features), arm.recipe.predictor.name
        jobs[arm.condition["protocol"], *steps].append(arm)
    return [Part("{protocol}-{recipe}".format(**a[0].condition), a, **more) for a in jobs.values()]


def require_classifier(study: Study, experiment: str, recipes: list[str], name: str) -> None:
    for recipe in recipes:
        if study.params.recipes[recipe].predictor.name != name:
            raise MyobenchError(
                f"experiments.{experiment}.recipes: the classifier of '{recipe}' is not `{name}`. "
                "Compare that recipe under `methods` instead."
            )


def say_cut_splits(study: Study, arms: Iterable[Arm]) -> list[str]:
    names = [arm.condition["protocol"] for arm in arms if arm.splits.count]
    counts = {arm.condition["protocol"]: arm.splits.count for arm in arms}
    cut = [n for n in dict.fromkeys(names) if counts[n] != study.protocols[n].splits.count]
    if not cut:
        return []
    return [f"To save time, max_splits cuts {', '.join(cut)} to {counts[cut[0]]} split(s)."]


def training_limits(runs: Iterable[Run]) -> dict[Any, str]:
    """By protocol and recipe, in a few words: a cap on the rows, and a network's steps."""
    groups, limits = defaultdict(list), {}
    for run in runs:
        groups[run.condition["protocol"], run.condition["recipe"]].append(run.details)
    for key, own in groups.items():
        words = [f"at most {n} rows" for n in {each.get("thinned_to") for each in own} if n]
        if steps := [each["steps"] for each in own if "steps" in each]:
            words.append(f"{sum(steps) / len(steps):.0f} steps")
            if cut := sum(not each["levelled_off"] for each in own):
                words.append(f"{cut} of {len(own)} still learning")
        if words:
            limits[key] = ", ".join(words)
    return limits


def with_limits(grid: pd.DataFrame, protocol: str, limits: dict[Any, str]) -> pd.DataFrame:
    """Its columns are recipes. A cap joins the name of each that has one."""
    caps = {r: text.partition(",")[0] for (p, r), text in limits.items() if p == protocol}
    return grid.rename(
        columns={r: f"{r} ({cap.removeprefix('at most ')})" for r, cap in caps.items()}
    )


def contest_table(results: Results, experiment: str) -> Table:
    """Each recipe on each protocol, with its scores after post-processing if any were kept."""
    is_continuous = results.runs[experiment][0].continuous
    plain = (regression_table if is_continuous else _classes_table)(results, experiment)
    return _with_postprocessed(plain, results.runs[experiment])


def _with_postprocessed(table: Table, runs: Sequence[Run]) -> Table:
    after = pd.DataFrame([run.details.get("postprocessed", {}) for run in runs])
    if after.empty:
        return table
    keys = pd.DataFrame({"subject": r.subject, **r.condition, "trial": r.trial} for r in runs)
    scores = over_trials(keys.join(after), "protocol", "recipe")
    own = scores.groupby(["protocol", "recipe"], sort=False)[list(after)].mean().dropna(how="all")
    digits = 3 if runs[0].continuous else 2
    rows = [[*names, *(number(value, digits) for value in row)] for names, *row in own.itertuples()]
    header = ["Protocol", "Recipe", *(AFTER[key] for key in after)]
    panel = Panel(POSTPROCESSED, header, rows, labels=2)
    renamed = {key: f"{key}_postprocessed" for key in after if key != "rejected"}
    tidy = table.tidy.merge(scores.rename(columns=renamed), how="left")
    note = "After post-processing, a rejected window counts as rest, or as wrong if there is none."
    return replace(
        table,
        tidy=tidy,
        panels=[table.panels[0], panel, *table.panels[1:]],
        notes=[*table.notes, note] if "rejected" in after else table.notes,
    )


def _classes_table(results: Results, experiment: str) -> Table:
    overall = pd.DataFrame(overall_statistics(confusion(run)) for run in results.runs[experiment])
    tidy = over_trials(results.frame(experiment).join(overall), "protocol", "recipe")
    tidy = tidy[["protocol", "recipe", "subject", "accuracy", *OVERALL]]
    limits = training_limits(results.runs[experiment])
    if limits:
        keys = zip(tidy["protocol"], tidy["recipe"], strict=True)
        tidy = tidy.assign(training=[limits.get(key, "") for key in keys])
    rows = [
        [*names, *mean_and_interval(own["accuracy"]), *(number(own[key].mean()) for key in OVERALL)]
        + ([limits.get(names, "")] if limits else [])
        for names, own in tidy.groupby(["protocol", "recipe"], sort=False)
    ]
    header = ["Protocol", "Recipe", "Accuracy", INTERVAL, *OVERALL.values()]
    header += ["Training"] if limits else []
    panels, metrics = [Panel("Mean over subjects (%)", header, rows, labels=2)], {}
    for protocol, own in tidy.groupby("protocol", sort=False):
        grid = wide(own, "recipe")
        metrics[protocol] = means(grid)
        grid = with_limits(grid, str(protocol), limits)
        panels += [
            subject_panel(f"Accuracy (%) on {protocol}", grid.iloc[:, at : at + RECIPES_IN_A_PANEL])
            for at in range(0, grid.shape[1], RECIPES_IN_A_PANEL)
        ]
    note = "Chance is what always answering the commonest test class would score."
    return Table(tidy, panels, [note], metrics)
