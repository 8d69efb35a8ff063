"""The runs as the page's explorer reads them."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import isnan
from typing import Any

import numpy as np

from myobench.config.arms import Arm
from myobench.config.describe import describe_step
from myobench.evaluation.runs import Run
from myobench.report.advised_scores import classes_in
from myobench.report.figures.material import Material

POOLED = None  # in place of a subject, who might be called anything


def cases(material: Material, runs: Iterable[tuple[Run, Arm | None]]) -> list[dict[str, Any]]:
    """One entry for each condition of an experiment, with all of its runs on test rows.

    A run is [subject, trial, seconds to fit, seconds to predict, cells]. `cells` alternates a
    position in the flattened confusion matrix and its count. The matrix has a row for each of
    the entry's `movements`, and one more column, for windows without a decision. A continuous
    target has no movements, and its `cells` are the scores that the entry's `scores` name.
    """
    by_condition, arms = defaultdict(list), {}
    for run, arm in runs:
        if run.condition.get("stage") != "validation":
            key = json.dumps(run.condition)
            by_condition[key].append(run)
            arms[key] = arm
    return [_case(material, own, arms[key]) for key, own in by_condition.items()]


def choices_of(material: Material, run: Run) -> dict[str, str]:
    """A run's condition, as the explorer's menus have it."""
    choices = {key: str(value) for key, value in run.condition.items() if key != "stage"}
    if isinstance(window := run.condition.get("window"), int):
        choices["window"] = f"{material.results.milliseconds(window):.4g} ms"
    return choices


def _case(material: Material, runs: Sequence[Run], arm: Arm | None) -> dict[str, Any]:
    classes, target = classes_in(runs, material.results.movements), runs[0].continuous
    pooled = arm is not None and arm.splits.subjects == "pooled"
    case = {
        "choices": choices_of(material, runs[0]),
        "chain": _chain(material, runs[0], arm) if arm else "",
        "movements": list(map(material.movement, classes)),
        "runs": [
            [POOLED if pooled else run.subject, run.trial, *_seconds(run), _cells(run, classes)]
            for run in runs
        ],
    }
    if target:
        unit = f" ({target.units[0]})" if len(set(target.units)) == 1 and target.units[0] else ""
        case["scores"] = ["R²", f"RMSE{unit}", f"MAE{unit}", "Correlation"]
    return case


def _chain(material: Material, run: Run, arm: Arm) -> str:
    recipe, results = arm.recipe, material.results
    features = [entry if isinstance(entry, str) else entry["name"] for entry in recipe.features]
    features = [name for name in features if name not in arm.without]
    steps = [", ".join(features), *map(describe_step, recipe.transforms)]
    step = arm.windows.step
    placing = f"every {results.milliseconds(step):.4g} ms" if step else "in each repetition"
    channels = len(run.details.get("channels", results.channels))
    return (
        f"A window of {results.milliseconds(arm.windows.length):.4g} ms {placing}, on {channels} "
        f"of {len(results.channels)} channels. Features: {'; '.join(steps)}. "
        f"{recipe.role.title()}: {describe_step(recipe.predictor)}."
    )


def _seconds(run: Run) -> list[float | None]:
    times = (run.seconds.get(step) for step in ("fit", "predict"))
    return [each and float(f"{each:.4g}") for each in times]


def _cells(run: Run, classes: Sequence[str]) -> list[float | None]:
    if run.continuous:
        scores = map(run.score, run.continuous.metrics)
        return [None if isnan(score) else float(f"{score:.5g}") for score in scores]
    # The last entry is where a prediction of -1 lands.
    position = np.array([*map(classes.index, run.classes), len(classes)])
    known = run.truth >= 0
    counts = np.bincount(
        (position[run.truth] * (len(classes) + 1) + position[run.predicted])[known]
    )
    cells = np.flatnonzero(counts)
    return np.column_stack([cells, counts[cells]]).ravel().tolist()
