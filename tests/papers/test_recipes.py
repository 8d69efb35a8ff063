"""The papers' recipes and the settings of their experiments. Signals are made up."""

import numpy as np
import pytest
from cohorts import PARAMS, arm, cohort, task
from studies import simulated

from myobench.config.protocols import Windows
from myobench.errors import MyobenchError, UnsupportedError
from myobench.evaluation.compare import compare
from myobench.experiments.catalogue import DESIGNS
from myobench.experiments.common.design import Study
from myobench.models.catalogue import CLASSIFIERS
from myobench.parameters.loading import validate
from myobench.signal.filter_design import design

PAPERS = [n for n in PARAMS.recipes if n.startswith(("martinez", "belalcazar", "luna", "quinayas"))]


def planned(experiment, settings=None, **dataset):
    given = {"datasets": {"s": simulated(**dataset)}, "experiments": {experiment: settings or {}}}
    return DESIGNS[experiment](Study(validate(given), "s"))


@pytest.mark.parametrize("rate", [100, 200, 980, 1000, 10_000])
def test_every_papers_filters_fit_any_rate(rate):
    for name in PAPERS:
        sections = design(PARAMS.filters[PARAMS.recipes[name].filters], rate, 50)
        assert max(np.abs(np.roots(each[3:])).max() for each in sections) < 1


@pytest.mark.parametrize("name", [name for name in PAPERS if not name.startswith("luna")])
def test_a_recipe_learns_whatever_the_unit(name):
    def signal(scale):
        return lambda random, code, channels, samples: (
            scale * (1 + 4 * np.eye(channels)[code]) * random.normal(size=(samples, channels))
        )

    chosen = arm(name, Windows(length=100, step=20))
    for scale in (1e-4, 1e3):
        (run,) = compare(task(cohort(["a"], signal=signal(scale)), chosen), [chosen])
        assert run.accuracy > 70  # chance is 33


@pytest.mark.parametrize(
    "name", [*sorted(CLASSIFIERS.keys() - {"cnn"}), "sklearn.linear_model:LogisticRegression"]
)
def test_a_classifier_runs_by_its_name_or_import_path(name):
    recipe = PARAMS.recipes["hudgins_lda"].but(
        features=["MAV"], scaling="standard", classifier=name
    )
    chosen = arm(recipe, Windows(length=100, step=10))
    (run,) = compare(task(cohort(["a"]), chosen), [chosen])
    assert run.accuracy > 90


@pytest.mark.parametrize("dataset", ["sapsanis", "lower_limb", "biopatrec", "myo"])
def test_methods_gives_every_recipe_the_same_windows_and_splits(dataset):
    study = Study(PARAMS, dataset)
    arms = [each for part in DESIGNS["methods"](study).parts for each in part.arms]
    for protocol in study.protocols:
        own = [each for each in arms if each.condition["protocol"] == protocol]
        assert sorted(a.condition["recipe"] for a in own) == sorted(
            PARAMS.experiments.methods.recipes
        )
        assert all((a.windows, a.splits) == (own[0].windows, own[0].splits) for a in own)


def test_a_limit_touches_its_own_recipes_and_protocols_and_is_named():
    limits = [
        {"recipes": ["luna"], "train_rows": 50, "options": {"epochs": 2}},
        {"protocols": ["myo"], "train_rows": 10},
    ]
    made = planned("methods", {"recipes": ["luna", "martinez"], "limits": limits})
    luna, martinez = (part.arms[0].recipe for part in made.parts)
    assert (luna.max_train_rows, luna.classifier.options["epochs"]) == (50, 2)
    assert luna.classifier.options["batch_size"] == 32
    assert martinez == PARAMS.recipes["martinez"]
    assert "To save time, luna runs with epochs 2 on default." in made.methods


@pytest.mark.parametrize(
    ("experiment", "settings", "message"),
    [
        ("methods", {"limits": [{"recipes": ["lunna"]}]}, "Did you mean 'luna'"),
        ("methods", {"limits": [{"protocols": ["defualt"]}]}, "Did you mean 'default'"),
        ("wavelet_grid", {"techniques": {"a": "dwtt"}}, "Did you mean 'dwt'"),
        ("wavelet_grid", {"classifiers": {"a": "lda"}}, "change `tune` too"),
        ("network", {"recipes": ["martinez"]}, "'martinez' is not `cnn`"),
        ("spheres", {"recipes": ["martinez"]}, "'martinez' is not `spheres`"),
        ("delays", {"active_seconds": 9}, "less than cycle_seconds"),
        ("generalisation", {"splits": {"a": {"subjects": "pooled"}}}, "`own` or `others`"),
        (
            "transients",
            {"transitions": {"states": ["a", "b"], "allowed": [[1, 1], [1, 1]]}},
            "from sitting to standing",
        ),
    ],
)
def test_a_wrong_setting_is_refused_with_its_remedy(experiment, settings, message):
    with pytest.raises(MyobenchError, match=message):
        planned(experiment, settings)


@pytest.mark.parametrize(("experiment", "key"), [("automaton", "transitions"), ("delays", "rest")])
def test_an_experiment_says_what_the_data_set_lacks(experiment, key):
    with pytest.raises(UnsupportedError, match=f"datasets.s.{key}"):
        planned(experiment)


def test_the_simulated_session_never_stands_among_real_results():
    (part,) = DESIGNS["transients"](Study(PARAMS, "hugadb")).parts
    assert part.runner.endswith(":recorded_transients")
