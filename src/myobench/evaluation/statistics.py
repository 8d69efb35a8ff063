"""Confusion matrices and what follows from them. All shares are in percent."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from myobench.evaluation.runs import Run

Array = NDArray[np.float64]
SKEW = 2  # the commonest class over the rarest


def confusion(run: Run, classes: Sequence[str] | None = None) -> NDArray[np.int64]:
    """Counts of (true, predicted) class, in the order of `classes`."""
    classes = list(classes or run.classes)
    position = np.array([classes.index(name) for name in run.classes])
    decided = run.predicted >= 0
    cells = position[run.truth[decided]] * len(classes) + position[run.predicted[decided]]
    return np.bincount(cells, minlength=len(classes) ** 2).reshape(len(classes), -1)


def _percent(part: NDArray[np.number], whole: NDArray[np.number]) -> Array:
    return np.divide(100 * part, whole, out=np.full(len(part), np.nan), where=whole > 0)


def class_statistics(counts: NDArray[np.number]) -> dict[str, Array]:
    """Each class against the rest; NaN where a share has nothing to be a share of.

    `one_vs_rest_accuracy` counts every window of another class that went to any other class as
    right, so it lies far above the share classified rightly, which is the mean `sensitivity`.
    """
    hits, actual, called = np.diag(counts), counts.sum(axis=1), counts.sum(axis=0)
    total = np.full(len(counts), counts.sum())
    rejections = total - actual - called + hits
    return {
        "specificity": _percent(rejections, total - actual),
        "sensitivity": _percent(hits, actual),
        "one_vs_rest_accuracy": _percent(hits + rejections, total),
        "precision": _percent(hits, called),
    }


def overall_statistics(counts: NDArray[np.number]) -> dict[str, float]:
    """`chance` is what always answering the commonest test class would score."""
    hits, actual, called = np.diag(counts), counts.sum(axis=1), counts.sum(axis=0)
    return {
        "balanced_accuracy": float(np.nanmean(_percent(hits, actual))),
        "macro_f1": float(np.nanmean(_percent(2 * hits, actual + called))),
        "chance": float(100 * actual.max() / actual.sum()),
    }


def score(run: Run, metric: str) -> float:
    """One of the metrics of the run's target."""
    return run.score(metric)


def chance(run: Run, metric: str) -> float:
    """What a model that ignores the signal would score."""
    return run.chance(metric)


def false_activations(run: Run, rest: str | None) -> float:
    """The rest windows that were taken for a movement; NaN where there are none."""
    code = run.classes.index(rest) if rest in run.classes else -1
    decided = run.predicted[run.truth == code]
    return float(100 * np.mean((decided != code) & (decided >= 0))) if len(decided) else np.nan


def fitting_metric(runs: Iterable[Run]) -> str:
    """Balanced accuracy if the classes are skewed, since accuracy then rewards the commonest.

    For a continuous target it is R².
    """
    latest = {run.subject: run for run in runs}.values()
    for run in (run for run in latest if run.continuous):
        return run.target.metrics[0]
    totals = [np.bincount(run.truth) for run in latest]
    ratios = [each.max() / each[each > 0].min() for each in totals]
    return "balanced_accuracy" if ratios and np.median(ratios) > SKEW else "accuracy"
