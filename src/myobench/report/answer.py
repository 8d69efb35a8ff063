"""A data set's answer, as `answer.json` holds it. The terminal and the report only word it."""

from dataclasses import asdict
from math import isnan
from typing import Any

import pandas as pd

from myobench.config.protocols import Splits
from myobench.evaluation.evidence import (
    ADVICE,
    NO_SIGNAL,
    TOO_LITTLE_DATA,
    UNCONFIRMED,
    mean_score,
    weigh,
)
from myobench.evaluation.measures import MEASURES
from myobench.evaluation.statistics import false_activations
from myobench.experiments.headline import Headline, matching
from myobench.report.advised_scores import output_scores
from myobench.report.caveats import Caveat, assumptions, data_caveats
from myobench.report.confirmation import controls, doubts
from myobench.report.figures.material import Material
from myobench.report.new_session import new_session, new_session_in_words
from myobench.report.other_conditions import other_conditions

FORMAT_VERSION = 1
OWN_SPLIT = "first_half"  # names the thesis's split where the study has no protocol like it
DESIGNED = (ADVICE, UNCONFIRMED)  # the verdicts that come with a design
CAUSES = {
    NO_SIGNAL: "Likely causes: labels that do not belong to the files, columns that are not EMG, "
    "electrodes that were off, or a wrong rate. `myobench inspect` shows what is read.",
    TOO_LITTLE_DATA: "Even a faultless score could be luck with so few test recordings. Likely "
    "causes: too few repetitions, or a pattern without {repetition}. Record six or more of each.",
}
CAUSES_WITH_A_TARGET = {
    NO_SIGNAL: "The predictions must beat a constant, and follow the target better than they "
    "follow it shifted in time. Likely causes: muscles that do not drive the target, clocks that "
    "differ, or a target that only drifts or repeats one rhythm. Record it at a varying pace.",
    TOO_LITTLE_DATA: "The test part is too short to compare the predictions with a shifted "
    "target. Record at least a minute in which the target varies.",
}


def answer_of(material: Material) -> dict[str, Any]:
    """The content of `answer.json`."""
    keys = ("protocol", "recipe", "channels", "window_ms", "metric", "score", "interval", "chance")
    answer: dict[str, Any] = {"format_version": FORMAT_VERSION, "verdict": TOO_LITTLE_DATA}
    answer |= dict.fromkeys(keys)
    assumed = list(map(asdict, assumptions(material.audit, material.dataset)))
    answer |= {"controls": [], "caveats": [], "assumptions": assumed}
    if (found := material.headline) is None or isnan(mean_score(found.runs, found.metric)):
        reasons = Caveat(TOO_LITTLE_DATA, f"No experiment gave a result. {CAUSES[TOO_LITTLE_DATA]}")
        return answer | {"caveats": [asdict(reasons)], "experiment": None}

    evidence, digits = weigh(found.runs, found.metric), MEASURES[found.metric].digits
    recipe = found.advised.condition.get("recipe")
    protocol = found.advised.condition.get("protocol") or _own_protocol(material)
    if evidence.verdict == ADVICE:
        caveats = doubts(material, found)
        verdict = UNCONFIRMED if caveats else ADVICE
        answer |= {"recipe": recipe, **_design(material, found, protocol)}
        if (answer["window_ms"] or 0) >= (deadline := material.results.deadline_ms):
            late = f"The window is too long for a decision within {deadline:g} ms."
            caveats.append(Caveat("late", late))
        answer |= other_conditions(material)
    else:
        causes = CAUSES_WITH_A_TARGET if found.advised.continuous else CAUSES
        verdict, caveats = evidence.verdict, [Caveat(evidence.verdict, causes[evidence.verdict])]
    if worn := new_session(material, recipe):
        answer["wear"] = worn
        caveats.append(Caveat("new_session", new_session_in_words(worn)))
    caveats += data_caveats(material.audit, material.subjects)
    bounds = [round(float(bound), digits) for bound in evidence.interval]
    unscored = material.audit.get("unscored")
    return answer | {
        "verdict": verdict,
        "protocol": protocol,
        "metric": found.metric,
        "score": round(evidence.score, digits),
        "interval": None if isnan(bounds[0]) else bounds,
        "chance": round(evidence.chance, digits),
        "controls": controls(material, found, evidence),
        "caveats": list(map(asdict, caveats)),
        "interval_over": evidence.interval_over,
        "interval_units": evidence.units,
        "false_activations": _false_activations(found, material.results.rest),
        **_errors(found),
        "unscored": unscored and round(100 * unscored, 1),
        "experiment": found.experiment,
        "basis": found.basis,
        "leaderboard": _beside(material, found, protocol) if verdict in DESIGNED else None,
    }


def _design(material: Material, found: Headline, protocol: str) -> dict[str, Any]:
    run, results = found.advised, material.results
    window = run.condition.get("window") or _windows(material, protocol).get("length")
    return {
        "channels": list(run.details.get("channels", results.channels)),
        "window_ms": window and round(results.milliseconds(window), 2),
    }


def _false_activations(found: Headline, rest: str | None) -> float | None:
    """The mean over all splits, and then over subjects."""
    if found.advised.continuous:
        return None
    rates = pd.Series([false_activations(run, rest) for run in found.runs])
    mean = float(rates.groupby([run.subject for run in found.runs]).mean().mean())
    return None if isnan(mean) else round(mean, 2)


def _errors(found: Headline) -> dict[str, Any]:
    """For a continuous target, each output's scores in its own unit."""
    if not (target := found.advised.continuous):
        return {}
    means = output_scores(found.runs).groupby(["output", "subject"], sort=False).mean()
    means = means.groupby("output", sort=False).mean()
    return {
        "targets": [
            {"name": name, "unit": unit}
            | {key: None if isnan(v) else float(f"{v:.4g}") for key, v in means.loc[name].items()}
            for name, unit in zip(target.names, target.units, strict=True)
        ]
    }


def _windows(material: Material, protocol: str) -> dict[str, int]:
    return material.parameters["protocols"].get(protocol, {}).get("windows", {})


def _own_protocol(material: Material) -> str:
    """For the thesis's experiments, which split by repetition whatever the protocols say."""
    alike = [Splits(by="repetition"), *([Splits()] if material.audit.get("sessions") == 1 else [])]
    for name, protocol in material.parameters["protocols"].items():
        if Splits(**protocol.get("splits", {})) in alike:
            return name
    return OWN_SPLIT


def _beside(material: Material, found: Headline, protocol: str) -> str | None:
    """The leaderboard's figure for the headline's recipe, and why it is another."""
    if found.experiment == "leaderboard" or "leaderboard" not in material.tables:
        return None
    recipe, results = found.advised.condition.get("recipe"), material.results
    runs = matching(material.runs["leaderboard"], recipe=recipe, protocol=protocol)
    if not runs or not (windows := _windows(material, protocol)):
        return None
    step, length = windows.get("step"), results.milliseconds(windows["length"])
    placing = f"every {results.milliseconds(step):.0f} ms" if step else "in each repetition"
    uses = [f"a window of {length:.0f} ms {placing}"]
    if len(found.advised.details.get("channels", results.channels)) < len(results.channels):
        uses.insert(0, "all electrodes")
    if len(runs) > len(found.runs):
        uses.append("more splits")
    metric = runs[0].target.metrics[0]
    measure = MEASURES[metric]
    figure = measure.say(mean_score(runs, metric))
    if figure == measure.say(mean_score(found.runs, found.metric)):
        return None
    figure += "" if metric == found.metric else f" plain {measure.name}"
    return f"The leaderboard gives this recipe {figure}, because it uses {' and '.join(uses)}."
