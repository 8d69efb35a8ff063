"""Means over subjects of several measures, for the tables that have more than accuracy."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from myobench.experiments.common.table import Panel, number


def summary(
    caption: str, tidy: pd.DataFrame, keys: Sequence[str], measures: Mapping[str, str]
) -> tuple[Panel, dict[str, Any]]:
    """A row for each combination of `keys`, and the same figures nested by key, as metrics."""
    rows = []
    metrics: dict[str, Any] = {}
    for names, own in tidy.groupby(list(keys), sort=False):
        means = own[list(measures)].astype(float).mean()
        rows.append([*map(str, names), *map(number, means)])
        leaf = metrics
        for name in names:
            leaf = leaf.setdefault(str(name), {})
        leaf |= {key: round(float(mean), 2) for key, mean in means.dropna().items()}
    header = [*(key.replace("_", " ").capitalize() for key in keys), *measures.values()]
    return Panel(caption, header, rows, labels=len(keys)), metrics
