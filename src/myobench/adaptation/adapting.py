"""The method: find what has changed, fit the recipe again, and keep it if it tests well."""

from dataclasses import dataclass, replace

import numpy as np
from sklearn.pipeline import Pipeline

from myobench.adaptation.checking import (
    FORGIVEN_IF_UNCHANGED,
    Check,
    Doubt,
    exchanged_labels,
    finds_more,
    held_back_check,
)
from myobench.adaptation.finding import Finding, find_changes
from myobench.adaptation.memory import Memory
from myobench.adaptation.refitting import Refitting
from myobench.adaptation.steady import around_contractions
from myobench.adaptation.today import Today
from myobench.config.recipes import Recipe
from myobench.errors import UnsupportedError
from myobench.evaluation.training import predict, train_recipe
from myobench.evaluation.window_table import WindowTable

MOST_TODAY = 1200  # windows; grouping them takes the square of their number
HELD_THROUGHOUT = 0.7  # the share of the windows that are steady


@dataclass(frozen=True, eq=False)
class Adapted:
    """What calibration found and decided."""

    finding: Finding
    doubt: Doubt | None = None
    check: Check | None = None
    pipeline: Pipeline | None = None  # reads the features of the live channels; None keeps the old
    table: WindowTable | None = None  # the rows that a guard learns from


def adapt(
    recipe: Recipe, memory: Memory, today: Today, old: np.ndarray, ring: int, seed: int
) -> Adapted:
    """`old` is what the present model decides for each of today's windows."""
    # The order of the captures must tell nothing.
    order = np.argsort(np.abs(today.windows).sum(axis=(1, 2)), kind="stable")
    order = order[~around_contractions(today, old, memory.rate)[order]]
    count = len(order)
    order = order[np.linspace(0, count - 1, min(count, MOST_TODAY)).round().astype(int)]
    chosen = replace(today, seconds=today.seconds * count / len(order)).take(order)
    adapted = _adapt(recipe, memory, chosen, old[order], ring, seed)
    labels = np.full(len(today), -1)
    labels[order] = adapted.finding.labels
    return replace(adapted, finding=replace(adapted.finding, labels=labels, states=None))


def _adapt(
    recipe: Recipe, memory: Memory, today: Today, old: np.ndarray, ring: int, seed: int
) -> Adapted:
    finding = find_changes(memory, today, ring)
    if not finding.changes.live:
        raise UnsupportedError("no channel of the calibration signal works. Check the electrodes")
    if finding.mistaken:
        return Adapted(finding, Doubt.CONTRADICTED)
    if memory.several:  # no one placement is theirs
        faults = finding.changes.faults()
        finding = replace(finding, changes=faults, evident=faults)
    # What is left between an onset and a release, or has only a believed label, may mislead.
    held = today.labels is not None and float(np.mean(finding.labels >= 0)) >= HELD_THROUGHOUT
    refitting = Refitting(recipe, memory, finding.changes, held or finding.evident.moved, seed)
    if finding.too_little:
        return _without_today(refitting, finding)
    return _with_today(refitting, finding, today, old)


def _without_today(refitting: Refitting, finding: Finding) -> Adapted:
    """A failed electrode is plain to see in any signal, so it alone is still made up for."""
    faults = finding.changes.faults()
    finding = replace(finding, changes=faults, evident=faults, too_little=True)
    if not faults.failed:
        return Adapted(finding, Doubt.TOO_LITTLE)
    table = replace(refitting, changes=faults).without_today()
    pipeline = train_recipe(refitting.recipe, table, refitting.seed)
    return Adapted(finding, Doubt.TOO_LITTLE, None, pipeline, table)


def _with_today(refitting: Refitting, finding: Finding, today: Today, old: np.ndarray) -> Adapted:
    features, known, states = refitting.features(today.windows), finding.labels >= 0, finding.states
    faults = finding.changes.faults()
    if states is not None and refitting.has_means:
        agreed = refitting.seconded(features[known], finding.labels[known], states[known])
        if agreed.any():
            known[known] = agreed
    # The old model can judge labels only while its electrodes are where they were.
    judges = states is None and not (refitting.memory.several or finding.evident.moved)
    if judges and (mistaken := exchanged_labels(old[known], finding.labels[known])):
        return Adapted(replace(finding, evident=faults, mistaken=mistaken), Doubt.CONTRADICTED)

    usable = replace(today, labels=finding.labels).take(known)
    if (check := held_back_check(refitting, usable, features[known], old[known])) is None:
        return _without_today(refitting, finding)
    if not (outdated := finding.evident.moved or faults.failed):  # else the old is no safe choice
        trained, shown = len({*refitting.memory.labels}), len({*finding.labels[known]})
        unrecognised = 0 if states is None else (trained - shown) / shown
        check = replace(check, unrecognised=unrecognised, forgiven=FORGIVEN_IF_UNCHANGED)
    kept = Adapted(replace(finding, evident=faults), Doubt.NOT_BETTER, check)
    if not check.passed:
        return kept
    table = refitting.with_today(usable, features[known])
    pipeline = train_recipe(refitting.recipe, table, refitting.seed)
    if states is not None:
        steady = states >= 0
        new, count = predict(pipeline, features[steady]), len(table.classes)
        if not finds_more(old[steady], new, states[steady], count, outdated):
            return replace(kept, doubt=Doubt.FINDS_NO_MORE)
    if not refitting.memory.several:  # copies of one second would make a guard too strict
        table = table.take(slice(len(refitting.memory.labels)))
    return Adapted(finding, None, check, pipeline, table)
