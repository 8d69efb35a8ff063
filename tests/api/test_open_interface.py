"""Windows, features, folds and predictions, as a user's own code gets them. All is simulated."""

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, cross_val_predict, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVR

import myobench

pytestmark = pytest.mark.filterwarnings("ignore::myobench.MyobenchWarning")
GAINS = {"fist": [1.15, 1], "open": [1, 1.15], "rest": [1, 1]}


@pytest.fixture(scope="module")
def data():
    random = np.random.default_rng(0)
    keys = [
        (subject, posture, movement, repetition)
        for subject in ("a", "b", "c")
        for posture in ("down", "up")
        for movement in GAINS
        for repetition in range(1, 5)
    ]
    subject, posture, movement, repetition = map(list, zip(*keys, strict=True))
    signals = [random.normal(0, GAINS[name], (700, 2)) for name in movement]
    labels = {"subject": subject, "posture": posture, "repetition": repetition}
    return myobench.from_arrays(signals, rate=1000, movement=movement, segment=False, **labels)


@pytest.fixture(scope="module")
def angles():
    random = np.random.default_rng(0)
    wander = np.apply_along_axis(
        np.convolve, 0, random.normal(size=(21_000, 2)), np.hanning(1001), "valid"
    )
    wander /= wander.std(axis=0)
    emg = np.exp(wander / 2) * random.normal(size=wander.shape)
    target = {"knee": 30 * wander[:, 0], "hip": 10 * wander[:, 1]}
    return myobench.from_arrays([emg], rate=1000, target=[np.column_stack([*target.values()])])


def test_windows_hold_the_samples_that_their_labels_name(data):
    windows = data.select(subject="b").windows(window_ms=100, step_ms=100, filters=None)
    assert windows.dims == ("window", "channel", "sample")
    one = windows.isel(window=45)
    labels = {key: one[key].item() for key in ("subject", "posture", "movement", "repetition")}
    end = round(1000 * one["time"].item())
    recorded = data.select(**labels).recordings["emg"].values[end - 100 : end]
    np.testing.assert_allclose(one.values.T, recorded, rtol=1e-6)


def test_features_are_those_of_the_windows(data):
    features, windows = data.features(["MAV"]), data.windows()
    assert features["channel"].values.tolist() == data.channels
    np.testing.assert_allclose(features, np.abs(windows).mean("sample"), rtol=1e-5)
    with pytest.raises(myobench.MyobenchError, match="Did you mean 'recommended'"):
        data.features("recomended")


@pytest.mark.parametrize(
    "splits",
    [
        None,
        {"by": "posture", "kind": "leave_one_out"},
        {"subjects": "others"},
        {"subjects": "others", "subject_folds": 2},
        {"by": "subject", "kind": "leave_one_out"},
    ],
)
def test_scikit_learn_gets_the_folds_of_evaluate(data, splits):
    X, cv = data.features("hudgins_lda"), data.splitter(splits)
    scores = cross_val_score(LinearDiscriminantAnalysis(), X, X["movement"], cv=cv)
    ours = myobench.evaluate(data, "hudgins_lda", splits=splits).table.set_index("subject")
    theirs = cv.folds.assign(score=100 * scores).groupby("subject")["score"].mean()
    np.testing.assert_allclose(theirs, ours["accuracy"])


def test_a_grid_search_takes_the_splitter_and_some_of_the_rows(data):
    X, cv = data.features("hudgins_lda"), data.splitter({"kind": "leave_one_out"})
    own = X[X["subject"] == "c"][::-1]
    search = GridSearchCV(KNeighborsClassifier(), {"n_neighbors": [1, 9]}, cv=cv)
    assert search.fit(own, own["movement"]).n_splits_ == 4
    for train, test in cv.split(own):
        assert not set(own["repetition"].values[train]) & set(own["repetition"].values[test])
    with pytest.raises(myobench.MyobenchError, match="same data, window_ms and step_ms"):
        list(cv.split(data.features("hudgins_lda", window_ms=120)))


def test_predictions_are_labelled_and_have_scikit_learns_probabilities(data):
    one, splits = data.select(subject="a"), {"by": "posture", "kind": "leave_one_out"}
    result = myobench.evaluate(one, ["hudgins_lda", "thesis_scaled"], splits=splits)
    found, X = result.predictions, one.features("hudgins_lda")
    expected = cross_val_predict(
        LinearDiscriminantAnalysis(),
        X,
        X["movement"],
        cv=one.splitter(splits),
        method="predict_proba",
    )
    lda = found.isel(decision=found["recipe"] == "hudgins_lda").sortby("window")
    np.testing.assert_allclose(lda["probabilities"].sortby("movement"), expected, atol=1e-5)
    for key in ("subject", "session", "repetition", "time", "posture"):
        np.testing.assert_array_equal(lda[key], X[key])
    assert found["probabilities"][found["recipe"] == "thesis_scaled"].isnull().all()

    counts, recalls = result.confusion("hudgins_lda"), result.by_movement("hudgins_lda")
    assert counts.loc["fist", "open"] == ((lda.truth == "fist") & (lda.predicted == "open")).sum()
    assert recalls["recall"].mean() == pytest.approx(result.table["balanced_accuracy"][0])
    assert result.confusion().loc["hudgins_lda"].equals(counts)
    assert result.plot_confusion().axes[0].get_title("left").endswith("thesis_scaled")


def test_tuning_says_what_it_chose(data):
    tuned = myobench.Recipe(features="MAV", classifier="knn", tune={"n_neighbors": [60, 9]})
    chosen = myobench.evaluate(data, tuned).tuned
    assert chosen["subject"].tolist() == data.subjects
    assert chosen["n_neighbors"].tolist() == [9] * 3  # with 60, every window gets the same vote


def test_scores_after_post_processing_stand_beside_the_plain_ones(data):
    recipes = {
        "plain": "hudgins_lda",
        "voted": myobench.Recipe(based_on="hudgins_lda", postprocess={"vote": 9}),
        "wary": myobench.Recipe(based_on="hudgins_lda", postprocess={"reject_below": 0.9}),
    }
    result = myobench.evaluate(data, recipes)
    means = result.table.groupby("recipe").mean(numeric_only=True)
    assert means["accuracy"].nunique() == 1
    assert means.loc["voted", "accuracy_postprocessed"] > means.loc["voted", "accuracy"]
    found = result.predictions
    unsure = found["probabilities"][found["recipe"] == "wary"].max("movement") < 0.9
    assert means.loc["wary", "rejected"] == pytest.approx(100 * unsure.mean().item())
    assert "After post-processing" in repr(result)


def test_a_network_gets_windows_of_channels_and_samples(data):
    class Loudest:
        def fit(self, X, y):
            assert X.shape[1:] == (2, 250)

        def predict(self, X):
            return X.std(axis=2).argmax(axis=1)

    recipe = myobench.Recipe(features="RAW", transforms="as_windows", classifier=Loudest)
    table = myobench.evaluate(data.select(movement=["fist", "open"]), recipe).table
    assert table["accuracy"].min() > 85


def test_the_learning_curve_ends_at_the_score_of_all_training_repetitions(data):
    curve = myobench.learning_curve(data, "hudgins_lda")
    last = curve.table[curve.table["repetitions"] == 2]
    assert curve.table["repetitions"].max() == 2
    assert (
        last["accuracy"].tolist()
        == myobench.evaluate(data, "hudgins_lda").table["accuracy"].tolist()
    )
    assert curve.plot().axes[0].get_xlabel().startswith("Training repetitions")


def test_any_regressor_follows_several_outputs(angles):
    svr = myobench.Recipe(features="LOGLEVEL", scaling="standard", regressor=SVR(C=100))
    result = myobench.evaluate(angles, {"svr": svr, "linear": "hudgins_linear"})
    assert result.table["r2"].min() > 0.5 > 0 > result.table["chance"].max()
    assert result.predictions["predicted"].dims == ("decision", "output")
    X = angles.features("hudgins_linear")
    y = np.column_stack([X[name] for name in angles.target])
    (expected,) = cross_val_score(LinearRegression(), X, y, cv=angles.splitter())
    assert result.table["r2"][1] == pytest.approx(expected)
    assert result.by_output("linear")["r2"].mean() == pytest.approx(expected)


def test_a_recipe_must_suit_the_target(data, angles):
    with pytest.raises(myobench.MyobenchError, match="recommended_regression"):
        myobench.evaluate(angles, "recommended")
    with pytest.raises(myobench.MyobenchError, match="no continuous target"):
        myobench.evaluate(data, "hudgins_linear")
    with pytest.raises(myobench.MyobenchError, match="Did you mean 'posture'"):
        myobench.evaluate(data, "hudgins_lda", splits={"by": "postur"})
