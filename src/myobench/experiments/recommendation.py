"""How few electrodes and how short a window are enough, and with which recipe?"""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean
from typing import Annotated, Literal, NamedTuple

import pandas as pd
from pydantic import Field, NonNegativeFloat, PositiveFloat

from myobench.config.arms import Arm
from myobench.config.base import Distinct, Name
from myobench.errors import UnsupportedError
from myobench.evaluation.evidence import ADVICE, Evidence, loss_at_most, weigh
from myobench.evaluation.runs import Run
from myobench.evaluation.statistics import fitting_metric, score
from myobench.experiments.common.design import Design, Part, Study
from myobench.experiments.common.settings import ExperimentSettings
from myobench.experiments.common.table import (
    INTERVAL,
    Panel,
    Results,
    Table,
    Titled,
    mean_and_interval,
    number,
)

WITHHELD = {
    "no_signal": "No design is advised: the score is not shown to beat chance.",
    "too_little_data": "No design is advised: the test recordings are too few to judge a score.",
}


class Settings(ExperimentSettings):
    recipe: Name = "recommended"
    screening: Name = "hudgins_lda"
    windows_ms: Annotated[list[PositiveFloat], Field(min_length=1), Distinct] = [100, 175, 250]
    step_ms: PositiveFloat = 200
    margin: NonNegativeFloat = 2  # points of accuracy that a simpler design may cost
    choose_recipe: bool = False  # the leaderboard's recipes compete with `recipe`
    metric: Literal["accuracy", "balanced_accuracy", "auto"] = "accuracy"
    confidence: float | None = Field(None, ge=0.5, lt=1)  # that the margin is kept


def design(study: Study) -> Design:
    experiments = study.params.experiments
    settings: Settings = experiments.recommendation
    rivals = experiments.leaderboard.recipes if settings.choose_recipe else []
    recipes = {name: study.recipe(name) for name in (settings.recipe, *rivals)}
    screening = study.recipe(settings.screening)
    options = {"screening": screening.model_dump(), "metric": settings.metric}
    parts = [
        Part(
            str(windows.length),
            [
                Arm(condition={"recipe": name, "window": windows.length}, recipe=r, windows=windows)
                for name, r in recipes.items()
            ],
            "myobench.experiments.recommendation_runner:design",
            options | experiments.channels.model_dump(),
            stored_features=False,
            signals=tuple(dict.fromkeys(each.filters for each in (*recipes.values(), screening))),
            whole_cohort=True,
            uses=tuple(screening.import_paths()),
        )
        for windows in study.headline_windows(settings)
    ]
    said = [] if settings.screening in recipes else [study.say_recipe(settings.screening)]
    return study.design(parts, *said)


class Candidate(NamedTuple):
    electrodes: int
    window: int
    channels: str
    recipe: str


@dataclass(frozen=True)
class Choice:
    chosen: Candidate
    metric: str
    validation: dict[Candidate, list[Run]]
    test: dict[Candidate, list[Run]]
    scores: dict[Candidate, float]  # mean validation scores, from the simplest design on
    evidence: Evidence  # of the chosen one, on the test rows


def choose(results: Results) -> Choice:
    """The choice sees validation runs alone, which lie within the training repetitions."""
    settings = Settings(**results.settings["recommendation"])
    runs: dict[str, dict[Candidate, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in results.runs["recommendation"]:
        named = (run.condition[key] for key in Candidate._fields[1:])
        runs[run.condition["stage"]][Candidate(len(run.details["channels"]), *named)].append(run)
    validation, metric = runs["validation"], str(settings.metric)
    if not validation:
        raise UnsupportedError(
            "choosing on training rows needs two training repetitions, or sliding windows"
        )
    if metric == "auto":
        metric = fitting_metric(next(iter(validation.values())))
    means = {c: round(fmean(score(r, metric) for r in own), 9) for c, own in validation.items()}
    scores = {c: means[c] for c in sorted(means, key=lambda c: (c[:2], -means[c]))}
    enough = [c for c in scores if scores[c] >= max(scores.values()) - settings.margin]
    if settings.confidence:
        # The best of many designs is partly lucky, so each is held to the one that spares nothing.
        whole = max(scores, key=lambda c: (c[:2], scores[c]))
        bound = validation[whole], metric, settings.confidence
        shown = [c for c in enough if loss_at_most(validation[c], *bound) <= settings.margin]
        enough = [*shown, whole]
    evidence = weigh(runs["test"][enough[0]], metric)
    return Choice(enough[0], metric, validation, runs["test"], scores, evidence)


def table(results: Results) -> Table:
    settings, choice = Settings(**results.settings["recommendation"]), choose(results)
    chosen, metric, scores = choice.chosen, choice.metric, choice.scores
    withheld = choice.evidence.verdict != ADVICE
    # A study without `confidence` keeps the columns and metrics that it has always had.
    marked = None if withheld and settings.confidence else chosen
    tidy = pd.DataFrame(
        {
            "subject": run.subject,
            "channels": candidate.channels,
            "electrodes": candidate.electrodes,
            "window": candidate.window,
            "window_ms": results.milliseconds(candidate.window),
            "recipe": candidate.recipe,
            "validation": score(inner, metric),
            "accuracy": run.accuracy,
            metric: score(run, metric),
            "on_front": _on_front(candidate, scores),
            "recommended": candidate == marked,
        }
        for candidate in scores
        for inner in choice.validation[candidate]
        for run in choice.test[candidate]
        if run.subject == inner.subject
    )
    several = tidy["recipe"].nunique() > 1

    def row(candidate: Candidate) -> list[str]:
        verdict = "front" if _on_front(candidate, scores) else ""
        verdict = "" if withheld else "recommended" if candidate == chosen else verdict
        tested = pd.Series([score(run, metric) for run in choice.test[candidate]])
        return [
            candidate.channels,
            *([candidate.recipe] if several else []),
            *(verdict, str(candidate.electrodes), f"{results.milliseconds(candidate.window):.0f}"),
            *(number(scores[candidate]), *mean_and_interval(tested)),
        ]

    names = ["Channels", "Recipe", "Verdict"] if several else ["Channels", "Verdict"]
    header = [*names, "Electrodes", "Window (ms)", "Validation", "Test", INTERVAL]
    measure, labels = metric.replace("_", " "), len(names)
    panels = [
        Panel("The best set of each size at each window", header, [*map(row, scores)], labels)
    ]
    if withheld:
        notes = [WITHHELD[choice.evidence.verdict]]
    else:
        panels.insert(0, Panel(f"The answer, with {measure} (%)", header, [row(chosen)], labels))
        notes = [_method(settings, measure)]
    metrics = {
        "channels": chosen.channels,
        "window_ms": round(results.milliseconds(chosen.window)),
        **({"recipe": chosen.recipe} if several else {}),
        "accuracy": round(fmean(run.accuracy for run in choice.test[chosen]), 2),
        metric: round(choice.evidence.score, 2),
    }
    return Table(tidy, panels, notes, metrics if marked else {"verdict": choice.evidence.verdict})


def _method(settings: Settings, measure: str) -> str:
    shown = ""
    if settings.confidence:
        shown = (
            f" It must also be shown, with {settings.confidence:.0%} confidence over the "
            "validation recordings, to lose no more than that to all electrodes at the longest "
            "window; otherwise those are the answer."
        )
    return (
        f"The answer has the fewest electrodes, and then the shortest window, whose validation "
        f"{measure} is within {settings.margin:g} points of the best.{shown} Sets were screened "
        f"with {settings.screening}. Every choice was made within the training repetitions; the "
        "test column took no part. A design is on the front if no other is at least as accurate "
        "with no more electrodes and no longer a window."
    )


def _on_front(candidate: Candidate, scores: dict[Candidate, float]) -> bool:
    return not any(
        other.electrodes <= candidate.electrodes
        and other.window <= candidate.window
        and (
            value > scores[candidate] if other[:2] == candidate[:2] else value >= scores[candidate]
        )
        for other, value in scores.items()
    )


TABLES = {"recommendation": Titled("Fewest electrodes and shortest window", table)}
