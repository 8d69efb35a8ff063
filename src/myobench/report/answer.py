"""A data set's answer, as `answer.json` holds it. The terminal and the report only word it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from math import isnan
from typing import Any

import pandas as pd

from myobench.config.protocols import Splits
from myobench.evaluation.evidence import ADVICE, NO_SIGNAL, TOO_LITTLE_DATA, weigh
from myobench.evaluation.runs import Run
from myobench.evaluation.statistics import false_activations, fitting_metric, score
from myobench.experiments.catalogue import TABLES
from myobench.experiments.common.sweep import best_of, validated_sweep
from myobench.experiments.recommendation import Settings, choose
from myobench.report.caveats import Caveat, data_caveats
from myobench.report.figures.material import Material
from myobench.report.new_session import new_session, new_session_in_words

FORMAT_VERSION = 1
OWN_SPLIT = "first_half"  # names the headline's protocol where the study has none with its split
CAUSES = {
    NO_SIGNAL: "Likely causes: labels that do not belong to the files, columns that are not EMG, "
    "electrodes that were off, or a wrong rate. `myobench inspect` shows what is read.",
    TOO_LITTLE_DATA: "Even a faultless score could be luck with so few test recordings. Likely "
    "causes: too few repetitions, or a pattern without {repetition}. Record six or more of each.",
}


@dataclass(frozen=True)
class Headline:
    experiment: str
    runs: Sequence[Run]  # on the test rows, of one condition
    metric: str
    basis: str


def answer_of(material: Material) -> dict[str, Any]:
    """From the experiment that comes nearest to the design question."""
    found = _recommended(material) or _leading(material) or _best_swept(material)
    found = found or _worn(material) or _first_run(material)
    keys = ("protocol", "recipe", "channels", "window_ms", "metric", "score", "interval", "chance")
    answer = {"format_version": FORMAT_VERSION, "verdict": TOO_LITTLE_DATA, **dict.fromkeys(keys)}
    if found is None:
        reasons = Caveat(TOO_LITTLE_DATA, f"No experiment gave a result. {CAUSES[TOO_LITTLE_DATA]}")
        return answer | {"caveats": [asdict(reasons)], "experiment": None}

    runs, results, evidence = found.runs, material.results, weigh(found.runs, found.metric)
    condition, subjects = runs[0].condition, {run.subject for run in runs}
    protocol = condition.get("protocol") or _own_protocol(material)
    caveats = data_caveats(material.audit, len(subjects))
    if evidence.verdict == ADVICE:
        window = condition.get("window") or _windows(material, protocol).get("length")
        answer |= {
            "recipe": condition.get("recipe"),
            "channels": list(runs[0].details.get("channels", results.channels)),
            "window_ms": window and round(results.milliseconds(window), 2),
        }
        if window and not results.in_time(window):
            late = f"The window is too long for a decision within {results.deadline_ms:g} ms."
            caveats.append(Caveat("late", late))
    else:
        caveats.insert(0, Caveat(evidence.verdict, CAUSES[evidence.verdict]))
    if worn := new_session(material, condition.get("recipe")):
        answer["wear"] = worn
        caveats.insert(0, Caveat("new_session", new_session_in_words(worn)))
    activations = _mean(runs, [false_activations(run, results.rest) for run in runs])
    return answer | {
        "verdict": evidence.verdict,
        "protocol": protocol,
        "metric": found.metric,
        "score": round(evidence.score, 2),
        "interval": None if isnan(evidence.interval[0]) else [*map(_round, evidence.interval)],
        "chance": round(evidence.chance, 2),
        "caveats": list(map(asdict, caveats)),
        "interval_over": evidence.interval_over,
        "interval_units": evidence.units,
        "false_activations": None if isnan(activations) else round(activations, 2),
        "experiment": found.experiment,
        "basis": found.basis,
        "leaderboard": _beside(material, found, protocol) if evidence.verdict == ADVICE else None,
    }


def _round(value: float) -> float:
    return round(float(value), 2)


def _mean(runs: Sequence[Run], values: Sequence[float]) -> float:
    """Over splits, then over subjects."""
    return float(pd.Series(values).groupby([run.subject for run in runs]).mean().mean())


def _matching(material: Material, experiment: str, **condition: Any) -> list[Run]:
    return [run for run in material.runs[experiment] if condition.items() <= run.condition.items()]


def _windows(material: Material, protocol: str) -> dict[str, int]:
    return material.parameters["protocols"].get(protocol, {}).get("windows", {})


def _own_protocol(material: Material) -> str:
    for name, protocol in material.parameters["protocols"].items():
        splits = Splits(**protocol.get("splits", {}))
        alike = [Splits(), Splits(by="repetition")] if material.audit.get("sessions") == 1 else []
        if splits in (Splits(), *alike):
            return name
    return OWN_SPLIT


def _recommended(material: Material) -> Headline | None:
    if "recommendation" not in material.tables:
        return None
    choice = choose(material.results)
    settings = Settings(**material.results.settings["recommendation"])
    basis = (
        f"This is the simplest design {'shown to be ' if settings.confidence else ''}within "
        f"{settings.margin:g} points of the best, chosen on the training repetitions alone."
    )
    return Headline("recommendation", choice.test[choice.chosen], choice.metric, basis)


def _leading(material: Material) -> Headline | None:
    if "leaderboard" not in material.tables:
        return None
    protocol = material.runs["leaderboard"][0].condition["protocol"]
    runs = _matching(material, "leaderboard", protocol=protocol)
    metric = fitting_metric(runs)
    recipes = dict.fromkeys(run.condition["recipe"] for run in runs)
    each = [_matching(material, "leaderboard", protocol=protocol, recipe=name) for name in recipes]
    best = max(each, key=lambda own: _mean(own, [score(run, metric) for run in own]))
    basis = "Fewer electrodes and other windows were not weighed."
    if len(each) > 1:
        basis += " The recipe leads on the test rows, which flatters it a little."
    return Headline("leaderboard", best, metric, basis)


def _best_swept(material: Material) -> Headline | None:
    if "best_channels" not in material.tables:
        return None
    frame = validated_sweep(material.results)
    best = best_of(frame[frame["window"] == frame["window"].min()], "validation").iloc[0]
    runs = _matching(
        material, "channels", channels=best["channels"], window=best["window"], stage="test"
    )
    basis = "This set did best within the training repetitions, at the shortest window tried."
    return Headline("channels", runs, fitting_metric(runs), basis)


def _worn(material: Material) -> Headline | None:
    if "wear" not in material.tables:
        return None
    runs = _matching(
        material, "wear", **material.runs["wear"][-1].condition | {"adaptation": "none"}
    )
    basis = "This is the last recipe listed, without calibration. No design was weighed."
    return Headline("wear", runs, "balanced_accuracy", basis)


def _first_run(material: Material) -> Headline | None:
    """No choice is made here, since only the test rows could make it."""
    for experiment in (e for name in material.tables for e in TABLES[name].experiments):
        if runs := material.runs.get(experiment):
            own = [run for run in runs if run.condition == runs[0].condition]
            named = ", ".join(f"{key} {value}" for key, value in runs[0].condition.items())
            basis = (
                f"The experiment “{experiment}” begins with {named}. Add the experiment "
                "“recommendation” to have electrodes and window chosen."
            )
            return Headline(experiment, own, fitting_metric(own), basis)
    return None


def _beside(material: Material, found: Headline, protocol: str) -> str | None:
    """The leaderboard's figure for the headline's recipe, and why it is another."""
    condition, results = found.runs[0].condition, material.results
    if found.experiment == "leaderboard" or "leaderboard" not in material.tables:
        return None
    runs = _matching(material, "leaderboard", recipe=condition.get("recipe"))
    if not runs:
        return None
    names = [run.condition["protocol"] for run in runs]
    sliding = [name for name in names if _windows(material, name).get("step")]
    name = protocol if protocol in names else (sliding or names)[0]
    runs = [run for run in runs if run.condition["protocol"] == name]
    reasons = []
    if len(found.runs[0].details.get("channels", results.channels)) < len(results.channels):
        reasons.append("all electrodes")
    if windows := _windows(material, name):
        step = windows.get("step")
        placing = f"every {results.milliseconds(step):.0f} ms" if step else "one to a repetition"
        reasons.append(f"windows of {results.milliseconds(windows['length']):.0f} ms {placing}")
    if name != protocol:
        reasons.append("other splits")
    if found.metric != "accuracy":
        reasons.append("plain accuracy")
    figure = _mean(runs, [run.accuracy for run in runs])
    return (
        f"The leaderboard has {figure:.1f}% for this recipe on protocol {name}, since it takes "
        f"{', '.join(reasons) or 'its own windows'}."
    )
