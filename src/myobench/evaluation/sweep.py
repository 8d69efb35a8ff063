"""The channel sweep: every set of channels, or a search where there are too many."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from statistics import fmean

import numpy as np

from myobench.config.arms import Arm
from myobench.errors import UnsupportedError
from myobench.evaluation.folds import Fold, own_folds
from myobench.evaluation.mixed_features import rows_by_subset
from myobench.evaluation.rows import Rows
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.splits import inner_splits
from myobench.evaluation.statistics import fitting_metric, score
from myobench.evaluation.subsets import Subset, predict_subsets
from myobench.evaluation.task import Task, omission, with_progress
from myobench.evaluation.training import predict, train_recipe
from myobench.features.catalogue import expand

log = logging.getLogger(__name__)

VALIDATION_SPLITS = 2
Predictor = Callable[[Rows, Rows], list[np.ndarray]]


def sweep(
    task: Task, arms: list[Arm], exhaustive_up_to: int, search_up_to: int, metric: str = "accuracy"
) -> Iterator[Outcome]:
    """Runs of `stage` test, and of `stage` validation, which lie within the training rows."""
    channels = task.channels()
    for arm in arms:
        if len(channels) <= exhaustive_up_to:
            yield from score_subsets(task, arm, every_subset(len(channels)))
        else:
            log.info("%d channels: searching forwards instead of trying every set", len(channels))
            yield from _forward_search(task, arm, search_up_to, metric)


def every_subset(channels: int) -> list[Subset]:
    return [s for size in range(1, channels + 1) for s in combinations(range(channels), size)]


def _forward_search(task: Task, arm: Arm, largest: int, metric: str) -> Iterator[Outcome]:
    """Add the channel that helps the cohort most on validation rows, one at a time."""
    channels = task.channels()
    chosen: Subset = ()
    for _ in range(min(largest, len(channels) - 1)):
        wider = [tuple(sorted((*chosen, c))) for c in range(len(channels)) if c not in chosen]
        outcomes = list(score_subsets(task, arm, wider))
        yield from outcomes
        if not (best := best_by_size(outcomes, channels, metric)):
            break
        chosen = best[0]
    yield from score_subsets(task, arm, [tuple(range(len(channels)))])


def best_by_size(
    outcomes: Iterable[Outcome], channels: Sequence[str], metric: str = "accuracy"
) -> list[Subset]:
    """For each number of channels, the set with the best mean validation score."""
    runs = [r for r in outcomes if isinstance(r, Run) and r.condition["stage"] == "validation"]
    metric = fitting_metric(runs) if metric == "auto" else metric
    scores = defaultdict(list)
    for run in runs:
        scores[tuple(map(channels.index, run.details["channels"]))].append(score(run, metric))
    return [
        max((s for s in scores if len(s) == size), key=lambda s: round(fmean(scores[s]), 9))
        for size in sorted({len(subset) for subset in scores})
    ]


def score_subsets(task: Task, arm: Arm, subsets: Sequence[Subset]) -> Iterator[Outcome]:
    for subject in with_progress(task.subjects, "subjects"):
        try:
            yield from list(_subject_runs(task, arm, subject, subsets))
        except UnsupportedError as error:
            yield omission(subject, arm.condition, error)


def _subject_runs(task: Task, arm: Arm, subject: str, subsets: Sequence[Subset]) -> Iterator[Run]:
    recipe, channels = arm.recipe, task.channels()
    names = [[channels[channel] for channel in subset] for subset in subsets]
    if not any(spec.mixes_channels for spec in expand(recipe.features)):
        stored = subject in task.features.by_subject
        rows = task.rows(subject) if stored else task.fresh_rows(subject, recipe, arm.windows)
        yield from _runs(
            rows,
            arm,
            task.seed,
            names,
            lambda train, test: predict_subsets(recipe, train, test, subsets, task.seed),
        )
        return
    for rows, members in zip(rows_by_subset(task, arm, subject, subsets), names, strict=True):
        yield from _runs(
            rows,
            arm,
            task.seed,
            [members],
            lambda train, test: [predict(train_recipe(recipe, train, task.seed), test.values)],
        )


def _runs(
    rows: Rows, arm: Arm, seed: int, names: list[list[str]], predictor: Predictor
) -> Iterator[Run]:
    for fold in own_folds(rows, arm, seed):
        stages = {"test": (fold, predictor(fold.train, fold.test))}
        with suppress(UnsupportedError):  # the tables say that nothing could be chosen
            stages["validation"] = _validate(fold, predictor)
        for stage, (scored, predictions) in stages.items():
            for members, predicted in zip(names, predictions, strict=True):
                condition = arm.condition | {"channels": "+".join(members), "stage": stage}
                yield scored.run(condition, predicted, details={"channels": members})


def _validate(fold: Fold, predictor: Predictor) -> tuple[Fold, list[np.ndarray]]:
    train = fold.train
    splits = list(inner_splits(train, VALIDATION_SPLITS))
    parts = [predictor(train.take(fitted), train.take(held)) for fitted, held in splits]
    held_rows = train.take(np.concatenate([np.flatnonzero(held) for _, held in splits]))
    scored = Fold(fold.subject, fold.trial, train, held_rows, fold.train_units, fold.train_units)
    return scored, [np.concatenate(each) for each in zip(*parts, strict=True)]
