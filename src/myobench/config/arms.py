"""One condition of an experiment, as a job receives it."""

from typing import Any

from myobench.config.base import Section
from myobench.config.protocols import Splits, Windows
from myobench.config.recipes import Recipe


class Arm(Section):
    condition: dict[str, Any]  # the columns that tell this arm from the others in its table
    recipe: Recipe
    windows: Windows
    splits: Splits = Splits()
    without: list[str] = []  # features to leave out
    train_positions: list[int] = []  # these train, given at least `of` repetitions
    of: int = 0
    train_count: int | None = None  # only the first so many training repetitions
    trial: int | None = None  # only this split, counted from 1
    lead: int = 0  # a continuous target is taken so many samples after the window's end
    shuffled: bool = False  # the mistake of splitting windows at random, shown on purpose
