"""Models of continuous targets: trained, saved, streamed and in C."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from export.test_c import build_example
from export.wearers import RATE, bending, emg, joints
from sklearn.linear_model import BayesianRidge

import myobench
from benchmarks.firmware.builds import command as run
from benchmarks.firmware.builds import run_on_host
from benchmarks.firmware.cases import make_case, python_values
from myobench.errors import MyobenchError
from myobench.export.c_literals import table_bytes
from myobench.export.c_source import c_sources, tolerances

pytestmark = pytest.mark.filterwarnings("ignore::myobench.errors.MyobenchWarning")

SIGNAL, TRUTH = bending(8, seed=1)
REGRESSORS = {
    "linear": "linear",
    "ridge": "ridge",
    "rbf": "svm",
    "poly": {"name": "svm", "kernel": "poly", "coef0": 1},
    "linear svm": {"name": "svm", "kernel": "linear"},
    "mlp": {"name": "mlp", "hidden_layer_sizes": [8, 6], "solver": "lbfgs", "max_iter": 50},
    "knn": {"name": "knn", "weights": "distance"},
    "random_forest": {"name": "random_forest", "n_estimators": 10},
    "gradient_boosting": {"name": "gradient_boosting", "max_iter": 30},
    "kernel_forest": {"name": "kernel_forest", "n_centres": 50, "n_trees": 5},
}


def trained(regressor="linear", targets=("angle", "force"), **steps):
    recipe = myobench.Recipe(
        features=["MAV", "WL"], scaling="standard", regressor=regressor, **steps
    )
    return myobench.train(joints(*targets), recipe)


def r2(predicted, name):
    truth = TRUTH[name].to_numpy()[(predicted["time"] * RATE).round().astype(int) - 1]
    return 1 - np.mean((predicted[name] - truth) ** 2) / truth.var()


def assert_c_agrees(model, folder):
    broken = SIGNAL[:3000].copy()
    broken[1200, 0] = np.nan
    stored, captures = model._model, [SIGNAL, broken, 5 * SIGNAL[:600]]
    records, expected = run_on_host(stored, captures, folder), python_values(stored, captures)
    assert np.isclose(records["values"], expected, 0, tolerances(stored), True).all()
    assert np.isnan(expected).any()


@pytest.mark.parametrize("name", REGRESSORS)
def test_each_regressor_is_saved_and_written_as_c(name, gcc, tmp_path):
    trained(REGRESSORS[name]).save(tmp_path / "model.json")
    model = myobench.load_model(tmp_path / "model.json")
    predicted = model.predict(SIGNAL)
    assert list(predicted) == ["time", "angle", "force"]
    assert r2(predicted, "angle") > 0.8 and r2(predicted, "force") > 0.8
    if name == "knn":
        with pytest.raises(MyobenchError, match="regressor 'knn' cannot be written as C"):
            c_sources(model._model)
    else:
        assert_c_agrees(model, tmp_path)


def test_the_recommended_recipe_from_training_to_the_c_example(gcc, command, tmp_path):
    model = myobench.train(joints("angle"), hold_out=True)
    assert (model.targets, model.movements, model.accuracy) == (["angle"], [], None)
    assert model.r2 > 0.9 and "R2 0.9" in repr(model)
    assert_c_agrees(model, tmp_path)
    model.save(tmp_path / "model.json")
    np.savetxt(tmp_path / "knee.csv", SIGNAL, delimiter=",")
    assert command("export", tmp_path / "model.json", "--c", tmp_path / "c")[0] == 0
    example = build_example(tmp_path / "c")
    assert "agree with Python" in run(tmp_path, example)
    printed = command("predict", tmp_path / "model.json", tmp_path / "knee.csv")[1]
    in_c, in_python = (
        pd.read_csv(io.StringIO(t)) for t in (run(tmp_path, example, "knee.csv"), printed)
    )
    pd.testing.assert_frame_equal(in_python, model.predict(SIGNAL), atol=1e-4)
    pd.testing.assert_frame_equal(in_c, in_python, atol=0.5)
    stream = model.stream()
    streamed = [each for chunk in np.array_split(SIGNAL, 171) for each in stream.push(chunk)]
    assert [each.values[0] for each in streamed] == model.predict(SIGNAL)["angle"].tolist()


def test_values_stay_in_the_trained_range_and_out_of_the_dead_band(gcc, tmp_path):
    model = trained(targets=("force",), postprocess={"dead_band": 3, "smoothing": 0.5})
    wild = model.predict(np.concatenate([emg([1, 1, 900, 1]), emg([1, 1, 0, 1], 2)]))["force"]
    assert wild.between(-10, 10).all() and wild.max() > 9.9
    force = model.predict(SIGNAL)["force"]
    assert (force == 0).any() and not force.abs().between(0, 3, inclusive="neither").any()
    assert_c_agrees(model, tmp_path)
    flagged = myobench.train(joints("force"), "hudgins_linear", dead_band=3).predict(SIGNAL)
    assert 0.1 < np.mean(flagged["force"] == 0) < 0.3


def test_a_regressor_of_ones_own_is_pickled_and_saved_with_skops(tmp_path):
    model = trained(BayesianRidge())
    model.save(tmp_path / "own.skops")
    opened = myobench.load_model(tmp_path / "own.skops", trust=True)
    for copy in (opened, pickle.loads(pickle.dumps(model))):
        pd.testing.assert_frame_equal(copy.predict(SIGNAL), model.predict(SIGNAL))
    assert r2(model.predict(SIGNAL), "angle") > 0.8


def test_what_serves_only_classes_is_refused():
    with pytest.raises(MyobenchError, match="the target is continuous"):
        myobench.train(joints("angle"), "hudgins_lda")
    with pytest.raises(MyobenchError, match="gives no speed"):
        trained().predict(SIGNAL, show="speed")


def test_the_recommended_recipe_fits_in_256_kb_for_eight_channels(shared, tmp_path, monkeypatch):
    """Of the flash, the code needs under 20 KB; `test_firmware.py` links the whole."""
    monkeypatch.setenv("MYOBENCH_MIRROR", str(shared / "data"))
    model = make_case("grip_force", "v2", "recommended_regression", tmp_path).model
    assert (len(model.signal.channels), len(model.targets)) == (8, 1)
    assert table_bytes(c_sources(model)["myobench_weights.h"]) < (256 - 20) * 1024


def test_a_file_without_names_may_hold_the_target_or_not(tmp_path):
    signal, values = bending()
    np.savetxt(tmp_path / "knee.csv", np.column_stack([values["angle"], signal]), delimiter=",")
    data = myobench.load(tmp_path, pattern="knee.csv", rate=RATE, target="ch1")
    model = myobench.train(data, "hudgins_linear", channels="ch2+ch3")
    expected = model.predict(SIGNAL[:, :2]).rename(columns={"ch1": "angle"})
    assert r2(expected, "angle") > 0.8
    for given in (SIGNAL, np.column_stack([TRUTH["angle"], SIGNAL])):
        np.testing.assert_array_equal(model.predict(given), expected)
