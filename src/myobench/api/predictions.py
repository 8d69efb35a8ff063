"""Runs, as the labelled arrays and data frames that `Result` hands out."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from myobench.api.windows import window_coordinates
from myobench.errors import MyobenchError, suggest
from myobench.evaluation.runs import Run
from myobench.evaluation.statistics import class_statistics
from myobench.report.advised_scores import classes_in, pooled_confusion
from myobench.signal.frame_storage import join_frames


def _condition(run: Run) -> dict[str, Any]:
    return {key: value for key, value in run.condition.items() if key != "stage"}


def choose_runs(runs: Sequence[Run], chosen: Mapping[str, Any]) -> list[Run]:
    """Those with the given `subject`, `trial` or conditions."""
    labelled = [({"subject": r.subject, "trial": r.trial, **_condition(r)}, r) for r in runs]
    for key, value in chosen.items():
        if key not in (keys := labelled[0][0]):
            raise MyobenchError(f"the results have no condition '{key}'. {suggest(key, keys)}")
        known = dict.fromkeys(str(labels[key]) for labels, _ in labelled)
        if str(value) not in known:
            raise MyobenchError(f"there is no {key} '{value}'. {suggest(value, known)}")
        labelled = [(labels, run) for labels, run in labelled if str(labels[key]) == str(value)]
    return [run for _, run in labelled]


def by_condition(runs: Sequence[Run]) -> list[tuple[tuple[Any, ...], list[Run]]]:
    """The values of each condition, with its runs."""
    groups = defaultdict(list)
    for run in runs:
        groups[tuple(_condition(run).values())].append(run)
    return list(groups.items())


def predictions_of(runs: Sequence[Run], movements: Sequence[str]) -> xr.Dataset:
    """See `Result.predictions`."""
    frame = join_frames([run.frame for run in runs if run.frame is not None])
    about = pd.DataFrame({**_condition(run), "trial": run.trial} for run in runs)
    about, counts = about.rename(columns={"window": "length"}), [len(run.truth) for run in runs]
    coords = window_coordinates(frame.drop(columns="movement"), "decision")
    coords |= {key: ("decision", np.repeat(about[key].to_numpy(), counts)) for key in about}
    coords["window"] = "decision", frame["window"].to_numpy()
    keys = "truth", "predicted"
    if target := runs[0].continuous:
        coords |= {"output": ("output", [*target.names]), "unit": ("output", [*target.units])}
        values = {key: np.concatenate([getattr(run, key) for run in runs]) for key in keys}
        return xr.Dataset({key: (("decision", "output"), values[key]) for key in keys}, coords)
    # The last name of each is for no decision.
    named = [(np.array([*run.classes, ""], object), run) for run in runs]
    values = {key: np.concatenate([own[getattr(r, key)] for own, r in named]) for key in keys}
    found = xr.Dataset({key: ("decision", values[key]) for key in keys}, coords)
    if all(run.probabilities is None for run in runs):
        return found
    classes = classes_in(runs, movements)
    table = np.concatenate([_probabilities(run, classes) for run in runs])
    found["probabilities"] = ("decision", "movement"), table
    return found.assign_coords(movement=classes)


def _probabilities(run: Run, classes: list[str]) -> np.ndarray:
    if run.probabilities is None:
        return np.full((len(run.truth), len(classes)), np.nan, np.float32)
    table = np.zeros((len(run.truth), len(classes)), np.float32)
    table[:, list(map(classes.index, run.classes))] = run.probabilities
    return table


def _classes(runs: Sequence[Run], movements: Sequence[str]) -> list[str]:
    if runs[0].continuous:
        raise MyobenchError("these results are of a continuous target. Use by_output().")
    return classes_in(runs, movements)


def confusion_counts(runs: Sequence[Run], movements: Sequence[str]) -> pd.DataFrame:
    """See `Result.confusion`."""
    classes = _classes(runs, movements)
    sides = pd.Index(classes, name="truth"), pd.Index(classes, name="predicted")
    parts = {
        key: pd.DataFrame(pooled_confusion(own, classes), *sides) for key, own in by_condition(runs)
    }
    stacked = pd.concat(parts, names=list(_condition(runs[0])))
    levels = stacked.index.to_frame().drop(columns="truth")
    return stacked.droplevel([name for name in levels if levels[name].nunique() == 1])


def movement_scores(runs: Sequence[Run], movements: Sequence[str]) -> pd.DataFrame:
    """See `Result.by_movement`."""
    classes, parts = _classes(runs, movements), []
    for _, own in by_condition(runs):
        for subject in dict.fromkeys(run.subject for run in own):
            counts = pooled_confusion([run for run in own if run.subject == subject], classes)
            statistics, actual = class_statistics(counts), counts.sum(axis=1)
            scores = {
                "movement": classes,
                "recall": statistics["sensitivity"],
                "precision": statistics["precision"],
                "f1": 200 * counts.diagonal() / np.maximum(actual + counts.sum(axis=0), 1),
                "windows": actual,
            }
            parts.append(
                pd.DataFrame(_condition(own[0]) | {"subject": subject} | scores)[actual > 0]
            )
    return pd.concat(parts, ignore_index=True)


def tuned_values(runs: Sequence[Run]) -> pd.DataFrame:
    """See `Result.tuned`. Options are named as `tune` names them."""
    records = [
        {**_condition(run), "subject": run.subject, "trial": run.trial}
        | {_option(key): value for key, value in run.details["tuned"].items()}
        for run in runs
        if "tuned" in run.details
    ]
    return pd.DataFrame(records or {key: [] for key in (*_condition(runs[0]), "subject", "trial")})


def _option(key: str) -> str:
    if (own := re.sub(r"^(classifier__|(regressor__)+(estimator__)?)", "", key)) != key:
        return own
    return key.replace("__", ".", 1)
