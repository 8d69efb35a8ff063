"""The guard, the memory, the filter, other sensors and the speed: saved, streamed and in C."""

import json

import numpy as np
import pandas as pd
import pytest
from export.wearers import PATTERNS, RATE, STRANGE, emg, gait, gestures, session, walking
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import myobench
from benchmarks.firmware.builds import run_on_host
from benchmarks.firmware.cases import decisions_of, python_decisions, python_values
from myobench.config.recipes import Recipe
from myobench.errors import MyobenchError
from myobench.evaluation.training import train_recipe
from myobench.export.c_source import tolerances
from myobench.saved.fitting import fitted_model
from myobench.saved.training_signal import background_rows, kept_background, training_table

TYPING = [6, 4, 1, 2.5]  # near a fist
ALL_STEPS = {"filter": {"weight": 0.5}, "reject_below": 0.8, "guard": {"wait": 2}, "vote": 3}


def trained(name):
    if name == "guarded":
        return myobench.train(gestures(), "guarded")
    if name == "background":
        return myobench.train(gestures(), "guarded", background=emg(TYPING, 8))
    if name == "guard after an SVM":
        steps = {"classifier": "svm", "scaling": "standard", "pca": 0.99}
        recipe = myobench.Recipe(based_on="hudgins_lda", postprocess={"guard": True}, **steps)
        return myobench.train(gestures(), recipe)
    if name == "every step":
        recipe = myobench.Recipe(based_on="locomotion", postprocess=ALL_STEPS)
        return myobench.train(gestures(), recipe)
    if name == "filtered sensors":
        sensors = {"lowpass": {"hz": 20, "order": 2}, "features": ["MOTION", "LOGCOV", "WL"]}
        return myobench.train(gait(), myobench.Recipe(based_on="recommended", sensors=sensors))
    return myobench.train(gait(), "locomotion", inputs=name)


@pytest.fixture(
    scope="module",
    params=[
        *("guarded", "background", "guard after an SVM", "every step"),
        *("emg,motion", "motion", "filtered sensors"),
    ],
)
def case(request):
    model = trained(request.param)
    if "fist" in model.movements:
        return model, np.concatenate([session(), emg(TYPING, 2, 9)])
    values = walking(seed=1)[0].to_numpy()[:9000, -len(model.channels) :].copy()
    values[4000, -1] = np.nan
    return model, values


def test_a_saved_model_streams_what_it_predicts_whatever_the_chunks(case, tmp_path):
    model, values = case
    model.save(tmp_path / "model.json")
    assert json.loads((tmp_path / "model.json").read_text())["format_version"] == 3
    stream = myobench.load_model(tmp_path / "model.json").stream()
    chunks = np.split(values, np.sort(np.random.default_rng(0).integers(len(values), size=150)))
    streamed = [decision for chunk in chunks for decision in stream.push(chunk)]
    assert streamed == model.stream().push(values)
    assert [each.movement for each in streamed] == model.predict(values)["movement"].tolist()
    assert len({each.movement for each in streamed} - {""}) > 1


def test_c_decides_as_python(case, gcc, tmp_path):
    model, captures = case[0]._model, [case[1], case[1][700:3000]]
    records = run_on_host(model, captures, tmp_path)
    np.testing.assert_array_equal(decisions_of(records), python_decisions(model, captures))
    near = np.isclose(records["values"], python_values(model, captures), 0, tolerances(model), True)
    assert near.all()


def test_the_kept_signal_gives_the_same_model_again(case):
    model, values = case[0]._model, case[1]
    recipe, table = Recipe(**model.training.recipe), training_table(model, model.training)
    background = background_rows(model, kept_background(model.training))
    pipeline = train_recipe(recipe, table, model.training.seed)
    again = fitted_model(recipe, pipeline, table, dict(model), background=background)
    same = python_decisions(again, [values]) == python_decisions(model, [values])
    assert same.all(axis=1).mean() > 0.99


def moving(model, values):
    return np.mean(~model.predict(values)["movement"].isin(["", "rest"]))


def test_the_guard_rejects_strange_signal_and_keeps_meant_movement():
    plain, guarded = myobench.train(gestures()), trained("guarded")
    assert moving(plain, emg(STRANGE, 3)) > 0.9 and moving(guarded, emg(STRANGE, 3)) < 0.05
    assert moving(guarded, emg(PATTERNS["fist"], 3)) > 0.9
    decisions = guarded.stream().push(emg(STRANGE, 1))
    assert all(each.unfamiliar and each.speed == 0 for each in decisions)


def test_the_guard_follows_a_classifier_of_ones_own():
    steps = {"based_on": "hudgins_lda", "scaling": "standard", "postprocess": {"guard": True}}

    class Own(LinearDiscriminantAnalysis):
        pass

    own, built_in = (
        myobench.train(gestures(), myobench.Recipe(classifier=each, **steps)).predict(session())
        for each in (Own(), "lda")
    )
    pd.testing.assert_frame_equal(own, built_in)


def test_background_from_files_is_that_from_arrays(tmp_path):
    np.savetxt(tmp_path / "typing.csv", emg(TYPING, 8), delimiter=",")
    (tmp_path / "README.md").write_text("A minute at the desk.")
    model, typing = myobench.train(gestures(), "guarded", background=tmp_path), emg(TYPING, 3, 5)
    assert "background (156 windows)" in repr(model)
    pd.testing.assert_frame_equal(
        model.predict(session()), trained("background").predict(session())
    )
    assert moving(model, typing) < 0.05 and moving(model, emg(PATTERNS["fist"], 3)) > 0.85


@pytest.mark.parametrize(
    ("recipe", "background", "message"),
    [
        ("recommended", emg(TYPING), "recipe recommended has none"),
        ("guarded", emg(TYPING)[:, :3], "background: it has 3 channels"),
        ("guarded", [emg(TYPING, 0.1)], "no capture fills a window"),
        ("guarded", "nowhere", "no capture at nowhere"),
    ],
)
def test_background_that_cannot_serve_is_refused(recipe, background, message):
    with pytest.raises(MyobenchError, match=message) as refused:
        myobench.train(gestures(), recipe, background=background)
    assert refused.value.option == "background"


def test_a_file_gives_a_model_its_sensors_by_name(tmp_path, command):
    model, (frame, labels) = trained("emg,motion"), walking(seed=1)
    model.save(tmp_path / "model.json")
    frame[frame.columns[::-1]].to_csv(tmp_path / "walk.csv", index=False)
    decided = model.predict(tmp_path / "walk.csv")
    truth = labels[(decided["time"] * RATE).round().astype(int) - 1]
    assert np.mean(decided["movement"] == truth) > 0.85
    pd.testing.assert_frame_equal(model.predict(frame), decided)
    status, printed, errors = command("predict", tmp_path / "model.json", tmp_path / "walk.csv")
    assert status == 0, errors
    assert [line.split(",")[1] for line in printed.splitlines()[1:]] == decided["movement"].tolist()
    with pytest.raises(MyobenchError, match="also reads acc_y"):
        model.predict(frame.iloc[:, :-1])


@pytest.mark.parametrize("turn", [0, 1])
def test_speed_rises_with_effort_also_after_calibration(turn):
    model, worn = myobench.train(gestures()), {m: np.roll(g, turn) for m, g in PATTERNS.items()}
    if turn:
        model = model.calibrate([emg(gains, 1, 3) for gains in worn.values()], list(worn), ring=4)
    fists = [model.predict(emg(worn["fist"] * e, 2), "speed") for e in (0.6, 0.8, 1, 1.2, 1.6)]
    speeds = [each.query("movement == 'fist'")["speed"].mean() for each in fists]
    assert speeds == sorted(set(speeds)) and speeds[0] < 0.05 and speeds[-1] == 1
    assert not model.predict(emg(worn["rest"]), "speed")["speed"].any()


def test_a_pooled_model_serves_each_subject():
    data, fists = gestures(("a", "b")), [emg(np.roll(PATTERNS["pinch"], n), 2) for n in (0, 2)]
    recipe = myobench.Recipe(based_on="hudgins_lda", classifier="knn")
    right = {
        str(who): [np.mean(model.predict(each)["movement"] == "pinch") > 0.9 for each in fists]
        for who in ("a", "all", ["b", "a"])
        for model in [myobench.train(data, recipe, who, hold_out=[4])]
    }
    assert right == {"a": [True, False], "all": [True, True], "['b', 'a']": [True, True]}
    with pytest.raises(MyobenchError, match="Give subject=: a, b"):
        myobench.train(data)
