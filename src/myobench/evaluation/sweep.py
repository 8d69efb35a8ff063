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
from myobench.evaluation.folds import Fold, Folds, own_folds
from myobench.evaluation.mixed_features import rows_by_subset
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.splits import inner_splits
from myobench.evaluation.statistics import fitting_metric, score
from myobench.evaluation.subsets import Subset, predict_subsets
from myobench.evaluation.task import Task, by_subject
from myobench.evaluation.training import predict, train_recipe
from myobench.evaluation.window_table import WindowTable
from myobench.features.catalogue import expand

log = logging.getLogger(__name__)

VALIDATION_SPLITS = 2
Predictor = Callable[[WindowTable, WindowTable], list[np.ndarray]]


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
    if runs and metric not in runs[0].target.metrics:  # such as "auto"
        metric = fitting_metric(runs)
    scores = defaultdict(list)
    for run in runs:
        scores[tuple(map(channels.index, run.details["channels"]))].append(score(run, metric))
    return [
        max((s for s in scores if len(s) == size), key=lambda s: round(fmean(scores[s]), 9))
        for size in sorted({len(subset) for subset in scores})
    ]


def score_subsets(task: Task, arm: Arm, subsets: Sequence[Subset]) -> Iterator[Outcome]:
    """For each set of channels, the runs of `stage` test and of `stage` validation."""
    recipe, channels = arm.recipe, task.channels()
    names = [[channels[channel] for channel in subset] for subset in subsets]

    def whole(subject: str) -> WindowTable:
        stored = subject in task.features.by_subject
        return task.rows(subject) if stored else task.fresh_rows(subject, recipe, arm.windows)

    def shared(train: WindowTable, test: WindowTable) -> list[np.ndarray]:
        return predict_subsets(recipe, train, test, subsets, task.seed)

    def alone(train: WindowTable, test: WindowTable) -> list[np.ndarray]:
        return [predict(train_recipe(recipe, train, task.seed), test.values)]

    def narrowed(subset: Subset) -> Folds:
        return Folds(task, arm, lambda each: task.fresh_rows(each, recipe, arm.windows, subset))

    folds = Folds(task, arm, whole)

    def work(subject: str) -> Iterator[Run]:
        if not any(spec.mixes_channels for spec in expand(recipe.features)):
            yield from _runs(folds.of(subject), arm, names, shared)
        elif arm.splits.subjects == "own":
            tables = rows_by_subset(task, arm, subject, subsets)
            for rows, members in zip(tables, names, strict=True):
                yield from _runs(own_folds(rows, arm, task.seed), arm, [members], alone)
        else:
            for subset, members in zip(subsets, names, strict=True):
                yield from _runs(narrowed(subset).of(subject), arm, [members], alone)

    return by_subject(folds.subjects, arm, work)


def _runs(
    folds: Iterable[Fold], arm: Arm, names: list[list[str]], predictor: Predictor
) -> Iterator[Run]:
    for fold in folds:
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
