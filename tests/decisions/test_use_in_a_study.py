"""The experiment `use` on a study's own captures."""

import numpy as np
import pandas as pd
import pytest
from studies import myobench, simulated, write_params

from myobench.config.protocols import Splits, Windows
from myobench.config.recipes import Recipe
from myobench.datasets.capture import CutCapture, Segment
from myobench.datasets.ragged import assemble
from myobench.evaluation.runs import Omission
from myobench.evaluation.task import Shards, Task
from myobench.experiments import use
from myobench.experiments.common.table import Results
from myobench.experiments.use_protocols import UseProtocol, use_arms, without_and_with_guard
from myobench.experiments.use_runner import in_use
from myobench.experiments.use_trials import Trials
from myobench.readers.content import Capture, Channel

RATE, HOLD = 200, 300
GAINS = {"rest": (1, 1, 1), "close": (9, 2, 2), "open": (2, 9, 2), "point": (9, 2, 9)}
WINDOWS = Windows(length=50, step=10)
RECIPE = Recipe(filters="none", features=["LOGLEVEL"], classifier="lda")


def capture(name, order, seed, background=False):
    random = np.random.default_rng(seed)
    gains = [np.multiply(GAINS.get(each, each), random.lognormal(0, 0.05, 3)) for each in order]
    emg = random.normal(size=(HOLD * len(order), 3)) * np.repeat(gains, HOLD, axis=0)
    segments = [
        Segment(each, order[: i + 1].count(each), HOLD * i, HOLD * (i + 1))
        for i, each in enumerate([] if background else order)
    ]
    tilt = Channel("acc", "motion", "g", RATE, random.normal(size=len(emg)))
    content = Capture(emg, ("a", "b", "c"), RATE, others=(tilt,))
    return CutCapture(name, "ann", "1", content, tuple(segments), background=background)


@pytest.fixture(scope="module")
def task():
    chores = [(5, 1, 1), (4, 4, 1), (1, 4, 1)] * 4
    captures = [capture("cued", [*GAINS] * 6, 0), capture("chores", chores, 1, background=True)]
    signal = assemble(captures, ["a", "b", "c"], RATE, inputs=["emg", "motion"])
    return Task(["ann"], 0, signals={"none": Shards([signal])})


def outcomes(task, recipe=RECIPE, **keys):
    protocol = UseProtocol(dataset="captures", **{"windows": WINDOWS} | keys)
    arms = use_arms("p", protocol, without_and_with_guard("mine", recipe, {}))
    return list(in_use(task, arms, protocol.model_dump(), "rest", None, [0.3]))


def results(runs):
    return Results({"use": runs}, {"use": {"protocols": {}}}, [], [], RATE, 300)


def scores(task, recipe=RECIPE, **keys):
    return use.table(results(outcomes(task, recipe, **keys))).tidy.set_index("recipe")


@pytest.mark.parametrize("classifier", ["lda", "svm", "knn", "random_forest"])
def test_the_guard_stops_left_out_movements_after_any_classifier(task, classifier):
    made = scores(task, RECIPE.but(classifier=classifier), kind="untrained")
    assert made["moving"]["mine"] > 60
    assert made["moving"]["mine+guard"] < 2
    assert made["kept"]["mine+guard"] > 90


def test_each_movement_is_left_out_once_and_never_trains_then(task):
    protocol = UseProtocol(dataset="captures", kind="untrained", windows=WINDOWS)
    (arm,) = use_arms("p", protocol, [("mine", RECIPE)])
    trials = list(Trials(task, arm, protocol, "rest").of("ann"))
    left_out = [set(trial.tests["untrained"]["movement"]) for trial in trials]
    assert left_out == [{"close"}, {"open"}, {"point"}]
    for trial, names in zip(trials, left_out, strict=True):
        assert set(trial.fold.train["movement"]) == set(GAINS) - names


def test_background_that_teaches_the_guard_is_not_the_background_that_tests_it(task):
    protocol = UseProtocol(dataset="captures", kind="idle", windows=WINDOWS, learns_background=True)
    (trial,) = Trials(task, *use_arms("p", protocol, [("mine", RECIPE)]), protocol, "rest").of(
        "ann"
    )
    assert trial.tests["idle"].offset.min() == 6 * HOLD
    assert len(trial.background) == (6 * HOLD - 50) // 10 + 1
    made = scores(task, kind="idle", learns_background=True)["false_per_minute"]
    assert made["mine+guard"] < made["mine"] / 4


def test_a_continuous_capture_is_scored_from_after_its_training_windows(task):
    keys = {"kind": "continuous", "windows": WINDOWS.through_captures(), "steady_training": True}
    run = outcomes(task, **keys)[0]
    assert run.frame["offset"].tolist() == list(range(12 * HOLD, 24 * HOLD - 49, 10))
    made = scores(task, **keys).loc["mine"]
    assert made["missed"] == 0
    assert 50 <= made["delay_ms"] <= 300


def test_the_curve_trades_kept_for_moving_and_passes_through_the_tables_point(task):
    runs = results(outcomes(task, kind="untrained"))
    curve = use.curve(runs).tidy.set_index("lose")
    assert curve["chosen"].to_dict() == {0.02: True, 0.3: False}
    assert curve["kept"][0.3] < curve["kept"][0.02] == use.table(runs).tidy["kept"][1]


def test_other_sensors_are_scored_alone_and_with_the_emg(task):
    inputs = {"emg": ["emg"], "motion": ["motion"], "both": ["emg", "motion"]}
    kept = scores(task, kind="untrained", inputs=inputs).loc["mine"].set_index("inputs")["kept"]
    assert kept["motion"] < 60 < 95 < min(kept["emg"], kept["both"])


def test_a_movement_that_is_not_there_is_named(task):
    (first, _) = outcomes(task, kind="untrained", left_out=[["clos"]])
    assert isinstance(first, Omission)
    assert "no movement 'clos'" in first.reason


def test_a_use_protocol_needs_a_step_and_its_own_subject():
    with pytest.raises(ValueError, match="`step`"):
        UseProtocol(dataset="d", kind="idle", windows=Windows(length=50))
    with pytest.raises(ValueError, match="`subjects`"):
        UseProtocol(dataset="d", kind="idle", windows=WINDOWS, splits=Splits(subjects="others"))


@pytest.mark.workflow
def test_a_study_scores_its_advised_design_without_and_with_the_guard(tmp_path):
    dataset = simulated(["recommendation", "use"], subjects=1, seconds=1, rest="RR")
    advice = {"recipe": "hudgins_lda", "windows_ms": [120]}
    params = {"datasets": {"simulated": dataset}, "experiments": {"recommendation": advice}}
    myobench(tmp_path, "init", ".")
    myobench(write_params(tmp_path, params), "run", "results/simulated/tables/use.csv")
    tables = tmp_path / "results/simulated/tables"
    made = pd.read_csv(tables / "use.csv").set_index("recipe")["moving"]
    assert made["hudgins_lda+guard"] < made["hudgins_lda"]
    assert "with windows of 120 ms" in (tables / "use.md").read_text(encoding="utf-8")
