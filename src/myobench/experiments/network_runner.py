"""Luna's network: its variants, learning curves and search, all chosen on training rows."""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from sklearn.pipeline import Pipeline

from myobench.config.arms import Arm
from myobench.config.recipes import Recipe
from myobench.errors import MyobenchError, UnsupportedError
from myobench.evaluation.folds import own_folds
from myobench.evaluation.runs import Outcome
from myobench.evaluation.splits import inner_splits
from myobench.evaluation.task import Task, by_subject
from myobench.evaluation.training import fit_rows, predict
from myobench.evaluation.window_table import WindowTable
from myobench.models.pipeline import Context, build_pipeline, estimator_errors
from myobench.models.search import Range, gaussian_process_search
from myobench.signal.events import find_events

INNER_SPLITS = 4
# More validation rows than this cost time in every epoch, and barely change a curve.
VALIDATION_ROWS = 300


def _events(
    rows: WindowTable, signal: xr.Dataset, events: dict[str, Any]
) -> Iterator[tuple[int, np.ndarray, int, int]]:
    """Each event's recording, that one's samples, and the event's start and stop in them."""
    for recording in np.unique(rows.recording):
        start, length = (int(signal[key].values[recording]) for key in ("start", "length"))
        samples = np.nan_to_num(signal["emg"].variable[start : start + length].values)
        try:
            spans = find_events(samples, rows.rate, **events)
        except MyobenchError as error:
            raise UnsupportedError(f"experiments.network.events: {error}") from None
        yield from ((recording, samples, first, stop) for first, stop in spans)


def whole_events(rows: WindowTable, signal: xr.Dataset, events: dict[str, Any]) -> WindowTable:
    """A raw row for each event with its margins, moved inwards where the recording ends."""
    length = round(rows.rate * events["duration"]) + 2 * round(rows.rate * events["margin"])
    owners, values = [], []
    for recording, samples, first, _ in _events(rows, signal, events):
        if len(samples) < length:
            raise UnsupportedError("a repetition is shorter than an event with its margins")
        start = min(first, len(samples) - length)
        owners.append((rows.recording == recording).argmax())
        values.append(samples[start : start + length].T.ravel())
    return replace(rows.take(np.array(owners)), values=np.array(values), length=length)


def within_events(rows: WindowTable, signal: xr.Dataset, events: dict[str, Any]) -> WindowTable:
    """The windows that lie wholly in an event of their own repetition."""
    inside = np.zeros(len(rows), bool)
    for recording, _, first, stop in _events(rows, signal, events):
        covered = (rows.offset >= first) & (rows.offset + rows.length <= stop)
        inside |= covered & (rows.recording == recording)
    if not inside.any():
        raise UnsupportedError("no window fits into an event")
    return rows.take(inside)


def fit_watched(recipe: Recipe, train: WindowTable, validation: WindowTable, seed: int) -> Pipeline:
    """The validation rows are scored after each epoch; no step learns from them."""
    train = train.thinned(recipe.max_train_rows)
    model = build_pipeline(recipe, Context(train.columns, len(train.channels), train.rate, seed))
    values = np.concatenate([train.values, validation.values])
    if len(model) > 1:
        front = fit_rows(model[:-1], train)
        model, values = Pipeline([*front.steps, model.steps[-1]]), front.transform(values)
    labels = np.concatenate([train.labels, validation.labels])
    with estimator_errors():
        model[-1].fit(values, labels, validation=np.arange(len(labels)) >= len(train))
    return model


def _with_options(recipe: Recipe, **options: Any) -> Recipe:
    return recipe.but(classifier=recipe.predictor.model_dump() | options)


def _search(
    recipe: Recipe, train: WindowTable, validation: WindowTable, settings: dict[str, Any], seed: int
) -> list[dict[str, Any]]:
    def objective(options: dict[str, Any]) -> float:
        short = _with_options(recipe, epochs=settings["epochs"], **options)
        model = fit_watched(short, train, validation.take(np.arange(0)), seed)
        return 100 * float(np.mean(predict(model, validation.values) == validation.labels))

    space = {name: Range(**axis) for name, axis in settings["space"].items()}
    trials = gaussian_process_search(objective, space, settings["evaluations"], seed)
    return [{"options": each.parameters, "validation_accuracy": each.score} for each in trials]


def network(
    task: Task,
    arms: list[Arm],
    subjects: int | None,
    events: dict[str, Any],
    search: dict[str, Any],
) -> Iterator[Outcome]:
    def work(arm: Arm, subject: str) -> Iterator[Outcome]:
        recipe, variant = arm.recipe, arm.condition["variant"]
        fold = next(own_folds(task.fresh_rows(subject, recipe, arm.windows), arm, task.seed))
        *_, (fitted, held) = inner_splits(fold.train, INNER_SPLITS)
        train, validation = fold.train.take(fitted), fold.train.take(held).thinned(VALIDATION_ROWS)
        details: dict[str, Any] = {}
        began = time.process_time()
        if variant == "events":
            train = within_events(train, task.signal(subject, recipe.filters), events)
        if variant == "whole_events":
            signal = task.signal(subject, recipe.filters)
            sides = train, fold.train.take(held), fold.test
            train, validation, test = (whole_events(side, signal, events) for side in sides)
            fold = replace(fold, test=test)
        if variant == "searched":
            trials = details["search"] = _search(recipe, train, validation, search, task.seed)
            best = max(trials, key=lambda trial: trial["validation_accuracy"])
            recipe = _with_options(recipe, **best["options"])
        model = fit_watched(recipe, train, validation, task.seed)
        trained = time.process_time()
        predicted = predict(model, fold.test.values)
        seconds = {"fit": trained - began, "predict": time.process_time() - trained}
        history = model[-1].history_
        details |= {"steps": model[-1].steps_, "levelled_off": model[-1].levelled_off_}
        details["history"] = {key: [epoch[key] for epoch in history] for key in history[0]}
        if recipe.max_train_rows and len(train) > recipe.max_train_rows:
            details["thinned_to"] = recipe.max_train_rows
        yield fold.run(arm.condition, predicted, details=details, seconds=seconds)

    for arm in arms:
        yield from by_subject(task.subjects[:subjects], arm, partial(work, arm))
