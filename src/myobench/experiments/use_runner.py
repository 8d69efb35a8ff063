"""Deciding as a device would, on what should move and on what should not."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from myobench.config.arms import Arm
from myobench.config.datasets import Transitions
from myobench.config.recipes import Guard
from myobench.errors import UnsupportedError
from myobench.evaluation.deciding import Answers, Decider
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.task import Task, omission, with_progress
from myobench.evaluation.training import train_recipe
from myobench.experiments.common.streams import use_scores
from myobench.experiments.headline import advised_arms
from myobench.experiments.use_protocols import UseProtocol, use_arms, without_and_with_guard
from myobench.experiments.use_trials import Trial, Trials


def in_use(
    task: Task,
    arms: list[Arm],
    protocol: dict[str, Any],
    rest: str | None,
    transitions: dict[str, Any] | None,
    losses: list[float],
    channels: Sequence[int] | None = None,
) -> Iterator[Outcome]:
    """For each trial and arm, a run for each test. A guard's runs also hold its trade curve."""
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
                yield from runs

    for group in _sharing_a_classifier(arms):
        trials = Trials(task, group[0], settings, rest, channels)
        for subject in with_progress(trials.subjects, "subjects"):
            try:
                yield from [each for trial in trials.of(subject) for each in outcomes(trial, group)]
            except UnsupportedError as error:
                yield from (omission(subject, arm.condition, error) for arm in group)


def advised_in_use(
    task: Task,
    arms: list[Arm],
    headline: dict[str, Any],
    protocol_name: str,
    named: dict[str, Any],
    protocol: dict[str, Any],
    **options: Any,
) -> Iterator[Outcome]:
    """`in_use` for the advised recipe, electrodes and window, without and with a guard."""
    # Where splits differ in their choice, the first is the one that the use protocols take.
    for arm, channels in islice(advised_arms(task, arms, headline), 1):
        protocol = protocol | {"windows": protocol["windows"] | {"length": arm.windows.length}}
        recipes = without_and_with_guard(arm.condition["recipe"], arm.recipe, named)
        own = use_arms(protocol_name, UseProtocol(**protocol), recipes)
        design = {"channels": [task.channels()[c] for c in channels], "window": arm.windows.length}
        for each in in_use(task, own, protocol, channels=channels, **options):
            yield replace(each, details=each.details | design) if isinstance(each, Run) else each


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
    step = arm.windows.step or table.length
    timing = {
        "step_ms": 1000 * step / table.rate,
        "overlap_ms": 1000 * (table.length - step) / table.rate,
    }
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
        details={"test": test, "stretches": answers.stretches, "rest": rest, **timing},
        frame=table.frame,
    )
    if steps.guard is None:
        return run
    curve = []
    for lose in sorted({*losses, steps.guard.lose}):
        other = steps.model_copy(update={"guard": Guard(lose=lose, wait=steps.guard.wait)})
        chosen = lose == steps.guard.lose
        decided = run.predicted if chosen else decider.decide(answers, other).movements
        scores = use_scores(replace(run, predicted=decided))
        curve.append({"lose": lose, "chosen": chosen, **scores})
    return replace(run, details=run.details | {"curve": curve})
