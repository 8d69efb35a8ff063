"""The part of a recipe that decides the columns of its window table."""

from collections.abc import Sequence
from typing import Any, Self

from myobench.config.base import Section
from myobench.config.recipes import Memory, Recipe, Sensors


class Extraction(Section):
    """Recipes with equal extractions share their stored features."""

    features: list[Any]  # of the EMG; none where the recipe reads other sensors alone
    kinds: list[str] = []  # of the other channels that are read
    sensors: Sensors | None = None
    memory: Memory | None = None

    @classmethod
    def of(cls, given: "Recipe | Self | Sequence[Any]") -> Self:
        """From a recipe, or from a plain list of features of the EMG."""
        if isinstance(given, cls):
            return given
        if not isinstance(given, Recipe):
            return cls(features=[given] if isinstance(given, str | dict) else list(given))
        return cls(
            features=given.features if given.reads_emg else [],
            kinds=given.other_kinds,
            sensors=given.sensors if given.other_kinds else None,
            memory=given.memory,
        )

    @property
    def is_plain(self) -> bool:
        """Whether each row depends on the EMG of its own window alone."""
        return self.sensors is None and self.memory is None
