import numpy as np
import pytest
from cohorts import PARAMS, arm, cohort, task

from myobench.errors import MyobenchError
from myobench.evaluation.compare import compare
from myobench.evaluation.runs import Omission, load_outcomes, save_outcomes
from myobench.evaluation.sweep import sweep

SCALED = PARAMS.recipes["thesis_scaled"]


def outcomes(one, dataset=None):
    return list(compare(task(cohort(subjects=["a"]) if dataset is None else dataset, one), [one]))


@pytest.mark.parametrize(
    "classifier",
    [
        "svm",
        "lda",
        "qda",
        "knn",
        "naive_bayes",
        "random_forest",
        "gradient_boosting",
        "sklearn.linear_model:LogisticRegression",
    ],
)
def test_classifiers_by_name_and_by_import_path(classifier):
    (run,) = outcomes(arm(SCALED.but(classifier=classifier)), cohort(subjects=["a"], samples=1500))
    assert run.accuracy > 90


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"classifier": {"name": "svm", "kernal": "rbf"}}, "'kernel'"),
        ({"classifier": {"name": "svm", "C": -1}}, "'C' parameter"),
        ({"tune": {"gama": [1]}}, "'gamma'"),
    ],
)
def test_a_bad_option_stops_the_run(changes, words):
    with pytest.raises(MyobenchError, match=words):
        outcomes(arm(SCALED.but(**changes)))


def test_too_few_rows_for_a_classifier_are_an_omission():
    (outcome,) = outcomes(arm(SCALED.but(classifier={"name": "knn", "n_neighbors": 999})))
    assert isinstance(outcome, Omission) and not outcome.stops


def test_tuning_finds_the_setting_that_works():
    recipe = SCALED.but(
        classifier={"name": "svm", "kernel": "rbf"}, tune={"gamma": [1e4, 0.1, 1e3]}
    )
    assert outcomes(arm(recipe))[0].details["tuned"] == {"classifier__gamma": 0.1}


def test_a_feature_is_left_out_and_thinning_is_recorded():
    (run,) = outcomes(arm(SCALED.but(max_train_rows=20), without=["MAV"]))
    assert (run.details["inputs"], run.details["thinned_to"]) == (9, 20)


@pytest.mark.parametrize("recipe", ["thesis", "thesis_scaled", "hudgins_lda"])
def test_a_dead_channel_scores_chance(recipe):
    dataset, one = cohort(subjects=["a"]), arm(recipe)
    dataset["emg"].values[:, 0] = 0
    runs = sweep(task(dataset, one), [one], exhaustive_up_to=8, search_up_to=8)
    scores = {r.condition["channels"]: r.accuracy for r in runs if r.condition["stage"] == "test"}
    assert len(scores) == 7
    assert scores["m0"] == pytest.approx(100 / 3)
    assert scores["m0+m1+m2"] > 80


def test_the_search_finds_the_channels_that_tell():
    def late_channels(random, movement, channels, samples):
        gains = np.ones(channels)
        gains[[7, 9]] += np.arange(2) == movement
        return gains * random.normal(size=(samples, channels))

    one = arm()
    runs = sweep(task(cohort(channels=10, signal=late_channels), one), [one], 8, search_up_to=3)
    sets = {tuple(run.details["channels"]) for run in runs}
    assert len(sets) == 10 + 9 + 8 + 1
    assert all({"m7", "m9"} < set(members) for members in sets if len(members) > 2)


def test_outcomes_survive_storage(tmp_path):
    run, gap = outcomes(arm())[0], Omission("é", {"kernel": "rbf"}, "why", stops=True)
    save_outcomes([run, gap], tmp_path / "both.nc")
    save_outcomes([], tmp_path / "none.nc")
    stored, stored_gap = load_outcomes([tmp_path / "none.nc", tmp_path / "both.nc"])
    assert stored_gap == gap
    np.testing.assert_equal(vars(stored) | {"frame": None}, vars(run) | {"frame": None})
    assert stored.frame.equals(run.frame.drop(columns="fingerprint"))
