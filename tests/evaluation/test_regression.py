"""A continuous target: its scores, its control and its sweep. All but one test simulate it."""

import numpy as np
import pandas as pd
import pytest
from cohorts import arm, task
from scipy.stats import pearsonr
from sklearn import metrics
from sklearn.utils.estimator_checks import check_estimator
from studies import ROOT

import myobench
from myobench.config.protocols import Windows
from myobench.datasets.capture import UNLABELLED, CutCapture, Segment
from myobench.datasets.ragged import assemble
from myobench.evaluation.compare import compare
from myobench.evaluation.folds import own_folds
from myobench.evaluation.runs import Run, load_outcomes, save_outcomes
from myobench.evaluation.subsets import plain_decisions, shared_decisions
from myobench.evaluation.sweep import every_subset
from myobench.evaluation.targets import Continuous
from myobench.evaluation.time_shift import time_shift
from myobench.evaluation.window_table import window_table
from myobench.experiments.regression_runner import chosen
from myobench.models.kernel_forest import KernelForest
from myobench.readers.content import Capture, Channel

SHARED = ROOT.parent / "shared"
WINDOWS = Windows(length=40, step=10, through="captures")
TIME = np.arange(600) / 20


def wander(random, count, smooth=20):
    values = np.convolve(random.normal(size=count + smooth - 1), np.hanning(smooth), "valid")
    return values / values.std()


def squeezes(gap=slice(0)):
    """The force sets the strength of the first of three channels."""
    random = np.random.default_rng(0)
    force = wander(random, 6000, smooth=300)
    emg = random.normal(size=(6000, 3))
    emg[:, 0] *= np.exp(force / 3)
    force[gap] = np.nan
    content = Capture(
        emg, ("a", "b", "c"), 200, others=(Channel("grip", "force", "N", 200, force),)
    )
    capture = CutCapture("one", "s", "1", content, (Segment(UNLABELLED, 1, 0, 6000),))
    return assemble([capture], content.channels, 200, target=["grip"])


def run_of(truth, predicted):
    return Run("s", {}, (), truth[:, None], predicted[:, None], np.arange(len(truth)))


def test_scores_are_scikit_learns():
    random = np.random.default_rng(0)
    truth = random.normal(size=(50, 2)) * [1, 30]
    predicted = truth + random.normal(size=(50, 2))
    target = Continuous(("a", "b"), ("", "")).trained_on(truth[:10])
    expected = {
        "r2": metrics.r2_score(truth, predicted),
        "rmse": metrics.root_mean_squared_error(truth, predicted),
        "mae": metrics.mean_absolute_error(truth, predicted),
        "correlation": pearsonr(truth, predicted).statistic.mean(),
    }
    assert {key: target.score(truth, predicted, key) for key in expected} == pytest.approx(expected)
    always = np.tile(truth[:10].mean(axis=0), (50, 1))
    assert target.chance(truth) == pytest.approx(metrics.r2_score(truth, always))


def test_a_capture_without_repetitions_splits_by_time_and_skips_the_targets_gaps(tmp_path):
    linear = arm("hudgins_linear", WINDOWS)
    (run,) = compare(task(squeezes(gap=slice(4000, 4500)), linear), [linear])
    assert run.frame["start"].min() == 3000
    assert not run.frame["time"].between(20.001, 22.5).any()
    assert run.score() > 0.5 > 0 > run.chance()
    save_outcomes([run], tmp_path / "run.nc")
    (stored,) = load_outcomes([tmp_path / "run.nc"])
    assert stored.target == run.target
    assert stored.scores == pytest.approx(run.scores, rel=1e-5)


def test_a_lead_takes_the_target_later():
    signal = squeezes()
    table = window_table(signal, WINDOWS, ["MAV"]).ahead(30).with_truth()
    np.testing.assert_array_equal(table.truth, signal["target"][table["start"] + 39 + 30])
    assert table["start"].max() == 6000 - 40 - 30


def test_the_sweeps_least_squares_are_scikit_learns():
    linear = arm("hudgins_linear", WINDOWS)
    (fold,) = own_folds(window_table(squeezes(), WINDOWS, linear.recipe), linear, 0)
    subsets = every_subset(3)
    shared = shared_decisions(linear.recipe, fold.train, fold.test, subsets)
    for subset, values in zip(subsets, shared, strict=True):
        expected = plain_decisions(linear.recipe, fold.train, fold.test, subset, 0)
        np.testing.assert_allclose(values, expected, atol=1e-8)


def test_the_peer_chooses_without_the_test_rows():
    linear, signal = arm("hudgins_linear", WINDOWS), squeezes()
    models = {name: {"regressor": name} for name in ("linear", "knn")}
    spoilt = signal.copy(deep=True)
    spoilt["target"][3000:] *= -1
    (one,), (other,) = (
        chosen(task(each, linear), [linear], "peer", [["ZC"], ["LOGLEVEL"]], models)
        for each in (signal, spoilt)
    )
    assert one.details["features"] == "LOGLEVEL"
    np.testing.assert_array_equal(one.predicted, other.predicted)


@pytest.mark.parametrize(
    "shape", [TIME / 10, np.sin(2 * np.pi * TIME), np.sin(2 * np.pi * TIME / 1.37)]
)
def test_a_shared_drift_or_rhythm_does_not_pass_the_control(shape):
    for seed in range(10):
        run = run_of(shape, shape + 0.2 * np.random.default_rng(seed).normal(size=len(TIME)))
        assert not time_shift([run]).passed


def test_the_control_passes_a_followed_target_and_seldom_an_unrelated_one():
    random = np.random.default_rng(0)
    pairs = [(wander(random, 600), wander(random, 600)) for _ in range(100)]
    assert all(time_shift([run_of(one, one + 0.7 * other)]).passed for one, other in pairs[:10])
    assert sum(time_shift([run_of(*pair)]).passed for pair in pairs) <= 2


def test_the_kernel_forest_is_an_estimator_that_ignores_units_and_keeps_its_range():
    check_estimator(KernelForest(n_trees=3), on_skip=None)
    random = np.random.default_rng(0)
    rows = random.normal(size=(600, 20))
    truth = np.sin(2 * rows[:, 0]) + rows[:, 1]
    model = KernelForest(forest_weight=0).fit(rows[:400], truth[:400])
    unlearnt = KernelForest(forest_weight=0, refits=0).fit(rows[:400], truth[:400])
    assert model.score(rows[400:], truth[400:]) > unlearnt.score(rows[400:], truth[400:]) + 0.05
    scaled = KernelForest(forest_weight=0).fit(1e-4 * rows[:400], 90 * truth[:400])
    np.testing.assert_allclose(scaled.predict(1e-4 * rows) / 90, model.predict(rows), atol=1e-4)
    assert np.abs(model.predict(50 * rows)).max() <= np.abs(truth[:400]).max()


@pytest.mark.skipif(not SHARED.exists(), reason="the shared data are not beside the project")
@pytest.mark.filterwarnings("ignore::myobench.MyobenchWarning")
@pytest.mark.parametrize("protocol", ["grip_force", "knee_angle", "glove"])
def test_hudgins_linear_agrees_with_the_reference(protocol):
    expected = pd.read_csv(SHARED / "reference/expected_regression.csv")
    expected = expected[expected["protocol"] == protocol].set_index("subject").drop("mean")
    result = myobench.evaluate(myobench.load(protocol), "hudgins_linear")
    scores = result.table.set_index("subject").loc[expected.index]
    np.testing.assert_allclose(scores["r2"], expected["r2"], atol=0.001)
    np.testing.assert_allclose(scores["rmse"], expected["rmse"], rtol=0.001)
    windows = result.predictions["subject"].to_series().value_counts()
    assert windows[expected.index].tolist() == expected["test_windows"].tolist()
