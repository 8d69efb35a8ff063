"""The channel sweep: every set of channels, or a search where there are too many."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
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
from myobench.evaluation.window_table import WindowTable, join
from myobench.features.catalogue import expand

log = logging.getLogger(__name__)

VALIDATION_SPLITS = 2
# A sweep keeps the predictions of hundreds of sets, so it scores a sample of a long capture.
MOST_VALUES, FEWEST_WINDOWS = 5000, 300
Predictor = Callable[[WindowTable, WindowTable], list[np.ndarray]]


def sweep(
    task: Task, arms: list[Arm], exhaustive_up_to: int, search_up_to: int, metric: str = "accuracy"
) -> Iterator[Outcome]:
    """Runs of `stage` test, and of `stage` validation, which lie within the training rows."""
    channels = task.channels()
    for arm in arms:
        if len(channels) <= exhaustive_up_to:
            yield from score_subsets(task, arm, every_subset(len(channels)), sample=True)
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
        outcomes = list(score_subsets(task, arm, wider, sample=True))
        yield from outcomes
        if not (best := best_by_size(outcomes, channels, metric)):
            break
        chosen = best[0]
    yield from score_subsets(task, arm, [tuple(range(len(channels)))], sample=True)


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


def score_subsets(
    task: Task, arm: Arm, subsets: Sequence[Subset], sample: bool = False
) -> Iterator[Outcome]:
    """For each set of channels, the runs of `stage` test and of `stage` validation.

    With `sample`, a continuous target is scored on at most `MOST_VALUES` evenly spaced values.
    """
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
            yield from _runs(folds.of(subject), arm, names, shared, sample)
        elif arm.splits.subjects == "own":
            tables = rows_by_subset(task, arm, subject, subsets)
            for rows, members in zip(tables, names, strict=True):
                yield from _runs(own_folds(rows, arm, task.seed), arm, [members], alone, sample)
        else:
            for subset, members in zip(subsets, names, strict=True):
                yield from _runs(narrowed(subset).of(subject), arm, [members], alone, sample)

    return by_subject(folds.subjects, arm, work)


def _runs(
    folds: Iterable[Fold], arm: Arm, names: list[list[str]], predictor: Predictor, sample: bool
) -> Iterator[Run]:
    for fold in folds:
        most, details = None, {}
        if sample and not fold.test.classes:
            most = max(FEWEST_WINDOWS, MOST_VALUES // fold.test.truth.shape[1])
            details = {"thinned_test": most} if len(fold.test) > most else {}
        tested = replace(fold, test=fold.test.thinned(most))
        stages = {"test": (tested, predictor(fold.train, tested.test))}
        with suppress(UnsupportedError):  # the tables say that nothing could be chosen
            stages["validation"] = _validate(fold, predictor, most)
        for stage, (scored, predictions) in stages.items():
            for members, predicted in zip(names, predictions, strict=True):
                condition = arm.condition | {"channels": "+".join(members), "stage": stage}
                yield scored.run(condition, predicted, details={"channels": members, **details})


def _validate(fold: Fold, predictor: Predictor, most: int | None) -> tuple[Fold, list[np.ndarray]]:
    train = fold.train
    splits = [
        (train.take(fitted), train.take(held).thinned(most and most // VALIDATION_SPLITS))
        for fitted, held in inner_splits(train, VALIDATION_SPLITS)
    ]
    parts = [predictor(*sides) for sides in splits]
    held_rows = join([held for _, held in splits])
    scored = Fold(fold.subject, fold.trial, train, held_rows, fold.train_units, fold.train_units)
    return scored, [np.concatenate(each) for each in zip(*parts, strict=True)]
