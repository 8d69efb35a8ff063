"""The tables that follow the answer. They come from the very runs that give its score."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from myobench.evaluation.evidence import by_subject, subject_scores
from myobench.evaluation.measures import MEASURES
from myobench.evaluation.statistics import class_statistics, false_activations
from myobench.experiments.common.table import BLANK, Panel, number
from myobench.experiments.headline import Headline
from myobench.report.advised_scores import classes_in, output_scores, pooled_confusion
from myobench.report.figures.material import Material

ERRORS = {"r2": "R²", "rmse": "RMSE", "mae": "MAE", "correlation": "Correlation"}


def advised_panels(material: Material) -> Iterator[Panel]:
    """Scores for each movement or output, and for each subject."""
    if (found := material.headline) is None:
        return
    if found.advised.continuous:
        yield from _continuous(found)
    else:
        yield _by_movement(material, found)
        yield _by_subject(found, material.results.rest)


def _by_movement(material: Material, found: Headline) -> Panel:
    classes = classes_in(found.runs, material.results.movements)
    counts = pooled_confusion(found.runs, classes)
    shares, mistakes = class_statistics(counts), counts - np.diag(np.diag(counts))
    rows = []
    for at, name in enumerate(classes):
        mistaken = (
            material.movement(classes[mistakes[at].argmax()]) if mistakes[at].any() else BLANK
        )
        scores = (number(shares[key][at], 1) for key in ("sensitivity", "precision"))
        rows.append([material.movement(name), mistaken, *scores, str(counts[at].sum())])
    header = ["Movement", "Most often taken for", "Recall (%)", "Precision (%)", "Windows"]
    return Panel("Scores for each movement, over all test windows", header, rows, labels=2)


def _by_subject(found: Headline, rest: str | None) -> Panel:
    metrics = dict.fromkeys([found.metric, "accuracy", "balanced_accuracy"])
    scores = pd.DataFrame({MEASURES[m].label: subject_scores(found.runs, m) for m in metrics})
    subjects = by_subject(found.runs).items()
    rates = {s: pd.Series([false_activations(r, rest) for r in own]).mean() for s, own in subjects}
    scores = scores.assign(**{"Rest taken for a movement (%)": pd.Series(rates)})
    scores = scores.dropna(axis=1, how="all")
    rows = [[str(name), *(number(value, 1) for value in own)] for name, own in scores.iterrows()]
    if len(rows) > 1:
        rows.append(["Mean", *(number(mean, 1) for mean in scores.mean())])
    return Panel("Scores for each subject", ["Subject", *scores.columns], rows)


def _continuous(found: Headline) -> Iterator[Panel]:
    assert found.advised.continuous
    target = found.advised.continuous
    scores = output_scores(found.runs).groupby(["subject", "output"], sort=False).mean()

    def cells(own: pd.Series) -> list[str]:
        return [
            number(value, 3) if name in ("r2", "correlation") else f"{value:.3g}"
            for name, value in own.items()
        ]

    outputs = scores.groupby("output", sort=False).mean()
    units = dict(zip(target.names, target.units, strict=True))
    rows = [[str(name), units[str(name)] or BLANK, *cells(own)] for name, own in outputs.iterrows()]
    yield Panel("Scores for each target", ["Target", "Unit", *ERRORS.values()], rows, labels=2)
    # Errors in different units have no mean.
    kept = list(ERRORS) if len(set(target.units)) == 1 else ["r2", "correlation"]
    subjects = scores.groupby("subject", sort=False).mean()[kept]
    rows = [[str(name), *cells(own)] for name, own in subjects.iterrows()]
    if len(rows) > 1:
        rows.append(["Mean", *cells(subjects.mean())])
    yield Panel("Scores for each subject", ["Subject", *(ERRORS[name] for name in kept)], rows)
