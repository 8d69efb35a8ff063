"""Detection delay on continuous captures that alternate a cued movement with rest."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from myobench.config.arms import Arm
from myobench.config.datasets import Transitions
from myobench.config.recipes import Postprocess
from myobench.datasets.ragged import capture_spans
from myobench.errors import UnsupportedError
from myobench.evaluation.deciding import Decider
from myobench.evaluation.folds import own_folds
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.targets import NO_CLASS
from myobench.evaluation.task import Task, by_subject, omission
from myobench.evaluation.training import train_recipe


def unseen_stretches(
    signal: xr.Dataset, trained: np.ndarray, rest: str, cycle: int, active: int
) -> Iterator[tuple[str, int, int]]:
    """Each capture's movement, and the span of its cycles after the last one that trained.

    `trained` holds the positions of the recordings that trained.
    """
    starts, movements = signal["start"].values, signal["movement"].values
    stops = starts + signal["length"].values
    for capture, (begin, end) in enumerate(capture_spans(signal)):
        own = signal["from_capture"].values == capture
        moving = own & (movements != rest)
        if not moving.any():
            continue
        phases = (starts[moving] - begin) % cycle
        if len(set(movements[moving])) > 1 or (phases + (stops - starts)[moving] > active).any():
            raise UnsupportedError(
                f"{signal['capture_name'].values[capture]} is not one movement, cued as "
                "`cycle_seconds` and `active_seconds` say"
            )
        learnt = stops[trained][own[trained]].max(initial=begin)
        first = begin + -((begin - learnt) // cycle) * cycle
        if first + cycle <= end:
            yield str(movements[moving][0]), int(first), end


def cued(
    task: Task,
    arms: list[Arm],
    variants: dict[str, Any],
    rest: str,
    transitions: dict[str, Any] | None,
    cycle: int,
    active: int,
) -> Iterator[Outcome]:
    matrix = Transitions(**transitions) if transitions else None

    def work(arm: Arm, subject: str) -> Iterator[Outcome]:
        rows = task.fresh_rows(subject, arm.recipe, arm.windows)
        classes, signal = rows.classes, task.signal(subject, arm.recipe.filters)
        if rest not in classes:
            raise UnsupportedError(f"there is no movement '{rest}', which `rest` names")
        fold = next(own_folds(rows, arm, task.seed))
        spans = unseen_stretches(signal, np.unique(fold.train.recording), rest, cycle, active)
        whole = task.fresh_rows(subject, arm.recipe, arm.windows.through_captures())
        truth, starts = np.full(len(whole), NO_CLASS), whole["start"]
        cue = (whole.offset + whole.length - 1) % cycle < active
        for movement, start, stop in spans:
            own = (starts >= start) & (starts + whole.length <= stop)
            truth[own] = np.where(cue[own], *map(classes.index, (movement, rest)))
        test, truth = whole.take(truth != NO_CLASS), truth[truth != NO_CLASS]
        if not len(test):
            raise UnsupportedError("no capture goes on for a cycle after its training repetitions")
        decider = Decider(train_recipe(arm.recipe, fold.train, task.seed), fold.train, rest, matrix)
        answers = decider.answers(test)
        step_ms = 1000 * (arm.windows.step or arm.windows.length) / rows.rate
        for name, steps in variants.items():
            condition = arm.condition | {"postprocess": name}
            try:
                decided = decider.decide(answers, Postprocess(**steps)).movements
            except UnsupportedError as error:
                yield omission(subject, condition, error)
                continue
            yield Run(
                *(subject, condition, classes, truth, decided, test.window),
                frame=test.frame,
                train=fold.train_units,
                test=fold.test_units,
                details={"stretches": answers.stretches, "rest": rest, "step_ms": step_ms},
            )

    for arm in arms:
        yield from by_subject(task.subjects, arm, partial(work, arm))
