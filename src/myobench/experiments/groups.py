"""Do groups of subjects, such as patients and controls, score differently? It has no runs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from math import isnan, nan
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from myobench.errors import UnsupportedError
from myobench.evaluation.evidence import subject_scores
from myobench.evaluation.inference import CONFIDENCE, FEWEST_SUBJECTS, holm
from myobench.evaluation.measures import MEASURES
from myobench.evaluation.runs import Run
from myobench.evaluation.statistics import fitting_metric
from myobench.experiments.common.table import (
    BLANK,
    INTERVAL,
    NOT_APPLICABLE,
    Panel,
    Results,
    Table,
    Titled,
    number,
    span,
)
from myobench.signal.windows import BOOKKEEPING

NO_FACTORS = (
    *("subject", "session", "movement", "repetition", "capture", "time", "phase", "window"),
    *BOOKKEEPING,
)
MOST_SINGLETONS = 4  # a column with more, such as an age, names no groups
TOO_SMALL = "groups too small"
NOTE = (
    "The groups are compared by Welch's two-sided t-test over the subjects' scores on the "
    "leaderboard. Each p is corrected by Holm's method for the comparisons of its factor and "
    f"protocol; the intervals are not. No test is made if a group has fewer than {FEWEST_SUBJECTS} "
    "subjects."
)


def groupings(runs: Sequence[Run]) -> dict[str, dict[str, list[str]]]:
    """The factors that divide the subjects, each with the members of its groups."""
    found, columns = {}, runs[0].frame if runs[0].frame is not None else ()
    for name in (str(name) for name in columns if name not in NO_FACTORS):
        levels: dict[str, set[str]] = defaultdict(set)
        for run in runs:
            if run.frame is not None and name in run.frame:
                levels[run.subject].update(run.frame[name].unique())
        members = defaultdict(list)
        for subject, (level, *_) in levels.items():
            if level:
                members[level].append(subject)
        singletons = sum(len(own) == 1 for own in members.values())
        between = all(len(own) == 1 for own in levels.values())
        if between and len(members) > 1 and singletons <= MOST_SINGLETONS:
            found[name] = dict(sorted(members.items()))
    return found


def unpaired_test(first: Sequence[float], second: Sequence[float]) -> dict[str, float]:
    """Welch's test of the difference of two means. What the groups cannot support is NaN."""
    sizes = np.array([len(first), len(second)])
    difference = float(np.mean(first) - np.mean(second))
    test = {"difference": difference, "low": nan, "high": nan, "p": nan}
    if sizes.min() < 2 or not (np.ptp(first) or np.ptp(second)):
        return test
    shares = np.array([np.var(first, ddof=1), np.var(second, ddof=1)]) / sizes
    error, freedom = np.sqrt(shares.sum()), shares.sum() ** 2 / np.sum(shares**2 / (sizes - 1))
    half = float(stdtrit(freedom, (1 + CONFIDENCE) / 2) * error)
    if sizes.min() >= FEWEST_SUBJECTS:
        test["p"] = float(2 * stdtr(freedom, -abs(difference) / error))
    return test | {"low": difference - half, "high": difference + half}


def _comparisons(
    runs: Sequence[Run], groups: Mapping[str, Sequence[str]], metric: str
) -> Iterator[dict[str, Any]]:
    for recipe in dict.fromkeys(run.condition["recipe"] for run in runs):
        scores = subject_scores((r for r in runs if r.condition["recipe"] == recipe), metric)
        values = {name: [scores[s] for s in own if s in scores] for name, own in groups.items()}
        for first, second in combinations([name for name in values if values[name]], 2):
            yield {
                **{"recipe": recipe, "metric": metric, "first": first, "second": second},
                **{"first_subjects": len(values[first]), "second_subjects": len(values[second])},
                **{"first_mean": np.mean(values[first]), "second_mean": np.mean(values[second])},
                **unpaired_test(values[first], values[second]),
            }


def _verdict(test: Mapping[str, Any], corrected: float) -> str:
    if min(test["first_subjects"], test["second_subjects"]) < FEWEST_SUBJECTS:
        return TOO_SMALL
    if isnan(corrected) or corrected >= 1 - CONFIDENCE:
        return "not shown to differ"
    return "first is higher" if test["difference"] > 0 else "first is lower"


def _p(value: float) -> str:
    return "" if isnan(value) else f"{value:.2g}"


def table(results: Results) -> Table:
    """Each pair of groups, for each recipe and protocol of the leaderboard."""
    every, records, panels = results.runs["leaderboard"], [], []
    for factor, groups in groupings(every).items():
        for protocol in dict.fromkeys(run.condition["protocol"] for run in every):
            runs = [run for run in every if run.condition["protocol"] == protocol]
            measure, rows = MEASURES[metric := fitting_metric(runs)], []
            tests = list(_comparisons(runs, groups, metric))
            for test, p in zip(tests, holm([test["p"] for test in tests]), strict=True):
                judged = {"p": _p(test["p"]), "p_holm": _p(p), "verdict": _verdict(test, p)}
                records.append({"factor": factor, "protocol": protocol} | test | judged)
                sides = (f"{test[n]} (n = {test[f'{n}_subjects']})" for n in ("first", "second"))
                figures = (test[key] for key in ("first_mean", "second_mean", "difference"))
                rows.append(
                    [
                        *(test["recipe"], *sides, judged["verdict"]),
                        *(number(figure, measure.digits) for figure in figures),
                        *(span(test["low"], test["high"], measure.digits - 1), _p(p) or BLANK),
                    ]
                )
            header = ["Recipe", "First", "Second", "Verdict", "First's mean", "Second's mean"]
            header += ["Difference", INTERVAL, "p"]
            if rows:
                caption = f"{measure.label} by {factor}, on {protocol}"
                panels.append(Panel(caption, header, rows, labels=4))
    if not records:
        raise UnsupportedError("the subjects are not in two or more groups", kind=NOT_APPLICABLE)
    return Table(pd.DataFrame(records), panels, [NOTE])


TABLES = {"groups": Titled("Groups of subjects", table, reads=("leaderboard",))}
