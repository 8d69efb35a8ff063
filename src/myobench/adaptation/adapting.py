"""The method: find what has changed, carry the training windows there, and fit the recipe again."""

from dataclasses import dataclass, replace

import numpy as np
from sklearn.pipeline import Pipeline

from myobench.adaptation import transport
from myobench.adaptation.changes import Placement
from myobench.adaptation.finding import Finding, find_changes
from myobench.adaptation.memory import Memory, features_of, fit_values
from myobench.config.recipes import Recipe
from myobench.errors import UnsupportedError
from myobench.features.catalogue import expand

MOST_TODAY = 1200  # windows; grouping them takes the square of their number


@dataclass(frozen=True, eq=False)
class Adapted:
    finding: Finding
    pipeline: Pipeline | None  # reads the features of the live channels; None keeps the old one


def adapt(
    recipe: Recipe,
    memory: Memory,
    today: np.ndarray,
    labels: np.ndarray | None,
    ring: int,
    seed: int,
) -> Adapted:
    """`today` is (window, channel, sample), filtered as the remembered windows were."""
    rate = memory.rate
    order = np.argsort(np.abs(today).sum(axis=(1, 2)), kind="stable")  # their order tells nothing
    order = order[np.linspace(0, len(order) - 1, min(len(order), MOST_TODAY)).round().astype(int)]
    today, labels = today[order], None if labels is None else labels[order]
    finding = find_changes(memory.windows, memory.labels, today, labels, rate, ring)
    changes = finding.changes
    if not changes.live:
        raise UnsupportedError("no channel of the calibration signal works. Check the electrodes")
    if finding.too_little and not (changes.dead or changes.noisy or changes.hum):
        return Adapted(finding, None)

    if several := memory.subjects.any():  # no one placement is theirs
        changes = replace(changes, placement=Placement(today.shape[1]), inverted=(), gains={})
        finding = replace(finding, changes=changes)
    worn = transport.as_worn_today(memory.windows, changes, rate)
    known = (finding.labels >= 0) & (not finding.too_little)
    if not known.any():
        like = replace(memory, windows=worn)
        return Adapted(finding, fit_values(recipe, features_of(worn, rate, recipe), like, seed))

    today, labels = today[known][:, changes.live], finding.labels[known]
    joining, seen = transport.repeats(memory.labels, labels), features_of(today, rate, recipe)
    has_means = all(spec.name != "RAW" for spec in expand(recipe.features))  # samples have none
    if several and has_means:
        values, pull = transport.as_new_user(features_of(worn, rate, recipe), memory, seen, labels)
        joined = (seen + pull[labels])[joining]
    else:
        varied = map(transport.with_varied_effort, (worn, today[joining]))
        values, joined = (features_of(windows, rate, recipe) for windows in varied)
        values = transport.displaced(values, memory.labels, seen, labels) if has_means else values

    def and_today(old: np.ndarray) -> np.ndarray:
        return np.append(old, np.full(len(joining), old.max() + 1))

    like = Memory(
        worn,
        np.append(memory.labels, labels[joining]),
        and_today(memory.groups),
        and_today(memory.subjects),
        rate,
    )
    return Adapted(finding, fit_values(recipe, np.vstack([values, joined]), like, seed))
