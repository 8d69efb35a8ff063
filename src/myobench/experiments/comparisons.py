"""Paired tests over subjects, corrected within each family of comparisons. It has no runs."""

from collections.abc import Iterator
from dataclasses import asdict
from itertools import combinations
from math import isnan

import pandas as pd

from myobench.errors import UnsupportedError
from myobench.evaluation.inference import CONFIDENCE, FEWEST_SUBJECTS, holm, paired_test
from myobench.experiments.common.sweep import best_of, sweep_frame
from myobench.experiments.common.table import (
    BLANK,
    INTERVAL,
    Panel,
    Results,
    Table,
    Titled,
    number,
    over_trials,
    span,
    wide,
)

Family = tuple[str, pd.DataFrame, list[tuple[str, str]]]
KEYS = {"kernels": "kernel", "classifiers": "classifier", "selection": "selector"}


def _all_pairs(name: str, grid: pd.DataFrame) -> Family:
    return name, grid, [(later, earlier) for earlier, later in combinations(grid.columns, 2)]


def _families(results: Results) -> Iterator[Family]:
    if results.runs.get("leaderboard"):
        frame = over_trials(results.frame("leaderboard"), "protocol", "recipe")
        for protocol, own in frame.groupby("protocol", sort=False):
            yield _all_pairs(f"recipes on {protocol}", wide(own, "recipe"))
    for experiment, key in KEYS.items():
        if results.runs.get(experiment):
            yield _all_pairs(f"{key}s", wide(over_trials(results.frame(experiment), key), key))
    if results.runs.get("channels"):
        frame = sweep_frame(results)
        everything = frame[frame["electrodes"] == len(results.channels)]
        yield _all_pairs("windows", wide(everything, "window").rename(columns=str))
        first = frame[frame["window"] == frame["window"].iloc[0]].dropna(subset="validation")
        if best := [best_of(sets, "validation") for _, sets in first.groupby("electrodes")]:
            grid = wide(pd.concat(best), "channels")
            yield "channel sets", grid, [(name, grid.columns[-1]) for name in grid.columns[:-1]]


def _p(value: float) -> str:
    return "" if isnan(value) else f"{value:.2g}"


def _verdict(test: dict[str, float], corrected: float) -> str:
    if test["subjects"] < FEWEST_SUBJECTS:
        return "too few subjects"
    if isnan(corrected) or corrected >= 1 - CONFIDENCE:
        return "not shown to differ"
    return "better" if test["difference"] > 0 else "worse"


def table(results: Results) -> Table:
    records, panels = [], []
    for family, grid, pairs in _families(results):
        paired = {pair: grid[list(pair)].dropna() for pair in pairs}
        tests = {
            pair: asdict(paired_test(*both.values.T)) for pair, both in paired.items() if len(both)
        }
        rows = []
        for (pair, test), p in zip(
            tests.items(), holm([t["p"] for t in tests.values()]), strict=True
        ):
            verdict = _verdict(test, p)
            records.append(
                {"family": family, "first": pair[0], "second": pair[1], **test}
                | {"p": _p(test["p"]), "p_holm": _p(p), "verdict": verdict}
            )
            rows.append(
                [
                    *(*pair, verdict, number(test["difference"]), span(test["low"], test["high"])),
                    *(number(test["effect_size"]), f"{test['wins']} of {test['subjects']}"),
                    _p(p) or BLANK,
                ]
            )
        header = ["First", "Second", "The first is", "Points", INTERVAL, "Effect", "Ahead in", "p"]
        if rows:
            panels.append(Panel(family[0].upper() + family[1:], header, rows, labels=3))
    if not records:
        raise UnsupportedError("there is nothing to compare")
    note = (
        "Two-sided paired t-tests over subjects. The effect is Cohen's d_z. Each p is corrected by "
        f"Holm's method within its family; the intervals are not. With fewer than "
        f"{FEWEST_SUBJECTS} subjects no test is made. Windows are compared with all channels; "
        "channel sets are the best of each size on the training repetitions, at the first window, "
        "against all channels."
    )
    return Table(pd.DataFrame(records), panels, [note])


TABLES = {
    "comparisons": Titled("Paired comparisons", table, reads=("leaderboard", *KEYS, "channels"))
}
