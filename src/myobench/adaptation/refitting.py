"""The rows that a calibrated model learns from: training's, carried to today, and today's."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from myobench.adaptation import transport
from myobench.adaptation.changes import Changes
from myobench.adaptation.memory import Memory, features_of, table_of
from myobench.adaptation.profiles import group_means
from myobench.adaptation.today import Today
from myobench.config.recipes import Recipe
from myobench.evaluation.training import predict, train_recipe
from myobench.evaluation.window_table import WindowTable
from myobench.features.catalogue import expand


@dataclass(frozen=True, eq=False)
class Refitting:
    """A recipe's training windows, as today's working electrodes would have recorded them."""

    recipe: Recipe
    memory: Memory
    changes: Changes
    trusted: bool  # whether today shows the movements better than training does
    seed: int

    @cached_property
    def worn(self) -> Memory:
        windows = transport.as_worn_today(self.memory.windows, self.changes, self.memory.rate)
        return replace(self.memory, windows=windows)

    @cached_property
    def values(self) -> np.ndarray:
        return self._varied(self.worn.windows)

    @cached_property
    def _unmoved(self) -> np.ndarray:
        """As `values`, but with the electrodes where they were."""
        changes = self.changes
        return replace(self, changes=changes.faults()).values if changes.moved else self.values

    @cached_property
    def has_means(self) -> bool:
        """The mean of raw samples says nothing."""
        return all(spec.name != "RAW" for spec in expand(self.recipe.features))

    def features(self, windows: np.ndarray) -> np.ndarray:
        """Of today's windows, from the channels that work."""
        return features_of(windows[:, self.changes.live], self.memory.rate, self.recipe)

    def _varied(self, windows: np.ndarray) -> np.ndarray:
        varied = windows if self.memory.several else transport.with_varied_effort(windows)
        return features_of(varied, self.memory.rate, self.recipe)

    def without_today(self) -> WindowTable:
        values = features_of(self.worn.windows, self.memory.rate, self.recipe)
        return table_of(self.recipe, values, self.worn)

    def with_today(self, today: Today, seen: np.ndarray) -> WindowTable:
        """`seen` holds the features of today's windows, all of which have a label."""
        memory, values, labels = self.memory, self.values, today.labels
        assert labels is not None
        joining = transport.repeats(memory.labels, today)
        if self.has_means and memory.several:
            values, pull = transport.as_new_user(values, memory, seen, labels)
            joined = (seen + pull[labels])[joining]
        else:
            joined = self._varied(today.windows[joining][:, self.changes.live])
            if self.has_means:
                values = transport.displaced(values, memory.labels, seen, today)
            if not (self.trusted or memory.several):
                values = np.where(transport.staying(len(values))[:, None], self._unmoved, values)

        def and_today(old: np.ndarray) -> np.ndarray:
            return np.append(old, np.full(len(joining), old.max() + 1))

        like = replace(
            self.worn,
            labels=np.append(memory.labels, labels[joining]),
            groups=and_today(memory.groups),
            subjects=and_today(memory.subjects),
        )
        return table_of(self.recipe, np.vstack([values, joined]), like)

    def seconded(self, seen: np.ndarray, believed: np.ndarray, states: np.ndarray) -> np.ndarray:
        """The windows of the states that the recipe, moved as all movements have, calls the same.

        A wrong label teaches the mistake, so a state that the two disagree on is left out.
        """
        trained = group_means(self.values, self.memory.labels)[np.unique(believed)]
        moved = self.values + (group_means(seen, believed) - trained).mean(axis=0)
        table = table_of(self.recipe, moved, self.worn)
        decided = predict(train_recipe(self.recipe, table, self.seed), seen)
        positions = np.unique(states, return_inverse=True)[1]
        return group_means(decided == believed, states)[positions] >= 0.5
