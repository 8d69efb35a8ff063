"""Nothing that learns sees a test row."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from cohorts import PARAMS, arm, cohort, task

from myobench.config.protocols import Splits, Windows
from myobench.evaluation import compare as comparing
from myobench.evaluation.compare import compare
from myobench.evaluation.runs import Omission
from myobench.evaluation.sweep import sweep
from myobench.evaluation.task import Shards
from myobench.experiments.recommendation_runner import design

SCALED = PARAMS.recipes["thesis_scaled"]
RECIPES = {
    "sbmlr": SCALED.but(selection="sbmlr"),
    "relieff": SCALED.but(selection="relieff", scaling="minmax"),
    "tuned": SCALED.but(tune={"C": [0.001, 1], "pca.n_components": [1, 3]}),
    "recommended": PARAMS.recipes["recommended"],
}


def with_other_test_rows(dataset):
    changed = dataset.copy(deep=True)
    random = np.random.default_rng(1)
    for start in changed["start"].values[changed["repetition"].values > 2]:
        changed["emg"].values[start : start + 400] = random.normal(
            3, 50, (400, dataset.sizes["channel"])
        )
    return changed


@pytest.mark.parametrize("subjects", ["own", "others", "pooled"])
@pytest.mark.parametrize("name", RECIPES)
def test_changing_test_rows_changes_nothing_fitted(monkeypatch, name, subjects):
    fitted, train = [], comparing.train_recipe
    monkeypatch.setattr(
        comparing, "train_recipe", lambda *given: fitted.append(train(*given)) or fitted[-1]
    )
    one = arm(RECIPES[name], splits=Splits(subjects=subjects))

    def learnt(dataset):
        fitted.clear()
        accuracy = [run.accuracy for run in compare(task(dataset, one), [one])]
        return [pickle.dumps(model) for model in fitted], accuracy

    dataset = cohort()
    (models, accuracy), (same, lower) = learnt(dataset), learnt(with_other_test_rows(dataset))
    assert models == same != []
    assert min(accuracy) > max(lower)
    dataset["emg"].values[:400] *= 3  # a training repetition, to show that the check can fail
    assert learnt(dataset)[0] != models


def test_test_rows_steer_no_choice_of_channels():
    one = arm("recommended", condition={"window": 100})
    screening = PARAMS.recipes["hudgins_lda"].model_dump()

    def choices(dataset):
        signals_only = replace(task(dataset, one), features=Shards())
        runs = design(signals_only, [one], screening, exhaustive_up_to=2, search_up_to=3)
        return [(r.condition, r.accuracy) for r in runs if r.condition["stage"] == "validation"]

    dataset = cohort(channels=5)
    assert choices(dataset) == choices(with_other_test_rows(dataset)) != []


def test_shuffled_test_labels_give_the_same_predictions():
    dataset, one = cohort(subjects=["a"]), arm("thesis_scaled")
    movements, tested = dataset["movement"].values.copy(), dataset["repetition"].values > 2
    movements[tested] = np.roll(movements[tested], 2)
    shuffled = dataset.assign_coords(movement=("recording", movements))
    (before,), (after,) = (list(compare(task(each, one), [one])) for each in (dataset, shuffled))
    np.testing.assert_array_equal(before.predicted, after.predicted)
    assert after.accuracy < 20 < 80 < before.accuracy


def test_labels_that_mean_nothing_score_chance_unless_windows_are_shuffled():
    def own_gains(random, movement, channels, samples):
        return random.lognormal(0, 1, channels) * random.normal(size=(samples, channels))

    dataset = cohort(subjects=[f"s{n}" for n in range(30)], repetitions=range(12), signal=own_gains)
    nearest = SCALED.but(classifier={"name": "knn", "n_neighbors": 1}, features=["MAV"], pca=None)

    def accuracy(**more):
        one = arm(nearest, Windows(length=100, step=10), **more)
        return np.mean([run.accuracy for run in compare(task(dataset, one), [one])])

    assert accuracy() == pytest.approx(100 / 3, abs=6)
    assert accuracy(shuffled=True) > 90


@pytest.mark.parametrize("recipe", ["thesis_scaled", "recommended"])
def test_a_set_of_channels_learns_nothing_from_the_others(recipe):
    one = arm(recipe)

    def decisions(dataset):
        runs = sweep(task(dataset, one), [one], exhaustive_up_to=8, search_up_to=8)
        return {(*r.condition.values(),): r.predicted.tolist() for r in runs}

    dataset = cohort(subjects=["a"])
    before = decisions(dataset)
    dataset["emg"].values[:, 2] = dataset["emg"].values[::-1, 2] * 100
    changed = {key[1] for key, after in decisions(dataset).items() if after != before[key]}
    assert {"m2"} <= changed <= {"m2", "m0+m2", "m1+m2", "m0+m1+m2"}


@pytest.mark.parametrize(("repetition", "stops"), [(1, False), (3, True)])
def test_a_copy_stops_the_experiment_only_across_the_split(repetition, stops):
    dataset, one = cohort(subjects=["a"]), arm()
    prints = dataset["fingerprint"].values.copy()
    prints[repetition - 1] = prints[1]
    (outcome,) = compare(task(dataset.assign_coords(fingerprint=("recording", prints)), one), [one])
    assert isinstance(outcome, Omission) == stops
    if stops:
        assert outcome.stops
        assert "up, repetition 2" in outcome.reason and "up, repetition 3" in outcome.reason
