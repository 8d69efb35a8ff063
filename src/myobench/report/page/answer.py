"""A data set's answer in words: what to use, how accurate that is, and how sure."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from myobench.evaluation.evidence import ADVICE, NO_SIGNAL, TOO_LITTLE_DATA, UNCONFIRMED
from myobench.evaluation.inference import FEWEST_SUBJECTS
from myobench.evaluation.measures import MEASURES
from myobench.experiments.common.table import INTERVAL, over_trials, wide
from myobench.experiments.headline import SOURCES
from myobench.experiments.negative_controls import MAINS_NOTCH, NAME, PAUSES
from myobench.report.answer import DESIGNED, answer_of
from myobench.report.confirmation import DOUBTS, SHIFTED_TARGET
from myobench.report.figures.material import Material
from myobench.report.wording import listed

VERDICTS = {
    ADVICE: "Advice",
    UNCONFIRMED: "Unconfirmed",
    NO_SIGNAL: "No signal",
    TOO_LITTLE_DATA: "Too little data",
}
CONTROLS = {
    PAUSES: "on the pauses alone",
    MAINS_NOTCH: "without the mains lines",
    SHIFTED_TARGET: "against the target shifted in time",
}
OUTPUTS_LISTED = 3


def answer(material: Material, stored: Mapping[str, Any] | None = None) -> dict[str, Any] | None:
    """`stored` is the content of `answer.json`. None if nothing ran."""
    found = stored or answer_of(material)
    if found["score"] is None:
        return None
    designed, measure = found["verdict"] in DESIGNED, MEASURES[found["metric"]]
    sure = "too few repetitions for an interval"
    if found["interval"]:
        sure = f"{INTERVAL} {' to '.join(map(measure.bare, found['interval']))}"
        sure += f", over {found['interval_units']} {found['interval_over']}"
        sure += "" if found["interval_over"] == "subjects" else " of one subject"
    basis = [found["basis"], found["leaderboard"]] if designed else []
    if designed and (muscles := [*map(material.muscle, found["channels"])]) != found["channels"]:
        basis.insert(0, f"The muscles are {listed(muscles)}.")
    # A benchmark's figure passes no controls, and so is no advice.
    judged = not designed or (found["experiment"] in SOURCES and NAME in material.runs)
    withheld = (*DOUBTS, NO_SIGNAL, TOO_LITTLE_DATA)
    return {
        "verdict": found["verdict"],
        "badge": VERDICTS[found["verdict"]] if judged else None,
        "advice": _advice(material, found),
        "reasons": [each["message"] for each in found["caveats"] if each["kind"] in withheld],
        "score": measure.say(found["score"]),
        "measure": f"{measure.name} on protocol {found['protocol']}",
        "sure": sure,
        "controls": list(_controls(material, found)),
        "chance": " ".join(_errors(found)),
        "basis": " ".join(filter(None, basis)),
        "caveats": [each["message"] for each in found["caveats"] if each["kind"] not in withheld],
        "assumptions": [each["message"] for each in found["assumptions"]],
        "experiment": found["experiment"],
        "ranking": _ranking(material) if designed else [],
    }


def _controls(material: Material, found: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each one's score, and what it is a score of."""
    measure = MEASURES[found["metric"]]
    for control in found["controls"]:
        words = CONTROLS[control["kind"]]
        if control["kind"] == PAUSES:
            words += f" (chance is {measure.say(control['chance'])})"
        yield measure.say(control["score"]), words
    tested = {control["kind"] for control in found["controls"]}
    if NAME in material.runs and PAUSES not in tested and not material.continuous:
        yield "no score", f"{CONTROLS[PAUSES]}, since there are none or too few"


def _errors(found: Mapping[str, Any]) -> Iterator[str]:
    targets = found.get("targets", ())
    constant = "predicting the training mean" if targets else "giving one answer"
    yield f"Always {constant} would score {MEASURES[found['metric']].say(found['chance'])}."
    if found["false_activations"] is not None:
        yield f"The model takes {found['false_activations']:.1f}% of rest for a movement."
    for target in targets if len(targets) <= OUTPUTS_LISTED else ():
        if target["correlation"] is not None:
            unit = f" {target['unit']}".rstrip()
            yield (
                f"For {target['name']}, the RMSE is {target['rmse']:.3g}{unit}, the MAE "
                f"{target['mae']:.3g}{unit} and the correlation {target['correlation']:.2f}."
            )


def _advice(material: Material, found: Mapping[str, Any]) -> str:
    if found["verdict"] == NO_SIGNAL:
        rival = "a shifted target and a constant" if material.continuous else "chance"
        return f"No signal: the score is not shown to beat {rival}, so no design is advised."
    if found["verdict"] not in DESIGNED:
        return "Too little data to tell the score from chance, so no design is advised."
    members, total = found["channels"], len(material.results.channels)
    few = {1: "the one electrode", 2: "both electrodes"}
    electrodes, recipe = few.get(total, f"all {total} electrodes"), f"“{found['recipe']}”"
    if len(members) < total:
        electrodes = f"{len(members)} of {total} electrodes ({', '.join(members)})"
    windows = f"{found['window_ms']:.0f} ms windows" if found["window_ms"] else "its own windows"
    design = f"{electrodes}, {windows} and the recipe {recipe}"
    if found["verdict"] == UNCONFIRMED:
        return f"Provisional design: {design}. The score may not come from the muscles."
    if found["experiment"] in ("recommendation", "channels"):
        return f"Use {design}."
    if found["experiment"] in ("leaderboard", "regression", "wear"):
        recipes = {run.condition["recipe"] for run in material.runs[found["experiment"]]}
        verb = "leads" if len(recipes) > 1 and found["experiment"] != "wear" else "was run"
        return f"The recipe {recipe} {verb}, with {electrodes} and {windows}."
    return "No design was chosen."


def _standings(material: Material) -> dict[str, pd.DataFrame]:
    """By protocol: subjects down, and recipes across from the best mean to the worst."""
    if "leaderboard" not in material.tables:
        return {}
    frame = over_trials(material.results.frame("leaderboard"), "protocol", "recipe")
    metric = material.results.metric
    grids = {
        name: wide(own, "recipe", metric) for name, own in frame.groupby("protocol", sort=False)
    }
    return {
        name: grid[grid.mean().sort_values(ascending=False, kind="stable").index]
        for name, grid in grids.items()
    }


def _ranking(material: Material) -> list[str]:
    """For each protocol, the lead of the best recipe and whether it is shown.

    The scores themselves would stand under the name of the headline's protocol, and differ from it.
    """
    lines, standings = [], _standings(material)
    for protocol, grid in standings.items():
        if grid.shape[1] > 1:
            (first, best), (second, next_best) = grid.mean().iloc[:2].items()
            lines.append(
                f"“{first}” leads “{second}” by {material.results.measure.gap(best - next_best)}"
                f"{f' on {protocol}' if len(standings) > 1 else ''}"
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
