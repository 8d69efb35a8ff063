"""Calibrating a trained model, on a simulated armband."""

import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from bands import RATE, held, sitting
from captures import write_csv
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.base import clone
from studies import ROOT, edit_params
from studies import myobench as run

import myobench
from myobench.cli import main
from myobench.parameters.loading import load_params


@pytest.fixture(scope="module")
def model():
    signals, names = sitting(1, 3, seconds=2)
    return myobench.train(myobench.from_arrays(signals, RATE, names, ring=True), "recommended")


def accuracy(model, change=lambda signal: signal, **changes):
    tests = zip(*sitting(3, seconds=2, **changes), strict=True)
    return np.mean([(model.predict(change(s))["movement"] == name).mean() for s, name in tests])


@pytest.mark.parametrize("labelled", [False, True])
@pytest.mark.parametrize("turn", [2, -1.5])
def test_a_turn_is_found_and_undone(model, turn, labelled):
    signals, names = sitting(2, turn=turn)
    calibrated = model.calibrate(signals, names if labelled else None)
    assert accuracy(model, turn=turn) < 0.8 and accuracy(calibrated, turn=turn) > 0.97
    assert f"turned by {abs(turn):g} electrodes" in calibrated.found[0]


@pytest.mark.filterwarnings("ignore::myobench.MyobenchWarning")
@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda s: s * (np.arange(8) != 3), "ch4 is dead"),
        (
            lambda s: (
                s + 60 * np.outer(np.random.default_rng(0).normal(size=len(s)), np.arange(8) == 2)
            ),
            "ch3 is noisy",
        ),
        (lambda s: s / 4, "every channel is about 0.2"),
        (lambda s: s[:, [3, 1, 2, 0, 4, 5, 6, 7]], "ch1 and ch4 have changed places"),
    ],
)
def test_a_fault_is_named_and_undone(model, change, said):
    calibrated = model.calibrate([change(signal) for signal in sitting(2)[0]])
    assert said in " ".join(calibrated.found)
    assert accuracy(calibrated, change) > 0.95


def test_rest_alone_says_too_little_and_keeps_the_model(model):
    calibrated = model.calibrate(held("rest", 2, seconds=5))
    assert "too little" in calibrated.found[-1]
    assert calibrated._model.classifier is model._model.classifier


@pytest.fixture
def files(model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model.save("old.json")
    for values, name in zip(*sitting(2, turn=2), strict=True):
        values[:, 7] = 0
        write_csv(tmp_path / f"today/{name}.csv", values.round(3), model.channels)
    return tmp_path


@pytest.mark.parametrize("pattern", [[], ["--pattern", "{movement}.csv"]])
def test_the_command_makes_a_model_like_any_other(files, pattern, capsys):
    before = (files / "old.json").read_bytes()
    assert main(["calibrate", "old.json", "--captures", "today", *pattern, "-o", "new.json"]) == 0
    said = capsys.readouterr().out
    assert "turned by 2" in said and "ch8 is dead" in said
    assert ("with labels" if pattern else "without labels") in said
    assert (files / "old.json").read_bytes() == before
    assert json.loads((files / "new.json").read_text())["format_version"] == 3
    assert set(myobench.load_model("new.json").predict("today/fist.csv")["movement"]) == {"fist"}
    assert main(["export", "new.json", "--c", "c"]) == 0
    build = ["cc", "-std=c99", "c/myobench_model.c", "c/example.c", "-lm", "-o", "example"]
    if shutil.which("cc"):
        subprocess.run(build, check=True)
        subprocess.run([files / "example"], check=True)


@pytest.mark.parametrize(
    ("name", "values", "rate", "said"),
    [
        ("fist", held("fist", 0)[:, :5], None, "fist.csv: it has 5 channels"),
        ("fist", held("fist", 0), 500, "500 Hz, but the model's is 200"),
        ("first", held("fist", 0), None, "no movement 'first'"),
        ("fist", held("fist", 0)[:20], None, "fist.csv is too short"),
    ],
)
def test_an_unsuitable_capture_is_refused(files, capsys, name, values, rate, said):
    write_csv(
        files / f"today/{name}.csv", values, [f"ch{n + 1}" for n in range(values.shape[1])], rate
    )
    words = ["--captures", "today", "--pattern", "{movement}.csv", "-o", "new.json"]
    assert main(["calibrate", "old.json", *words]) == 1
    assert said in capsys.readouterr().err and not (files / "new.json").exists()


def test_a_model_of_version_1_must_be_trained_again(files, capsys):
    old = ROOT / "tests/export/models/format_1.json"
    assert main(["calibrate", str(old), "--captures", "today", "-o", "new.json"]) == 1
    assert "Train it again" in capsys.readouterr().err


def test_predict_tells_when_a_channel_goes_flat_and_returns(files, model, capsys):
    values = held("fist", 5, seconds=6).round(3)
    values[400:800, 2] = 0
    main(["predict", "old.json", str(write_csv(files / "gap.csv", values, model.channels))])
    first, second = capsys.readouterr().err.splitlines()
    assert "ch3" in first and "flat" in first and "ch3" in second


@pytest.mark.workflow
def test_a_study_with_two_sessions_says_what_the_second_costs(tmp_path):
    for day, turn in ((1, 0), (2, 2)):
        for at, (values, name) in enumerate(zip(*sitting(day, 4, turn=turn), strict=True)):
            write_csv(tmp_path / f"emg/day{day}/{name}_{at // 5}.csv", values.round(3))
    pattern = "{session}/{movement}_{repetition}.csv"
    run(tmp_path, "init", "s", "--captures", "emg", "--pattern", pattern, "--rate", RATE, "--ring")
    assert "wear" in load_params(tmp_path / "s/params.yaml").datasets["captures"].experiments
    edit_params(tmp_path / "s", "datasets.captures.experiments", ["wear"])
    said = run(tmp_path / "s", "run").stdout
    table = pd.read_csv(tmp_path / "s/results/captures/tables/wear.csv")
    scores = table.groupby("adaptation")["balanced_accuracy"]
    assert scores.max()["none"] < 80 and scores.min().drop("none").min() > 90
    assert "below the first session" in " ".join(said.split()), said


def test_one_second_is_enough_at_any_step():
    signals, names = sitting(1, 3, seconds=2)
    data = myobench.from_arrays(signals, RATE, names, ring=True)
    calibrated = myobench.train(data, step_ms=250).calibrate(*sitting(2, turn=2))
    assert accuracy(calibrated, turn=2) > 0.97


def test_labels_that_are_off_by_one_are_refused_by_name(model):
    signals, names = sitting(2)
    with pytest.raises(myobench.MyobenchError, match=f"'{names[2]}' looks like '{names[1]}'"):
        model.calibrate(signals, [*names[1:], names[0]])


def test_the_reaction_to_a_cue_is_left_out(model):
    signals, names = sitting(2, seconds=1.5, turn=2)
    cued = [np.vstack([held("rest", 7, seconds=0.7), signal]) for signal in signals]
    assert accuracy(model.calibrate(cued, names), turn=2) > 0.97


def test_captures_that_end_before_the_movements_begin_keep_the_model(model):
    names = sitting(2)[1]
    calibrated = model.calibrate([held("rest", seed) for seed in range(len(names))], names)
    assert "too little" in calibrated.found[-1] and "turned" not in " ".join(calibrated.found)
    assert calibrated._model.classifier is model._model.classifier


def test_a_guard_is_fitted_again():
    signals, names = sitting(1, 3, seconds=2)
    guarded = myobench.train(myobench.from_arrays(signals, RATE, names, ring=True), "guarded")
    assert accuracy(guarded, turn=1) < 0.5
    assert accuracy(guarded.calibrate(*sitting(2, turn=1)), turn=1) > 0.9


def test_a_model_with_a_memory_needs_labels_and_gains_from_them():
    signals, names = sitting(1, 3, seconds=2)
    memory = {"features": ["LOGLEVEL"], "spans_ms": [250]}
    recipe = myobench.Recipe(based_on="recommended", memory=memory)
    old = myobench.train(myobench.from_arrays(signals, RATE, names), recipe)
    today, names = sitting(2, seconds=2, turn=1)
    with pytest.raises(myobench.MyobenchError, match="calibrated with labels"):
        old.calibrate(today)
    assert accuracy(old.calibrate(today, names), turn=1) > accuracy(old, turn=1)


def test_a_model_of_a_force_is_calibrated_with_targets(tmp_path):
    def squeezing(seed, gains, seconds):
        force = 1.1 + np.sin(np.arange(seconds * RATE) / RATE * (2 + seed / 3))
        noise = np.random.default_rng(seed).normal(size=(len(force), 3))
        return np.column_stack([noise * force[:, None] * gains, force])

    def r2(model, values):
        said = model.predict(values[:, :3])
        truth = values[np.round(said["time"] * RATE).astype(int) - 1, 3]
        return 1 - np.mean((said["force"] - truth) ** 2) / truth.var()

    columns = ["ch1", "ch2", "ch3", "force"]
    write_csv(tmp_path / "first/grip.csv", squeezing(1, [1, 2, 3], 40), columns, RATE)
    today = write_csv(tmp_path / "today.csv", squeezing(2, [4, 7, 6], 15), columns, RATE)
    old = myobench.train(
        myobench.load(tmp_path / "first/grip.csv", target="force"), "hudgins_linear"
    )
    calibrated, test = old.calibrate(today), squeezing(3, [4, 7, 6], 15)
    assert r2(old, test) < 0.5 and r2(calibrated, test) > 0.7
    assert "held-back" in calibrated.found[-1]
    values = squeezing(2, [4, 7, 6], 15)
    assert r2(old.calibrate(values[:, :3], target=values[:, 3]), test) > 0.7


def test_adaptive_takes_a_recipe_with_a_function_of_the_user():
    def peak(windows):
        return np.log(np.abs(windows).max(axis=-1))

    def windows(*signals_and_names):
        cut = [sliding_window_view(each, 50, axis=0)[::10] for each in signals_and_names[0]]
        return np.vstack(cut).reshape(-1, 400), np.repeat(signals_and_names[1], len(cut[0]))

    recipe = myobench.Recipe(features=["LOGLEVEL", peak], classifier="lda")
    fitted = clone(myobench.Adaptive(recipe, 8, RATE, ring=8)).fit(*windows(*sitting(1, 3)))
    test = windows(*sitting(3, turn=2))
    assert fitted.score(*test) < 0.8
    assert fitted.calibrate(windows(*sitting(2, turn=2))[0]).score(*test) > 0.95
