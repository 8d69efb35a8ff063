"""Tables from runs whose accuracies are set by hand."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from myobench.evaluation.runs import Run
from myobench.experiments import channels, comparisons, kernels, leaderboard, recommendation, splits
from myobench.experiments.common.table import Results
from myobench.report.formats import latex_text, markdown_text, to_csv


def run(subject, accuracy, trial=1, details=None, **condition):
    truth = np.arange(100) % 2
    predicted = np.where(np.arange(100) < accuracy, truth, 1 - truth)
    condition = {"recipe": "r", **condition}
    return Run(
        subject, condition, ("x", "y"), truth, predicted, truth, trial, details=details or {}
    )


def results(settings=None, **runs):
    return Results(runs, settings or {}, ["A", "B"], ["y", "x"], rate=1000, deadline_ms=300)


def sweep(scores):
    """From {(channels, window): (validation, test)}."""
    return [
        run(
            "s",
            accuracy,
            1,
            {"channels": name.split("+")},
            window=window,
            channels=name,
            stage=stage,
        )
        for (name, window), pair in scores.items()
        for stage, accuracy in zip(("validation", "test"), pair, strict=True)
    ]


SWEEP = sweep({("A", 400): (90, 60), ("B", 400): (70, 80), ("A+B", 400): (88, 86)})


def test_the_channel_table_holds_test_scores_and_marks_slow_windows():
    table = channels.table(results(channels=SWEEP))
    assert table.tidy[["channels", "accuracy", "in_time"]].values.tolist() == [
        ["A", 60, False],
        ["B", 80, False],
        ["A+B", 86, False],
    ]
    assert table.panels[0].header[1] == "400 (400 ms)†"
    assert "other subjects" in table.panels[-1].caption


def test_the_honest_pick_ignores_test_scores():
    tidy = channels.best_channels(results(channels=SWEEP)).tidy
    overall = tidy[tidy["electrodes"] == "any"][["picked_on", "channels", "accuracy"]]
    assert overall.values.tolist() == [["training", "A", 60], ["test", "A+B", 86]]


def test_contributions_worked_on_paper():
    # Chance is 50. A adds 10 alone and 6 after B; B adds 30 alone and 26 after A.
    tidy = channels.contributions(results(channels=SWEEP)).tidy
    assert tidy[["alone", "loss_without", "shapley"]].values.tolist() == [[60, 6, 8], [80, 26, 28]]


@pytest.mark.parametrize(
    ("margin", "answer"), [(0, ["A+B", 250, 70]), (2, ["A+B", 100, 71]), (5, ["A", 250, 72])]
)
def test_the_recommendation_is_the_simplest_within_the_margin(margin, answer):
    scores = {("A", 100): (80, 99), ("A", 250): (90, 72), ("A", 290): (89, 98)}
    scores |= {("A+B", 100): (93, 71), ("A+B", 250): (95, 70)}
    settings = {"recommendation": {"margin": margin, "screening": "quick"}}
    table = recommendation.table(results(settings, recommendation=sweep(scores)))
    assert list(table.metrics.values()) == answer
    assert table.tidy["window"][~table.tidy["on_front"]].tolist() == [290]


def test_means_go_over_splits_and_then_over_subjects():
    runs = [
        run("s", 100, 1, protocol="p"),
        run("s", 80, 2, protocol="p"),
        run("t", 60, protocol="p"),
    ]
    assert leaderboard.table(results(leaderboard=runs)).metrics == {"p": {"r": 75}}


def test_the_printed_mean_stands_beside_ours_as_other_subjects():
    table = kernels.table(results(kernels=[run("s", 70, kernel="rbf")]))
    assert table.panels[0].rows[-1] == ["Thesis, other subjects", "88.75"]
    assert table.tidy["printed_mean_other_subjects"].tolist() == [88.75]


def test_confusion_counts_follow_the_names():
    tidy = splits.confusion_matrices(results(splits=[run("s", 99)])).tidy
    counts = tidy.set_index(["true", "predicted"])["count"].to_dict()
    assert counts == {("y", "y"): 49, ("y", "x"): 1, ("x", "y"): 0, ("x", "x"): 50}


@pytest.mark.parametrize(
    ("gains", "verdict"),
    [
        ([9, 11, 10, 12, 8], "better"),
        ([-9, -11, -10, -12, -8], "worse"),
        ([9, -11, 10, -2, 8], "not shown to differ"),
        ([9, 11, 10, 12], "too few subjects"),
    ],
)
def test_verdicts(gains, verdict):
    runs = [run(f"s{n}", 70, kernel="linear") for n in range(len(gains))]
    runs += [run(f"s{n}", 70 + gain, kernel="rbf") for n, gain in enumerate(gains)]
    (row,) = comparisons.table(results(kernels=runs)).tidy.itertuples()
    assert (row.first, row.second, row.verdict) == ("rbf", "linear", verdict)


def test_names_stay_text():
    text = to_csv(pd.DataFrame({"subject": ["=1+1", 'a,"b"', "é"], "change": [-1.234, -0.001, 2]}))
    assert list(csv.reader(io.StringIO(text)))[1:] == [
        ["'=1+1", "-1.23"],
        ['a,"b"', "0.00"],
        ["é", "2.00"],
    ]
    assert markdown_text("<b>|[a](b) _c_ d_e\n*") == r"&lt;b&gt;\|\[a\](b) \_c\_ d_e \*"
    assert latex_text(r"\input{x} 5% a_b") == r"\textbackslash{}input\{x\} 5\% a\_b"
