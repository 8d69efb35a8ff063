"""The runs as the page's explorer reads them."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from myobench.config.arms import Arm
from myobench.config.describe import describe_step
from myobench.evaluation.runs import Run
from myobench.report.figures.material import Material

POOLED = None  # in place of a subject, who might be called anything


def cases(material: Material, runs: Iterable[tuple[Run, Arm | None]]) -> list[dict[str, Any]]:
    """One entry for each condition of an experiment, with all of its runs on test rows.

    A run is [subject, trial, seconds to fit, seconds to predict, cells]. `cells` alternates a
    position in the flattened confusion matrix and its count. The matrix has a row for each of
    the entry's `movements`, and one more column, for windows without a decision.
    """
    by_condition, arms = defaultdict(list), {}
    for run, arm in runs:
        if run.condition.get("stage") != "validation":
            key = json.dumps(run.condition)
            by_condition[key].append(run)
            arms[key] = arm
    return [_case(material, own, arms[key]) for key, own in by_condition.items()]


def _case(material: Material, runs: Sequence[Run], arm: Arm | None) -> dict[str, Any]:
    choices = {key: str(value) for key, value in runs[0].condition.items() if key != "stage"}
    chain = ""
    if arm is not None:
        recipe = arm.recipe
        choices.setdefault("classifier", recipe.predictor.name)
        features = [entry if isinstance(entry, str) else entry["name"] for entry in recipe.features]
        features = [name for name in features if name not in arm.without]
        steps = [", ".join(features), *map(describe_step, recipe.transforms)]
        last = f"{recipe.role.title()}: {describe_step(recipe.predictor)}"
        chain = f"Features: {'; '.join(steps)}. {last}."
    # An experiment may have classes of its own, such as the automaton's transients.
    met = dict.fromkeys(name for run in runs for name in run.classes)
    classes = [*dict.fromkeys(name for name in (*material.results.movements, *met) if name in met)]
    pooled = arm is not None and arm.splits.subjects == "pooled"
    return {
        "choices": choices,
        "chain": chain,
        "movements": list(map(material.movement, classes)),
        "runs": [
            [POOLED if pooled else run.subject, run.trial, *_seconds(run), _cells(run, classes)]
            for run in runs
        ],
    }


def _seconds(run: Run) -> list[float | None]:
    times = (run.seconds.get(step) for step in ("fit", "predict"))
    return [each and float(f"{each:.4g}") for each in times]


def _cells(run: Run, classes: Sequence[str]) -> list[int]:
    # The last entry is where a prediction of -1 lands.
    position = np.array([*map(classes.index, run.classes), len(classes)])
    counts = np.bincount(position[run.truth] * (len(classes) + 1) + position[run.predicted])
    cells = np.flatnonzero(counts)
    return np.column_stack([cells, counts[cells]]).ravel().tolist()
