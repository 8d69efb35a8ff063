"""Paired tests over subjects, corrected within each family of comparisons."""

from collections.abc import Iterable
from dataclasses import asdict
from math import isnan
from typing import Any

import pandas as pd

from myobench.evaluation.inference import CONFIDENCE, FEWEST_SUBJECTS, holm, paired_test
from myobench.evaluation.measures import MEASURES, Measure
from myobench.experiments.common.table import BLANK, INTERVAL, Panel, number, span

Family = tuple[str, pd.DataFrame, list[tuple[str, str]]]  # a name, subjects by condition, pairs
METHOD = (
    "Two-sided paired t-tests over subjects. The effect is Cohen's d_z. Each p is corrected by "
    "Holm's method within its family; the intervals are not. With fewer than "
    f"{FEWEST_SUBJECTS} subjects no test is made."
)


def _p(value: float) -> str:
    return "" if isnan(value) else f"{value:.2g}"


def _verdict(test: dict[str, float], corrected: float) -> str:
    if test["subjects"] < FEWEST_SUBJECTS:
        return "too few subjects"
    if isnan(corrected) or corrected >= 1 - CONFIDENCE:
        return "not shown to differ"
    return "better" if test["difference"] > 0 else "worse"


def paired_panels(
    families: Iterable[Family], measure: Measure = MEASURES["accuracy"]
) -> tuple[list[dict[str, Any]], list[Panel]]:
    """A record for each test, and a panel for each family."""
    records, panels = [], []
    for family, grid, pairs in families:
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
                    *(*pair, verdict, number(test["difference"], measure.digits)),
                    span(test["low"], test["high"], 1 if measure.unit else measure.digits),
                    *(number(test["effect_size"]), f"{test['wins']} of {test['subjects']}"),
                    _p(p) or BLANK,
                ]
            )
        gap = "Points" if measure.unit else "Difference"
        header = ["First", "Second", "The first is", gap, INTERVAL, "Effect", "Ahead in", "p"]
        if rows:
            panels.append(Panel(family[0].upper() + family[1:], header, rows, labels=3))
    return records, panels
