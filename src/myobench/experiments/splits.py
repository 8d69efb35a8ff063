"""How does accuracy vary over random splits, and which movements are confused?"""

import numpy as np
import pandas as pd
from pydantic import PositiveInt

from myobench.config.protocols import Splits
from myobench.evaluation.statistics import class_statistics, confusion, overall_statistics
from myobench.experiments.common.design import Design, Part, Study, varied
from myobench.experiments.common.settings import ExperimentSettings
from myobench.experiments.common.table import (
    Panel,
    Results,
    Table,
    Titled,
    number,
    subject_panel,
    wide,
)
from myobench.experiments.common.thesis import thesis_arm

STATISTICS = {
    "specificity": "Specificity",
    "sensitivity": "Sensitivity (share right)",
    "one_vs_rest_accuracy": "One-vs-rest accuracy",
    "precision": "Precision",
}


class Settings(ExperimentSettings):
    count: PositiveInt = 10


def design(study: Study) -> Design:
    count = study.params.experiments.splits.count
    halves = Splits(kind="random_halves", by="repetition", count=count)
    return study.design([Part("all", [varied(thesis_arm(study), {}, splits=halves)])])


def table(results: Results) -> Table:
    runs = results.runs["splits"]
    tidy = results.frame("splits").assign(
        train=[r.train for r in runs], test=[r.test for r in runs]
    )
    tidy = tidy[["subject", "trial", "recipe", "train", "test", "accuracy"]]
    grid = wide(tidy, "trial").agg(["mean", "min", "max"], axis=1)
    names = ["Mean over trials", "Worst trial", "Best trial"]
    panels = [subject_panel("Accuracy (%)", grid.set_axis(names, axis=1))]
    for subject, own in tidy.groupby("subject", sort=False):
        rows = [[str(r.trial), r.train, r.test, number(r.accuracy)] for r in own.itertuples()]
        header = ["Trial", "Train", "Test", "Accuracy (%)"]
        panels.append(Panel(f"Subject {subject}", header, rows, labels=3))
    return Table(tidy, panels, metrics={"mean": round(grid["mean"].mean(), 2)})


def _counts_by_trial(results: Results) -> dict[int, list[np.ndarray]]:
    counts: dict[int, list[np.ndarray]] = {}
    for run in results.runs["splits"]:
        counts.setdefault(run.trial, []).append(confusion(run, results.movements))
    return counts


def confusion_matrices(results: Results) -> Table:
    movements = results.movements
    tidy = pd.DataFrame(
        [
            (run.subject, run.trial, movements[true], movements[called], count)
            for run in results.runs["splits"]
            for (true, called), count in np.ndenumerate(confusion(run, movements))
        ],
        columns=["subject", "trial", "true", "predicted", "count"],
    )
    by_trial = {f"Trial {n}": each for n, each in _counts_by_trial(results).items()}
    everything = [counts for each in by_trial.values() for counts in each]
    panels = [
        Panel(
            f"{name}: test windows, mean over subjects",
            ["True \\ predicted", *movements],
            [[m, *map(number, row)] for m, row in zip(movements, np.mean(each, 0), strict=True)],
        )
        for name, each in {"All trials": everything, **by_trial}.items()
    ]
    return Table(tidy, panels)


def statistics(results: Results) -> Table:
    runs = results.runs["splits"]
    tidy = pd.concat(
        pd.DataFrame(
            {"subject": run.subject, "trial": run.trial, "movement": run.classes}
            | class_statistics(confusion(run))
        )
        for run in runs
    )

    def panel(key: str) -> Panel:
        by_subject = tidy.groupby([key, "subject"], sort=False)[list(STATISTICS)].mean()
        grid = by_subject.groupby(key, sort=False).mean()
        if key == "movement":
            grid = grid.loc[[name for name in results.movements if name in grid.index]]
        rows = [[str(name), *map(number, row)] for name, row in grid.iterrows()]
        rows.append(["Mean", *map(number, grid.mean())])
        return Panel(f"By {key} (%), mean over subjects", [key.title(), *STATISTICS.values()], rows)

    overall = pd.DataFrame(
        {"subject": run.subject, "accuracy": run.accuracy} | overall_statistics(confusion(run))
        for run in runs
    )
    grid = overall.groupby("subject", sort=False).mean()
    names = ["Accuracy", "Balanced accuracy", "Macro F1", "Chance"]
    note = (
        "One-vs-rest accuracy is what the thesis calls accuracy (96.6 % for its other subjects). "
        "It is high even for a poor classifier. The share classified rightly is the sensitivity "
        "(88 % in the thesis)."
    )
    by_subject = tidy.groupby("subject")[["sensitivity", "one_vs_rest_accuracy"]].mean()
    return Table(
        tidy,
        [
            panel("movement"),
            panel("trial"),
            subject_panel("Overall (%)", grid.set_axis(names, axis=1)),
        ],
        [note],
        {key: round(value, 2) for key, value in by_subject.mean().items()},
    )


TABLES = {
    "splits": Titled("Accuracy over random splits", table, thesis="tables 7-12 to 7-19"),
    "confusion": Titled("Confusion matrices", confusion_matrices, thesis="tables 7-20 to 7-30"),
    "class_statistics": Titled("Statistics per movement", statistics, thesis="tables 7-20 to 7-30"),
}
