"""The library, driven by params.yaml, against an independent implementation on real recordings."""

from functools import cache

import pandas as pd
import pytest
from cohorts import PARAMS

from myobench.datasets.ingest import ingest
from myobench.evaluation.compare import compare
from myobench.evaluation.task import Shards, Task
from myobench.experiments.common.design import Study
from myobench.features.windowing import window_features
from myobench.signal.filtering import filter_dataset

# The least that `recommended` must score: above the best LibEMG feature group tried.
MUST_REACH = {
    "sapsanis_trial": 97.5,
    "sapsanis_250ms": 89.5,
    "biopatrec": 97.0,
    "lower_limb": 91.0,
    "myo": 98.5,
    "myo_new_user": 67.5,
}


@pytest.fixture(scope="module")
def expected(shared):
    figures = pd.read_csv(shared / "reference/expected_accuracy.csv")
    return figures.set_index(["protocol", "recipe", "subject"]).sort_index()


@pytest.fixture(scope="module")
def score(shared, expected):
    @cache
    def recordings(name, subjects):
        return ingest(PARAMS.datasets[name].source, shared / "data" / name, subjects)

    computed = {}  # protocols that differ in their splits alone share their features

    def scored(protocol, recipe):
        """Each subject's accuracy and window count."""
        name = PARAMS.protocols[protocol].dataset
        arm = Study(PARAMS, name).protocol_arm(protocol, recipe)
        subjects = tuple(expected.loc[protocol, "hudgins_lda"].index.drop("mean"))
        chain, mains = PARAMS.chain(name, arm.recipe.filters), PARAMS.datasets[name].mains
        key = repr((name, subjects, chain, arm.windows, arm.recipe.features))
        if key not in computed:
            filtered = filter_dataset(recordings(name, subjects), chain, mains)
            computed[key] = window_features(filtered, arm.windows, arm.recipe.features)
        task = Task(subjects, PARAMS.seed, Shards([computed[key]]))
        runs = pd.DataFrame((run.subject, run.accuracy) for run in compare(task, [arm]))
        return runs.groupby(0)[1].mean(), {s: len(task.rows(s)) for s in subjects}

    return scored


@pytest.mark.parametrize("recipe", ["thesis", "thesis_no_pca", "thesis_scaled"])
def test_validation(score, expected, recipe):
    accuracies, _ = score(PARAMS.experiments.validation.protocol, recipe)
    mean = expected.loc[("validation", recipe, "mean"), "accuracy"]
    assert accuracies.mean() == pytest.approx(mean, abs=0.1)


@pytest.mark.parametrize("protocol", MUST_REACH)
def test_baseline_and_window_counts(score, expected, protocol):
    accuracies, windows = score(protocol, "hudgins_lda")
    reference = expected.loc[protocol, "hudgins_lda"]
    assert windows == reference["windows"].drop("mean").to_dict()
    assert accuracies.mean() == pytest.approx(reference.loc["mean", "accuracy"], abs=0.1)


@pytest.mark.parametrize("protocol", MUST_REACH)
def test_recommended_keeps_its_lead(score, protocol):
    assert score(protocol, "recommended")[0].mean() >= MUST_REACH[protocol]


def test_sapsanis_splits_are_the_fixed_ones(shared):
    fixed = pd.read_csv(shared / "reference/sapsanis_splits.csv")["train_repetitions"]
    for protocol in ("sapsanis_trial", "sapsanis_250ms"):
        assert PARAMS.protocols[protocol].splits.train == [line.split() for line in fixed]
