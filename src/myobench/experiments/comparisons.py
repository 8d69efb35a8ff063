"""Paired tests over subjects, corrected within each family of comparisons. It has no runs."""

from collections.abc import Iterator
from itertools import combinations

import pandas as pd

from myobench.errors import UnsupportedError
from myobench.experiments.common.paired import METHOD, Family, paired_panels
from myobench.experiments.common.sweep import best_of, sweep_frame
from myobench.experiments.common.table import (
    Results,
    Table,
    Titled,
    over_trials,
    wide,
)

KEYS = {"kernels": "kernel", "classifiers": "classifier", "selection": "selector"}


def _all_pairs(name: str, grid: pd.DataFrame) -> Family:
    return name, grid, [(later, earlier) for earlier, later in combinations(grid.columns, 2)]


def _families(results: Results) -> Iterator[Family]:
    metric = results.metric
    if results.runs.get("leaderboard"):
        frame = over_trials(results.frame("leaderboard"), "protocol", "recipe")
        for protocol, own in frame.groupby("protocol", sort=False):
            yield _all_pairs(f"recipes on {protocol}", wide(own, "recipe", metric))
    for experiment, key in KEYS.items():
        if results.runs.get(experiment):
            yield _all_pairs(f"{key}s", wide(over_trials(results.frame(experiment), key), key))
    if results.runs.get("channels"):
        frame = sweep_frame(results)
        everything = frame[frame["electrodes"] == len(results.channels)]
        yield _all_pairs("windows", wide(everything, "window", metric).rename(columns=str))
        first = frame[frame["window"] == frame["window"].iloc[0]].dropna(subset="validation")
        if best := [best_of(sets, "validation") for _, sets in first.groupby("electrodes")]:
            grid = wide(pd.concat(best), "channels", metric)
            yield "channel sets", grid, [(name, grid.columns[-1]) for name in grid.columns[:-1]]


def table(results: Results) -> Table:
    records, panels = paired_panels(_families(results), results.measure)
    if not records:
        raise UnsupportedError("there is nothing to compare")
    note = (
        f"{METHOD} Windows are compared with all channels; "
        "channel sets are the best of each size on the training repetitions, at the first window, "
        "against all channels."
    )
    return Table(pd.DataFrame(records), panels, [note])


TABLES = {
    "comparisons": Titled("Paired comparisons", table, reads=("leaderboard", *KEYS, "channels"))
}
