"""Models with a caller's own estimator or feature: pickled, or saved with skops."""

import pickle
import sys
import types

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import myobench
from myobench.errors import MyobenchError

GAINS = np.array([[3, 1], [1, 3]] * 4)[:, None]
SIGNALS = GAINS * np.random.default_rng(0).normal(size=(8, 1000, 2))
CAPTURE = np.concatenate(SIGNALS[:2])


def peak(windows):
    return np.abs(windows).max(axis=-1)


class Nearest:
    """No scikit-learn estimator: only `fit` and `predict`."""

    def fit(self, X, y):
        self.means = np.array([X[y == code].mean(axis=0) for code in np.unique(y)])

    def predict(self, X):
        return np.square(X[:, None] - self.means).sum(axis=2).argmin(axis=1)


RECIPES = {
    "own feature": {"features": ["MAV", peak], "classifier": "lda"},
    "forest": {"features": "MAV", "classifier": ExtraTreesClassifier(5)},
    "pipeline": {
        "features": [peak],
        "classifier": make_pipeline(StandardScaler(), LogisticRegression()),
        "postprocess": {"reject_below": 0.9, "vote": 3},
    },
    "plain class": {"features": "MAV", "classifier": Nearest},
    "plain object": {"features": "MAV", "classifier": Nearest()},
}


def trained(**recipe):
    data = myobench.from_arrays(SIGNALS, rate=1000, movement=["fist", "open"] * 4)
    return myobench.train(data, myobench.Recipe(**recipe))


@pytest.mark.parametrize("name", RECIPES)
def test_it_decides_alike_after_pickle_and_after_skops(name, tmp_path):
    model = trained(**RECIPES[name])
    model.save(tmp_path / "own.skops")
    expected = model.predict(CAPTURE, "confidence,speed")
    assert {"fist", "open"} <= set(expected["movement"])
    opened = myobench.load_model(tmp_path / "own.skops", trust=True)
    for copy in (pickle.loads(pickle.dumps(model)), opened):
        pd.testing.assert_frame_equal(copy.predict(CAPTURE, "confidence,speed"), expected)
        assert [each.movement for each in copy.stream().push(CAPTURE)] == list(expected["movement"])


def test_an_opened_model_calibrates_and_saves_again(tmp_path):
    trained(**RECIPES["pipeline"]).save(tmp_path / "own.skops")
    opened = myobench.load_model(tmp_path / "own.skops", trust=True)
    opened.calibrate(list(SIGNALS[:2, :, ::-1]), ["fist", "open"]).save(tmp_path / "own.skops")
    swapped = myobench.load_model(tmp_path / "own.skops", trust=True)
    assert swapped.predict(SIGNALS[2, :, ::-1])["movement"].mode()[0] == "fist"


def test_without_trust_nothing_is_imported(tmp_path, monkeypatch, command):
    (tmp_path / "my_features.py").write_text("def top(windows):\n    return windows.max(axis=-1)\n")
    monkeypatch.syspath_prepend(tmp_path)
    trained(features=[__import__("my_features").top], classifier="lda").save(tmp_path / "own")
    del sys.modules["my_features"]
    with pytest.raises(MyobenchError, match=r"my_features\.top.*trust=True") as refused:
        myobench.load_model(tmp_path / "own")
    assert (refused.value.kind, refused.value.option) == ("untrusted", "trust")
    status, _, errors = command("export", tmp_path / "own", "--c", tmp_path / "c")
    assert status == 1 and "load_model(path, trust=True)" in errors
    assert "my_features" not in sys.modules
    monkeypatch.setitem(sys.modules, "my_features", types.ModuleType("my_features"))
    with pytest.raises(MyobenchError, match="needs code that cannot be found"):
        myobench.load_model(tmp_path / "own", trust=True)


def test_what_could_not_be_opened_is_not_written(tmp_path):
    model = trained(features=[lambda windows: windows.std(axis=-1)], classifier="lda")
    with pytest.raises(MyobenchError, match="no lambda"):
        model.save(tmp_path / "own.skops")
    with pytest.raises(MyobenchError, match=r"as own\.skops"):
        model.save(tmp_path / "own.json")
    assert not list(tmp_path.iterdir())
