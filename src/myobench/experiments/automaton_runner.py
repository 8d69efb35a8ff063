"""The automaton on recordings that hold no transitions: test repetitions, spliced legally."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from myobench.config.arms import Arm
from myobench.config.datasets import Transitions
from myobench.config.recipes import Automaton, Postprocess
from myobench.decisions.transitions import make_automaton
from myobench.errors import UnsupportedError
from myobench.evaluation.deciding import Decider
from myobench.evaluation.folds import own_folds
from myobench.evaluation.runs import Outcome
from myobench.evaluation.task import Task, by_subject
from myobench.evaluation.training import train_recipe
from myobench.evaluation.window_table import WindowTable

MOST_DEAD_ENDS = 100_000


def legal_order(counts: list[int], allowed: np.ndarray) -> list[int]:
    """A sequence with `counts[i]` blocks of state i that makes only allowed changes.

    It changes state wherever it can, because changes are where an automaton loses.
    """
    waiting: list[tuple[list[int], tuple[int, ...]]] = [([], tuple(counts))]
    seen: set[tuple[int | None, tuple[int, ...]]] = set()
    while waiting and len(seen) < MOST_DEAD_ENDS + sum(counts):
        order, left = waiting.pop()
        if not any(left):
            return order
        last = order[-1] if order else None
        if (last, left) in seen:
            continue
        seen.add((last, left))
        options = [s for s, n in enumerate(left) if n and (last is None or allowed[last, s])]
        # The most promising option is pushed last.
        for state in sorted(options, key=lambda s: (s != last, left[s], -s)):
            rest = tuple(n - (s == state) for s, n in enumerate(left))
            waiting.append(([*order, state], rest))
    raise UnsupportedError("no order of the test repetitions was found that `transitions` allows")


def splice(test: WindowTable, allowed: np.ndarray) -> WindowTable:
    """Every test window once, with whole repetitions in a legal order."""
    blocks = [
        np.unique(test.recording[test.labels == label]).tolist()
        for label in range(len(test.classes))
    ]
    order = [blocks[state].pop(0) for state in legal_order(list(map(len, blocks)), allowed)]
    return test.take(np.concatenate([np.flatnonzero(test.recording == each) for each in order]))


def spliced(
    task: Task, arms: list[Arm], channel_counts: list[int], transitions: dict[str, Any]
) -> Iterator[Outcome]:
    matrix, names = Transitions(**transitions), task.channels()

    def work(arm: Arm, count: int, subject: str) -> Iterator[Outcome]:
        if count > len(names):
            raise UnsupportedError(f"there are fewer than {count} channels")
        settings = arm.recipe.postprocess.automaton or Automaton()
        steps = Postprocess(automaton=settings)
        rows = task.fresh_rows(subject, arm.recipe, arm.windows, range(count))
        allowed = make_automaton(settings, matrix, rows.classes).allowed
        for whole in own_folds(rows, arm, task.seed):
            fold = replace(whole, test=splice(whole.test, allowed))
            model = train_recipe(arm.recipe, fold.train, task.seed)
            free, bound = (Decider(model, fold.train, None, each) for each in (None, matrix))
            answers = free.answers(fold.test, [len(fold.test)])
            for name, decided in {
                "without": answers.choices,
                "no_matrix": free.decide(answers, steps).movements,
                "with": bound.decide(answers, steps).movements,
            }.items():
                details = {"allowed": allowed.tolist(), "spliced": True}
                yield fold.run(arm.condition | {"automaton": name}, decided, details=details)

    for arm in arms:
        for count in channel_counts:
            condition = arm.condition | {"channels": "+".join(names[:count])}
            narrowed = arm.model_copy(update={"condition": condition})
            yield from by_subject(task.subjects, narrowed, partial(work, narrowed, count))
