"""A data set's answer in words: what to use, how accurate that is, and how sure."""

from math import isnan
from typing import Any

import pandas as pd

from myobench.evaluation.inference import FEWEST_SUBJECTS
from myobench.evaluation.statistics import confusion, overall_statistics
from myobench.experiments.catalogue import TABLES
from myobench.experiments.common.sweep import best_of, validated_sweep
from myobench.experiments.common.table import INTERVAL, accuracy_interval, over_trials, wide
from myobench.report.figures.material import Material
from myobench.report.page.wording import count


def answer(material: Material) -> dict[str, Any] | None:
    """From the experiment that comes nearest to the design question; None if nothing ran."""
    found = _recommended(material) or _leading(material) or _best_swept(material)
    found = found or _first_run(material)
    return found and found | {"ranking": _ranking(material)}


def _answer(
    material: Material, experiment: str, scores: pd.Series, advice: str, basis: str
) -> dict[str, Any]:
    low, high = accuracy_interval(scores)
    sure = f"{INTERVAL} {low:.1f} to {high:.1f}, over {len(scores)} subjects"
    return {
        "advice": advice,
        "accuracy": f"{scores.mean():.1f}",
        "sure": "one subject, so no interval" if isnan(low) else sure,
        "basis": basis,
        "experiment": experiment,
    }


def _chance(material: Material, experiment: str, **condition: Any) -> str:
    runs = [
        run
        for run in material.runs[experiment]
        if all(run.condition.get(key) == value for key, value in condition.items())
    ]
    chances = pd.Series([overall_statistics(confusion(run))["chance"] for run in runs])
    chance = chances.groupby([run.subject for run in runs]).mean().mean()
    return f"Always answering the commonest movement would score {chance:.1f}%."


def _design(material: Material, experiment: str, rows: pd.DataFrame, basis: str) -> dict[str, Any]:
    """`rows` are the subjects' of one channel set and window."""
    first, results = rows.iloc[0], material.results
    condition = {"channels": first["channels"], "window": first["window"], "stage": "test"}
    run = next(r for r in material.runs[experiment] if condition.items() <= r.condition.items())
    members, total = run.details["channels"], len(results.channels)
    electrodes = f"{len(members)} of {total} electrodes"
    if len(members) == total:
        electrodes = {1: "the one electrode", 2: "both electrodes"}.get(
            total, f"all {total} electrodes"
        )
    if (muscles := list(map(material.muscle, members))) != members:
        basis = f"Muscles: {', '.join(muscles)}. {basis}"
    if len(members) < total:
        electrodes += f" ({', '.join(members)})"
    window = f"{results.milliseconds(first['window']):.0f} ms windows"
    if not results.in_time(first["window"]):
        basis += f" The window is too long for a decision within {results.deadline_ms:g} ms."
    advice = f"Use {electrodes}, {window} and the recipe “{first['recipe']}”."
    basis += " " + _chance(material, experiment, **condition)
    return _answer(material, experiment, rows["accuracy"], advice, basis)


def _recommended(material: Material) -> dict[str, Any] | None:
    if "recommendation" not in material.tables:
        return None
    tidy = material.tidy("recommendation")
    margin = material.results.settings["recommendation"]["margin"]
    basis = (
        f"This is the simplest design within {margin:g} points of the best, chosen on the "
        "training repetitions alone."
    )
    return _design(material, "recommendation", tidy[tidy["recommended"]], basis)


def _best_swept(material: Material) -> dict[str, Any] | None:
    if "best_channels" not in material.tables:
        return None
    frame = validated_sweep(material.results)
    rows = best_of(frame[frame["window"] == frame["window"].min()], "validation")
    basis = "This set did best within the training repetitions, at the shortest window tried."
    return _design(material, "channels", rows, basis)


def _standings(material: Material) -> dict[str, pd.DataFrame]:
    """By protocol: subjects down, and recipes across from the best mean to the worst."""
    if "leaderboard" not in material.tables:
        return {}
    frame = over_trials(material.results.frame("leaderboard"), "protocol", "recipe")
    grids = {name: wide(own, "recipe") for name, own in frame.groupby("protocol", sort=False)}
    return {
        name: grid[grid.mean().sort_values(ascending=False, kind="stable").index]
        for name, grid in grids.items()
    }


def _leading(material: Material) -> dict[str, Any] | None:
    for protocol, grid in _standings(material).items():
        recipe, results = grid.columns[0], material.results
        window = "250 ms windows"
        if settings := material.parameters["protocols"].get(protocol):
            window = f"{results.milliseconds(settings['windows']['length']):.0f} ms windows"
        verb = "leads" if grid.shape[1] > 1 else "was run"
        advice = (
            f"The recipe “{recipe}” {verb}, with {count(len(results.channels), 'electrode')} "
            f"and {window}."
        )
        basis = f"On protocol {protocol}; fewer electrodes and other windows were not weighed. "
        basis += _chance(material, "leaderboard", protocol=protocol, recipe=recipe)
        return _answer(material, "leaderboard", grid[recipe].dropna(), advice, basis)
    return None


def _first_run(material: Material) -> dict[str, Any] | None:
    """No choice is made here, since only the test rows could make it."""
    for experiment in (e for name in material.tables for e in TABLES[name].experiments):
        if runs := material.runs.get(experiment):
            condition = runs[0].condition
            own = [run for run in runs if run.condition == condition]
            scores = pd.Series([run.accuracy for run in own]).groupby([r.subject for r in own])
            named = ", ".join(f"{key} {value}" for key, value in condition.items())
            advice = f"No design was chosen. The experiment “{experiment}” begins with {named}."
            basis = "Add the experiment “recommendation” to have electrodes and window chosen."
            return _answer(material, experiment, scores.mean(), advice, basis)
    return None


def _ranking(material: Material) -> list[str]:
    """For each protocol, the leader and whether its lead over the second is shown."""
    lines = []
    for protocol, grid in _standings(material).items():
        if grid.shape[1] > 1:
            (first, best), (second, next_best) = grid.mean().iloc[:2].items()
            lines.append(
                f"{protocol}: {first} {best:.1f}%, then {second} {next_best:.1f}%"
                f"{_verdict(material, protocol, first, second)}."
            )
    return lines


def _verdict(material: Material, protocol: str, first: str, second: str) -> str:
    if "comparisons" not in material.tables:
        return ""
    for test in material.tidy("comparisons").to_dict("records"):
        pair = {test["first"], test["second"]}
        if test["family"] == f"recipes on {protocol}" and pair == {first, second}:
            if test["subjects"] < FEWEST_SUBJECTS:
                return " (too few subjects for a test)"
            if test["verdict"] in ("better", "worse"):
                p = float(test["p_holm"])
                return " (they differ, p < 0.001)" if p < 0.001 else f" (they differ, p = {p:g})"
            return " (not shown to differ)"
    return ""
