"""A data set's answer in words: what to use, how accurate that is, and how sure."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from myobench.evaluation.evidence import NO_SIGNAL
from myobench.evaluation.inference import FEWEST_SUBJECTS
from myobench.experiments.common.table import INTERVAL, over_trials, wide
from myobench.report.answer import DESIGNED, answer_of
from myobench.report.figures.material import Material


def answer(material: Material, stored: Mapping[str, Any] | None = None) -> dict[str, Any] | None:
    """`stored` is the content of `answer.json`. None if nothing ran."""
    found = stored or answer_of(material)
    if found["score"] is None:
        return None
    advised, metric = found["verdict"] in DESIGNED, found["metric"].replace("_", " ")
    sure = "too few repetitions for an interval"
    if found["interval"]:
        sure = f"{INTERVAL} {{:.1f}} to {{:.1f}}".format(*found["interval"])
        sure += f", over {found['interval_units']} {found['interval_over']}"
        sure += " of one subject" if found["interval_over"] == "repetitions" else ""
    chance = f"Always giving one answer would score {found['chance']:.1f}%."
    if found["false_activations"] is not None:
        chance += f" {found['false_activations']:.1f}% of rest is taken for a movement."
    basis = [found["basis"], found["leaderboard"]] if advised else []
    if advised and (muscles := [*map(material.muscle, found["channels"])]) != found["channels"]:
        basis.insert(0, f"Muscles: {', '.join(muscles)}.")
    return {
        "verdict": found["verdict"],
        "advice": _advice(material, found),
        "accuracy": f"{found['score']:.1f}",
        "measure": f"{metric} on protocol {found['protocol']}",
        "sure": sure,
        "chance": chance,
        "basis": " ".join(filter(None, basis)),
        "beside": found["leaderboard"],
        "caveats": [caveat["message"] for caveat in found["caveats"]],
        "experiment": found["experiment"],
        "ranking": _ranking(material) if advised else [],
    }


def _advice(material: Material, found: Mapping[str, Any]) -> str:
    if found["verdict"] == NO_SIGNAL:
        return "No signal: the score is not shown to beat chance, so no design is advised."
    if found["verdict"] not in DESIGNED:
        return "Too little data to tell the score from chance, so no design is advised."
    members, total = found["channels"], len(material.results.channels)
    electrodes = {1: "the one electrode", 2: "both electrodes"}.get(
        total, f"all {total} electrodes"
    )
    if len(members) < total:
        electrodes = f"{len(members)} of {total} electrodes ({', '.join(members)})"
    windows = f"{found['window_ms']:.0f} ms windows" if found["window_ms"] else "its own windows"
    if found["experiment"] in ("recommendation", "channels"):
        return f"Use {electrodes}, {windows} and the recipe “{found['recipe']}”."
    if found["experiment"] == "leaderboard":
        recipes = {run.condition["recipe"] for run in material.runs["leaderboard"]}
        verb = "leads" if len(recipes) > 1 else "was run"
        return f"The recipe “{found['recipe']}” {verb}, with {electrodes} and {windows}."
    if found["experiment"] == "wear":
        return f"The recipe “{found['recipe']}” was run, with {electrodes} and {windows}."
    return "No design was chosen."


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
