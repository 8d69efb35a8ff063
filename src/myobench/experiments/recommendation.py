"""How few electrodes and how short a window are enough, and with which recipe?"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

import pandas as pd
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from myobench.config.arms import Arm
from myobench.config.base import Distinct, Name
from myobench.errors import UnsupportedError
from myobench.evaluation.evidence import ADVICE, Evidence, loss_at_most, mean_score, weigh
from myobench.evaluation.measures import MEASURES, Measure
from myobench.evaluation.runs import Run
from myobench.evaluation.statistics import fitting_metric, score
from myobench.experiments.common.design import FOR_REGRESSION, Design, Part, Study, varied
from myobench.experiments.common.recipe_comparison import say_cut_splits
from myobench.experiments.common.settings import ExperimentSettings
from myobench.experiments.common.table import (
    INTERVAL,
    Panel,
    Results,
    Table,
    Titled,
    measured,
    number,
)

WITHHELD = {
    "no_signal": "No design is advised: the score is not shown to beat chance.",
    "too_little_data": "No design is advised: the test recordings are too few to judge a score.",
}


class Settings(ExperimentSettings):
    targets: ClassVar[tuple[str, ...]] = ("classes", "continuous")

    recipe: Name = "recommended"
    screening: Name = "hudgins_lda"
    windows_ms: Annotated[list[PositiveFloat], Field(min_length=1), Distinct] = [100, 175, 250]
    step_ms: PositiveFloat = 200
    margin: NonNegativeFloat = 2  # points of accuracy that a simpler design may cost
    choose_recipe: bool = False  # the leaderboard's recipes compete with `recipe`
    metric: Literal["accuracy", "balanced_accuracy", "auto"] = "accuracy"
    confidence: float | None = Field(None, ge=0.5, lt=1)  # that the margin is kept
    max_splits: PositiveInt | None = None  # of the protocol's; each one repeats the whole choice


def study_protocol(study: Study) -> str:
    """The data set's first protocol, preferring one within subjects and with sliding windows."""
    protocols = study.protocols
    return min(
        protocols,
        key=lambda name: (
            protocols[name].splits.subjects != "own",
            not protocols[name].windows.step,
        ),
    )


def design(study: Study) -> Design:
    """For each window, a job that screens the sets of channels and scores the best of each size."""
    experiments = study.params.experiments
    settings: Settings = experiments.recommendation
    rivals = experiments.leaderboard.recipes if settings.choose_recipe else []
    protocol, recipes = study_protocol(study), study.suited(settings.recipe, *rivals)
    (quick,) = study.suited(settings.screening)
    arms = [study.protocol_arm(protocol, name, settings.max_splits) for name in recipes]
    screening = study.recipe(quick)
    options = {"screening": screening.model_dump(), "metric": settings.metric}
    chains = [*(arm.recipe.filters for arm in arms), screening.filters]

    def at(arm: Arm, length: int, step: int | None) -> Arm:
        if study.dataset.target and "step_ms" not in settings.model_fields_set:
            step = arm.windows.step or step  # a longer one would miss the target's course
        windows = arm.windows.model_copy(update={"length": length, "step": step})
        return varied(arm, {"window": length}, windows=windows)

    parts = [
        Part(
            str(windows.length),
            [at(arm, windows.length, windows.step) for arm in arms],
            "myobench.experiments.recommendation_runner:design",
            options | experiments.channels.model_dump(),
            stored_features=False,
            signals=tuple(dict.fromkeys(chains)),
            whole_cohort=True,
            uses=tuple(screening.import_paths()),
        )
        for windows in study.headline_windows(settings)
    ]
    said = [] if quick in recipes else [study.say_recipe(quick)]
    return study.design(parts, *said, *say_cut_splits(study, arms))


class Candidate(NamedTuple):
    """A design. Candidates sort from the simplest on."""

    electrodes: int
    window: int
    channels: str
    recipe: str


@dataclass(frozen=True)
class SplitChoice:
    """What the training part of one split chose."""

    trial: int
    chosen: Candidate
    validation: dict[Candidate, list[Run]]
    test: dict[Candidate, list[Run]]
    scores: dict[Candidate, float]  # mean validation scores, from the simplest design on


@dataclass(frozen=True)
class Choice:
    """The choices of all splits. One split's test rows train in another, so each makes its own."""

    metric: str
    splits: list[SplitChoice]

    @property
    def advised(self) -> SplitChoice:
        """The split whose design is the middle one in size, and so that of any majority."""
        return sorted(self.splits, key=lambda each: each.chosen)[len(self.splits) // 2]

    @property
    def runs(self) -> list[Run]:
        """Each split's design on that split's test part."""
        return [run for each in self.splits for run in each.test[each.chosen]]

    @cached_property
    def evidence(self) -> Evidence:
        """What those runs show."""
        return weigh(self.runs, self.metric)


def choose(runs: Sequence[Run], settings: Mapping[str, Any]) -> Choice:
    """The choice sees validation runs alone, which lie within the training part of their split."""
    own, trials = Settings(**settings), defaultdict(list)
    for run in runs:
        trials[run.trial].append(run)
    validation = [run for run in runs if run.condition["stage"] == "validation"]
    if not validation:
        raise UnsupportedError(
            "choosing on training rows needs two training repetitions, or sliding windows"
        )
    fitting = fitting_metric(validation)
    metric = fitting if own.metric == "auto" or fitting == "r2" else own.metric
    validated = sorted({run.trial for run in validation})
    return Choice(metric, [_choose_within(trials[trial], own, metric) for trial in validated])


def _choose_within(split: Sequence[Run], settings: Settings, metric: str) -> SplitChoice:
    runs: dict[str, dict[Candidate, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in split:
        named = (run.condition[key] for key in Candidate._fields[1:])
        runs[run.condition["stage"]][Candidate(len(run.details["channels"]), *named)].append(run)
    validation, margin = runs["validation"], settings.margin * MEASURES[metric].point
    means = {c: round(mean_score(own, metric), 9) for c, own in validation.items()}
    scores = {c: means[c] for c in sorted(means, key=lambda c: (c[:2], -means[c]))}
    enough = [c for c in scores if scores[c] >= max(scores.values()) - margin]
    if settings.confidence:
        # The best of many designs is partly lucky, so each is held to the one that spares nothing.
        whole = max(scores, key=lambda c: (c[:2], scores[c]))
        bound = validation[whole], metric, settings.confidence
        enough = [*(c for c in enough if loss_at_most(validation[c], *bound) <= margin), whole]
    enough = enough or list(scores)[-1:]  # R² is undefined where the target is flat
    return SplitChoice(split[0].trial, enough[0], validation, runs["test"], scores)


def table(results: Results) -> Table:
    """Every candidate's validation and test score, and the chosen design."""
    settings = Settings(**results.settings["recommendation"])
    choice = choose(results.runs["recommendation"], results.settings["recommendation"])
    chosen, metric, measure = choice.advised.chosen, choice.metric, MEASURES[choice.metric]
    withheld, nested = choice.evidence.verdict != ADVICE, len(choice.splits) > 1
    # A study without `confidence` keeps the columns and metrics that it has always had.
    marked = not (withheld and settings.confidence)
    plain = [metric] if metric == "r2" else ["accuracy", metric]
    tidy = pd.DataFrame(
        {
            "subject": run.subject,
            **({"split": split.trial} if nested else {}),
            "channels": candidate.channels,
            "electrodes": candidate.electrodes,
            "window": candidate.window,
            "window_ms": results.milliseconds(candidate.window),
            "recipe": candidate.recipe,
            "validation": score(inner, metric),
            **{name: score(run, name) for name in plain},
            "on_front": _on_front(candidate, split.scores),
            "recommended": marked and candidate == split.chosen,
        }
        for split in choice.splits
        for candidate in split.scores
        for inner in split.validation[candidate]
        for run in split.test[candidate]
        if run.subject == inner.subject
    )
    several = tidy["recipe"].nunique() > 1

    def row(split: SplitChoice, candidate: Candidate) -> list[str]:
        verdict = "front" if _on_front(candidate, split.scores) else ""
        verdict = "" if withheld else "recommended" if candidate == split.chosen else verdict
        tested = [score(run, metric) for run in split.test[candidate]]
        return [
            *([str(split.trial)] if nested else []),
            candidate.channels,
            *([candidate.recipe] if several else []),
            *(verdict, str(candidate.electrodes), f"{results.milliseconds(candidate.window):.0f}"),
            number(split.scores[candidate], measure.digits),
            *measured(tested, measure),
        ]

    names = [
        *(["Split"] if nested else []),
        "Channels",
        *(["Recipe"] if several else []),
        "Verdict",
    ]
    header = [*names, "Electrodes", "Window (ms)", "Validation", "Test", INTERVAL]
    rows = [row(split, candidate) for split in choice.splits for candidate in split.scores]
    panels = [Panel("The best set of each size at each window", header, rows, len(names))]
    if withheld:
        notes = [WITHHELD[choice.evidence.verdict]]
    else:
        rows = [row(split, split.chosen) for split in choice.splits]
        panels.insert(0, Panel(f"The answer, with {measure.heading}", header, rows, len(names)))
        notes = [_method(settings, measure, nested)]
    metrics = {
        "channels": chosen.channels,
        "window_ms": round(results.milliseconds(chosen.window)),
        **({"recipe": chosen.recipe} if several else {}),
        **{name: round(mean_score(choice.runs, name), measure.digits) for name in plain},
    }
    return Table(tidy, panels, notes, metrics if marked else {"verdict": choice.evidence.verdict})


def screened_with(settings: Settings, measure: Measure) -> str:
    """The name of the quick recipe, as it stood in for a continuous target."""
    name = settings.screening
    return FOR_REGRESSION.get(name, name) if measure is MEASURES["r2"] else name


def _method(settings: Settings, measure: Measure, nested: bool) -> str:
    sentences = [
        "The answer is the design with the fewest electrodes, and then the shortest window, whose "
        f"validation {measure.name} is within {measure.amount(settings.margin)} of the best."
    ]
    if settings.confidence:
        sentences.append(
            f"A paired test over the validation data must also show, with {settings.confidence:.0%}"
            " confidence, that it loses no more than that to all electrodes at the longest window. "
            "If no smaller design passes, all electrodes are kept."
        )
    sentences.append(
        f"The sets of channels were screened with {screened_with(settings, measure)}. Every choice "
        "was made on training data, and the test column took no part in it."
    )
    if nested:
        sentences.append(
            "Each split chose its own design. The score is the mean of their test scores, and the "
            "advised design is the middle one in size."
        )
    sentences.append(
        "A design is on the front if every design that scores as well needs more electrodes or a "
        "longer window."
    )
    return " ".join(sentences)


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
