"""Deciding as a device would, on what should move and on what should not."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from myobench.config.arms import Arm
from myobench.config.datasets import Transitions
from myobench.config.recipes import Postprocess
from myobench.errors import UnsupportedError
from myobench.evaluation.deciding import Answers, Decider
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.task import Task, omission, with_progress
from myobench.evaluation.training import train_recipe
from myobench.experiments.common.streams import use_scores
from myobench.experiments.headline import headline_of
from myobench.experiments.use_protocols import UseProtocol
from myobench.experiments.use_trials import Trial, Trials


def in_use(
    task: Task,
    arms: list[Arm],
    protocol: dict[str, Any],
    rest: str | None,
    transitions: dict[str, Any] | None,
    losses: list[float],
    advice: dict[str, Any] | None = None,
) -> Iterator[Outcome]:
    """For each trial and arm, a run for each test. A guard's runs also hold its trade curve.

    With `advice`, the settings of the recommendation, the arms take its electrodes and window.
    """
    channels, advised = None, _advised(task, advice) if advice else None
    if advised:
        channels = list(map(task.channels().index, advised["channels"]))
        windows = arms[0].windows.model_copy(update={"length": advised["window"]})
        arms = [arm.model_copy(update={"windows": windows}) for arm in arms]
    settings, matrix = UseProtocol(**protocol), Transitions(**transitions) if transitions else None

    def outcomes(trial: Trial, group: list[Arm]) -> Iterator[Outcome]:
        train = trial.fold.train
        pipeline = train_recipe(group[0].recipe, train, task.seed)
        decider = Decider(pipeline, train, rest, matrix, trial.background)
        answers = {name: decider.answers(table) for name, table in trial.tests.items()}
        for arm in group:
            try:
                runs = [_run(trial, n, arm, decider, a, rest, losses) for n, a in answers.items()]
            except UnsupportedError as error:
                yield omission(trial.fold.subject, arm.condition, error)
            else:
                yield from (replace(r, details=r.details | {"advised": advised}) for r in runs)

    for group in _sharing_a_classifier(arms):
        trials = Trials(task, group[0], settings, rest, channels)
        for subject in with_progress(trials.subjects, "subjects"):
            try:
                yield from [each for trial in trials.of(subject) for each in outcomes(trial, group)]
            except UnsupportedError as error:
                yield from (omission(subject, arm.condition, error) for arm in group)


def _advised(task: Task, settings: dict[str, Any]) -> dict[str, Any] | None:
    runs = [each for each in task.earlier["recommendation"] if isinstance(each, Run)]
    if (headline := headline_of({"recommendation": runs}, {"recommendation": settings})) is None:
        return None
    run = headline.advised
    return {"channels": run.details["channels"], "window": run.condition["window"]}


def _sharing_a_classifier(arms: Sequence[Arm]) -> list[list[Arm]]:
    groups = defaultdict(list)
    for arm in arms:
        fitted = arm.recipe.model_dump_json(exclude={"postprocess"})
        groups[fitted, arm.recipe.needs_history].append(arm)
    return list(groups.values())


def _run(
    trial: Trial,
    test: str,
    arm: Arm,
    decider: Decider,
    answers: Answers,
    rest: str | None,
    losses: Sequence[float],
) -> Run:
    table, fold, steps = trial.tests[test], trial.fold, arm.recipe.postprocess
    step_ms = 1000 * (arm.windows.step or table.length) / table.rate
    run = Run(
        fold.subject,
        arm.condition,
        fold.train.classes,
        # Another data set's classes mean nothing to this model.
        table.truth if table.classes == fold.train.classes else 0 * table.truth - 1,
        decider.decide(answers, steps).movements,
        table.window,
        trial=fold.trial,
        train=fold.train_units,
        test=fold.test_units,
        details={"test": test, "stretches": answers.stretches, "rest": rest, "step_ms": step_ms},
        frame=table.frame,
    )
    if steps.guard is None:
        return run
    curve = []
    for lose in sorted({*losses, steps.guard.lose}):
        other = Postprocess(**steps.model_dump() | {"guard": {**dict(steps.guard), "lose": lose}})
        chosen = lose == steps.guard.lose
        decided = run.predicted if chosen else decider.decide(answers, other).movements
        scores = use_scores(replace(run, predicted=decided))
        curve.append({"lose": lose, "chosen": chosen, **scores})
    return replace(run, details=run.details | {"curve": curve})
