"""The saved form of every step decides as scikit-learn's fitted pipeline does."""

from importlib.util import find_spec

import numpy as np
import pytest
from export.trained import params_with, subject, svm

from myobench.config.protocols import Windows
from myobench.errors import MyobenchError
from myobench.evaluation.training import train_recipe
from myobench.evaluation.window_table import stored_table
from myobench.features.windowing import window_features
from myobench.models.catalogue import CLASSIFIERS, TRANSFORMS
from myobench.saved import freezing
from myobench.saved.freezing import check_savable, freeze
from myobench.signal.filtering import filter_dataset

MLP = {"name": "mlp", "solver": "lbfgs", "max_iter": 30}
RECIPES = {
    **{k: {"based_on": "thesis_scaled", "classifier": svm(k)} for k in ("linear", "poly", "rbf")},
    "sigmoid": {"scaling": "minmax", "classifier": svm("sigmoid", coef0=-0.5, C=20)},
    "saturated sigmoid": {"based_on": "thesis", "classifier": svm("sigmoid")},
    "vanishing rbf": {"based_on": "thesis", "classifier": svm("rbf")},
    "tuned": {"scaling": "standard", "classifier": svm("rbf"), "tune": {"gamma": [0.01, 0.1]}},
    "relieff": {"selection": "relieff", "features": ["TDAR"]},
    "sbmlr": {"selection": "sbmlr", "scaling": "standard"},
    **{
        activation: {
            "scaling": "standard",
            "classifier": MLP | {"activation": activation, "hidden_layer_sizes": [6, 5]},
        }
        for activation in ("relu", "logistic", "identity")
    },
    **{name: {"based_on": name} for name in ("hudgins_lda", "quinayas", "quinayas_centroid")},
    **{name: {"based_on": name} for name in ("martinez", "recommended", "only_discriminant")},
    **{name: {"based_on": name} for name in ("belalcazar_dwt", "belalcazar_wp_td")},
    **{
        name: {"scaling": "standard", "classifier": name}
        for name in ("qda", "pnn", "artmap", "knn", "naive_bayes")
    },
    "weighted knn": {"classifier": {"name": "knn", "weights": "distance", "p": 1}},
    "random_forest": {"classifier": {"name": "random_forest", "n_estimators": 9}},
    "gradient_boosting": {"classifier": {"name": "gradient_boosting", "max_iter": 5}},
    "import path": {"classifier": "sklearn.naive_bayes.GaussianNB"},
    "hard denoising": {
        "features": ["RAW"],
        "transforms": [
            {"name": "denoise", "mode": "hard", "noise": "window", "strength": 0.3},
            {"name": "scale_channels", "per_channel": False},
            "peak_scaled_features",
        ],
    },
    "luna": {
        "based_on": "luna",
        "classifier": {"name": "cnn", "epochs": 4, "filters": [8, 4], "learning_rate": 0.01},
    },
}


def sides(recipe, params, movements=None):
    filtered = filter_dataset(subject().recordings, params.chain("demo", recipe.filters), 60)
    windows = Windows(length=100, step=100)
    rows = stored_table(window_features(filtered, windows, recipe.features), "sim1")
    rows = rows.take(np.isin(rows.labels, movements)) if movements else rows
    return rows.take(rows.repetition <= 2), rows.take(rows.repetition > 2)


@pytest.mark.parametrize("movements", [None, (2, 5)], ids=["seven classes", "two classes"])
@pytest.mark.parametrize("name", RECIPES)
def test_saved_steps_equal_the_fitted_pipeline(name, movements):
    if name == "luna" and not find_spec("torch"):
        pytest.skip("PyTorch is not installed")
    params = params_with(**RECIPES[name])
    recipe = params.recipes["own"]
    check_savable(recipe, "own")
    train, test = sides(recipe, params, movements)
    pipeline = train_recipe(recipe, train, seed=1)
    steps, classifier = freeze(recipe, pipeline)
    rows = test.values.astype(float)
    for step in steps:
        rows = type(step).model_validate(step.model_dump(mode="json"))(rows)
    if steps:
        expected = pipeline[:-1].transform(test.values)
        np.testing.assert_allclose(rows, expected, atol=1e-4 * np.abs(expected).max(axis=0).min())
    classifier = type(classifier).model_validate(classifier.model_dump(mode="json"))
    decided = pipeline.classes_[classifier.scores(rows).argmax(axis=1)]
    np.testing.assert_array_equal(decided, pipeline.predict(test.values))
    if classifier.HAS_PROBABILITIES:
        expected = pipeline.predict_proba(test.values)
        np.testing.assert_allclose(classifier.probabilities(rows), expected, atol=1e-4)
    else:
        name = freezing.built_in_name(recipe.classifier, CLASSIFIERS)
        assert name in freezing.WITHOUT_PROBABILITIES


# `as_windows` only shapes the input of a user's own network, which no model file can hold.
@pytest.mark.parametrize("name", [*CLASSIFIERS, *sorted(TRANSFORMS.keys() - {"as_windows"})])
def test_every_named_step_can_be_saved(name):
    changes = {"classifier": name} if name in CLASSIFIERS else {"transforms": [name]}
    assert check_savable(params_with(**changes).recipes["own"], "own") is None


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"classifier": "mine:Tree"}, "classifier 'mine:Tree'"),
        ({"selection": "mine:Best"}, "selection 'mine:Best'"),
        ({"transforms": ["mine:Warp"]}, "transform 'mine:Warp'"),
        ({"features": ["MAV", "mine:size"]}, "feature 'mine:size'"),
        (
            {"transforms": [{"name": "peak_scaled_features", "features": ["mine:size"]}]},
            "feature 'mine:size'",
        ),
        ({"classifier": {"name": "knn", "metric": "cosine"}}, "'knn' with metric: cosine"),
        ({"classifier": "knn", "tune": {"metric": ["minkowski", "cosine"]}}, "metric: cosine"),
        ({"classifier": svm("rbf", break_ties=True)}, "'svm' with break_ties"),
        ({"classifier": "svm", "postprocess": {"reject_below": 0.5}}, "reject_below.*'svm'"),
    ],
)
def test_other_steps_are_refused_by_name(changes, named):
    with pytest.raises(MyobenchError, match=named):
        check_savable(params_with(**changes).recipes["own"], "recipes.own")
