"""The method: find what has changed, carry the training windows there, and fit the recipe again."""

from dataclasses import dataclass, replace

import numpy as np
from sklearn.pipeline import Pipeline

from myobench.adaptation import transport
from myobench.adaptation.changes import Placement
from myobench.adaptation.finding import Finding, find_changes
from myobench.adaptation.memory import Memory, features_of, fit_values
from myobench.adaptation.profiles import group_means
from myobench.config.recipes import Recipe
from myobench.errors import UnsupportedError
from myobench.features.catalogue import expand
from myobench.models.pipeline import predict_pipeline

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
    vary = np.asarray if several else transport.with_varied_effort
    values, seen = (features_of(windows, rate, recipe) for windows in (vary(worn), today))
    has_means = all(spec.name != "RAW" for spec in expand(recipe.features))  # samples have none
    if has_means and finding.states is not None:
        like = replace(memory, windows=worn)
        agreed = _seconded(recipe, values, like, seen, labels, finding.states[known], seed)
        if agreed.any():
            today, labels, seen = today[agreed], labels[agreed], seen[agreed]
    joining = transport.repeats(memory.labels, labels)
    if has_means and several:
        values, pull = transport.as_new_user(values, memory, seen, labels)
        joined = (seen + pull[labels])[joining]
    else:
        joined = features_of(vary(today[joining]), rate, recipe)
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


def _seconded(
    recipe: Recipe,
    values: np.ndarray,
    like: Memory,
    seen: np.ndarray,
    believed: np.ndarray,
    states: np.ndarray,
    seed: int,
) -> np.ndarray:
    """The windows of the states that the recipe, moved as all movements have, calls the same.

    A wrong label teaches the mistake, so a state that the two disagree on is left out.
    """
    moves = group_means(seen, believed) - group_means(values, like.labels)[np.unique(believed)]
    decided = predict_pipeline(fit_values(recipe, values + moves.mean(axis=0), like, seed), seen)
    positions = np.unique(states, return_inverse=True)[1]
    return group_means(decided == believed, states)[positions] >= 0.5
