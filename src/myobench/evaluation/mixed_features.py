"""The rows of many sets of channels, for a recipe in which some features mix channels."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from myobench.config.arms import Arm
from myobench.config.extraction import Extraction
from myobench.evaluation.subsets import Subset
from myobench.evaluation.task import Task
from myobench.evaluation.window_table import WindowTable
from myobench.features.catalogue import FeatureSpec, expand


def rows_by_subset(
    task: Task, arm: Arm, subject: str, subsets: Sequence[Subset]
) -> Iterator[WindowTable]:
    """What each set's channels alone give. Only the mixing features are computed for each anew."""

    def computed(channels: Sequence[int], features: Sequence[FeatureSpec] = ()) -> WindowTable:
        return task.fresh_rows(subject, arm.recipe, arm.windows, channels, features)

    specs = expand(arm.recipe.features)
    mixing = [spec for spec in specs if spec.mixes_channels]
    if len(mixing) == len(specs) or not Extraction.of(arm.recipe).is_plain:
        yield from map(computed, subsets)
        return
    used = sorted({channel for subset in subsets for channel in subset})
    separate = computed(used, [spec for spec in specs if not spec.mixes_channels])
    for subset in subsets:
        mixed = computed(subset, mixing)
        if len(mixed) == len(separate):
            own = separate.keep_channels([used.index(channel) for channel in subset])
            yield _in_order(own, mixed, specs)
        else:  # a gap in another channel has cost `separate` some windows
            yield computed(subset)


def _in_order(first: WindowTable, second: WindowTable, specs: Sequence[FeatureSpec]) -> WindowTable:
    columns = first.columns + second.columns
    both = replace(first, values=np.hstack([first.values, second.values]), columns=columns)
    names = [spec.name for spec in specs]
    places = [names.index(column.feature.partition("(")[0]) for column in columns]
    return both.keep_columns(np.argsort(places, kind="stable").tolist())
