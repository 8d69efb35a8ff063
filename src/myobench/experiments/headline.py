"""The runs behind a data set's answer, and how another experiment repeats their design."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from myobench.config.arms import Arm
from myobench.errors import UnsupportedError
from myobench.evaluation.evidence import mean_score
from myobench.evaluation.measures import MEASURES
from myobench.evaluation.runs import Omission, Outcome, Run
from myobench.evaluation.statistics import fitting_metric
from myobench.evaluation.task import Task
from myobench.experiments import channels, leaderboard, recommendation
from myobench.experiments.common.design import Part, Study

# From the experiment that comes nearest to the design question.
SOURCES = {"recommendation": recommendation, "leaderboard": leaderboard, "channels": channels}

Runs = Mapping[str, Sequence[Run]]  # by experiment


@dataclass(frozen=True)
class Headline:
    """The test runs that give the answer's score."""

    experiment: str
    runs: Sequence[Run]  # one for each subject and split
    metric: str
    basis: str  # how the design was chosen, in a sentence or two
    advised: Run  # one of `runs`, whose design is the advised one


def headline_of(runs: Runs, settings: Mapping[str, Any]) -> Headline | None:
    """From the first of `SOURCES` that can give one. `settings` are by experiment."""
    if runs.get("recommendation"):
        with suppress(UnsupportedError):
            return _recommended(runs["recommendation"], settings["recommendation"])
    if runs.get("leaderboard"):
        return _leading(runs["leaderboard"])
    return _best_swept(runs.get("channels", ()))


def fallback_headline(runs: Runs) -> Headline | None:
    """For a study that weighs no design. Nothing is chosen, since only test rows could choose."""
    if runs.get("wear"):
        # A guard's rejections are no measure of the classifier.
        plain = [run for run in runs["wear"] if not run.details.get("guarded")] or runs["wear"]
        own = matching(runs["wear"], **plain[-1].condition | {"adaptation": "none"})
        basis = "This is the last recipe listed, without calibration. No other design was tried."
        return Headline("wear", own, "balanced_accuracy", basis, own[0])
    if runs.get("regression"):
        return replace(_leading(runs["regression"]), experiment="regression")
    if runs.get("use"):  # it has scores of its own, which the report states
        return None
    for experiment, every in runs.items():
        own = [run for run in every if run.condition == every[0].condition]
        named = ", ".join(f"{key} {value}" for key, value in own[0].condition.items())
        basis = (
            f"The score is that of the first condition of the experiment “{experiment}” ({named}). "
            "Add the experiment “recommendation” to have the electrodes and the window chosen."
        )
        return Headline(experiment, own, fitting_metric(own), basis, own[0])
    return None


def matching(runs: Sequence[Run], **condition: Any) -> list[Run]:
    """The runs whose condition includes this one."""
    return [run for run in runs if condition.items() <= run.condition.items()]


def _recommended(runs: Sequence[Run], settings: Mapping[str, Any]) -> Headline:
    choice, own = recommendation.choose(runs, settings), recommendation.Settings(**settings)
    advised = choice.advised
    margin, basis = MEASURES[choice.metric].amount(own.margin), "On the training data, "
    if not own.confidence:
        basis += f"this is the simplest design within {margin} of the best."
    elif advised.chosen[:2] == max(advised.scores)[:2]:
        basis += f"no smaller design was shown to lose less than {margin}, so the largest is kept."
    else:
        basis += f"this is the simplest design that is shown to lose less than {margin}."
    if (count := len(choice.splits)) > 1:
        alike = sum(each.chosen == advised.chosen for each in choice.splits)
        basis += (
            f" Each of {count} splits chose a design on its own training part, and "
            f"{'all' if alike == count else alike} of them chose this one."
        )
        if alike < count:
            basis += " The score is the mean over the designs that they chose."
    example = advised.test[advised.chosen][0]
    return Headline("recommendation", choice.runs, choice.metric, basis, example)


def _leading(runs: Sequence[Run]) -> Headline:
    runs = matching(runs, protocol=runs[0].condition["protocol"])
    metric, recipes = fitting_metric(runs), dict.fromkeys(run.condition["recipe"] for run in runs)
    best = max((matching(runs, recipe=r) for r in recipes), key=lambda r: mean_score(r, metric))
    basis = "Fewer electrodes and other windows were not tried."
    if len(recipes) > 1:
        basis += " The recipe was picked by its test score, which flatters it a little."
    return Headline("leaderboard", best, metric, basis, best[0])


def _best_swept(runs: Sequence[Run]) -> Headline | None:
    if not (validation := matching(runs, stage="validation")):
        return None
    window = min(run.condition["window"] for run in validation)
    sets: dict[str, list[Run]] = {}
    for run in matching(validation, window=window):
        sets.setdefault(run.condition["channels"], []).append(run)
    plain = "r2" if fitting_metric(validation) == "r2" else "accuracy"
    best = max(sets, key=lambda name: round(mean_score(sets[name], plain), 9))
    tested = matching(runs, channels=best, window=window, stage="test")
    basis = "This set of electrodes did best on the training data, at the shortest window tried."
    return Headline("channels", tested, fitting_metric(tested), basis, tested[0])


def follow_headline(study: Study, name: str, runner: str, **options: Any) -> Part:
    """A job that runs once the headline is known, with the arms of every design that could be it.

    The runner finds the advised ones with `advised_arms(task, arms, headline)`, where `headline`
    is one of its options.
    """
    arms: dict[str, list[Arm]] = {}
    for experiment, module in SOURCES.items():
        # The sweep is slow, and no job should wait for it unless it gives the headline.
        if experiment in study.dataset.experiments and not (arms and experiment == "channels"):
            with suppress(UnsupportedError):
                arms[experiment] = [a for part in module.design(study).parts for a in part.arms]
    if not arms:
        raise UnsupportedError(f"it needs one of the experiments {', '.join(SOURCES)}")
    every = [arm for own in arms.values() for arm in own]
    headline = {
        "sources": [experiment for experiment, own in arms.items() for _ in own],
        "settings": {each: getattr(study.params.experiments, each).model_dump() for each in arms},
    }
    return Part(
        name,
        every,
        runner,
        options | {"headline": headline},
        stored_features=False,
        signals=tuple(dict.fromkeys(arm.recipe.filters for arm in every)),
        after=tuple(arms),
    )


def advised_arms(
    task: Task, arms: Sequence[Arm], headline: Mapping[str, Any]
) -> Iterator[tuple[Arm, list[int]]]:
    """The headline's arm and the positions of its channels; one for each split, if they differ."""
    runs = {name: _standing(outcomes) for name, outcomes in task.earlier.items()}
    if (found := headline_of(runs, headline["settings"])) is None:
        return
    own = [a for a, of in zip(arms, headline["sources"], strict=True) if of == found.experiment]
    splits = {run.trial: run for run in found.runs}
    alike = all(run.condition == found.advised.condition for run in splits.values())
    every = task.channels()
    for trial, run in {None: found.advised}.items() if alike else splits.items():
        arm = next(arm for arm in own if arm.condition.items() <= run.condition.items())
        members = run.details.get("channels", every)
        yield arm.model_copy(update={"trial": trial}), [*map(every.index, members)]


def _standing(outcomes: Sequence[Outcome]) -> list[Run]:
    stopped = any(isinstance(each, Omission) and each.stops for each in outcomes)
    return [] if stopped else [each for each in outcomes if isinstance(each, Run)]
