import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from export.trained import STUDY, counts, model_of, subject, train
from studies import ROOT, write_params

from myobench.errors import MyobenchError
from myobench.parameters.loading import read_yaml
from myobench.saved.model_file import load_model

TRAIN = ("train", "demo", "--recipe", "hudgins_lda", "--subject", "sim1", "-o", "model.json")
MODEL = Path("model.json")


@pytest.fixture
def study(tmp_path, monkeypatch):
    recipes = {"mine": {"based_on": "hudgins_lda", "classifier": "mine:Tree"}}
    monkeypatch.chdir(write_params(tmp_path, STUDY | {"recipes": recipes}))
    return tmp_path


def test_it_trains_before_any_run_and_says_on_what(study, command):
    status, output, _ = command(*TRAIN)
    assert status == 0
    assert "simulated" in output and "280 windows, repetitions 1-4" in output
    assert sorted(path.name for path in study.iterdir()) == ["model.json", "params.yaml"]
    first = MODEL.read_bytes()
    command(*TRAIN)
    assert MODEL.read_bytes() == first


def test_it_takes_the_row_of_a_table(study, command):
    flags = ("--channels", "GM+TA", "--window", 300, "--step", 20, "--centred", "--hold-out", "2-3")
    _, output, _ = command(*TRAIN, *flags)
    model = load_model(MODEL)
    assert (model.signal.channels, model.window, model.step) == (["TA", "GM"], 300, 20)
    assert (model.origin.windows, model.origin.test_windows) == (14, 14)
    assert "repetitions 1,4" in output and "repetitions 2-3" in output and "OVER" in output


def test_held_out_samples_reach_no_part_of_the_model():
    recordings = subject().recordings.copy(deep=True)
    late = recordings.isel(recording=recordings["repetition"].values > 2)
    for start, length in zip(late["start"].values, late["length"].values, strict=True):
        recordings["emg"].values[start : start + length] //= 3
    other = replace(subject(), recordings=recordings)
    changed, usual = train("martinez", of=other), model_of("martinez")
    assert changed.model_dump(exclude="origin") == usual.model_dump(exclude="origin")
    assert changed.origin.accuracy < usual.origin.accuracy


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--recipe", "hudgins"), "hudgins_lda"),
        (("--recipe", "mine"), "classifier 'mine:Tree'"),
        (("--subject", "sim"), "Did you mean 'sim"),
        (("--channels", "TA+GN"), "'GN'. Did you mean 'GM'"),
        (("--channels", ""), "no channel"),
        (("--window", 5000), "the longest has 700"),
        (("--window", 0), "--window is 0"),
        (("--step", -1), "--step is -1"),
        (("--protocol", "defualt"), "'default'"),
        (("--hold-out", "9"), "no repetition '9'"),
        (("--hold-out", "1-4"), "nothing to train on"),
        (("-o", "params.yaml"), "not a model file"),
    ],
)
def test_a_mistake_gets_a_message_and_no_model(study, command, flags, message):
    status, _, errors = command(*TRAIN, *flags)
    assert status == 1 and message in errors
    assert not MODEL.exists()


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """One person's CSV files, whose columns the data set renames."""
    for movement in ("LP", "RR"):
        for repetition in (1, 2):
            values = counts(movement, repetition=repetition)[:, :2]
            path = tmp_path / f"{movement}_{repetition}.csv"
            np.savetxt(path, values, "%d", ",", header="left,right", comments="")
    captures = {"folder": ".", "pattern": "{movement}_{repetition}.csv"}
    dataset = {"captures": captures, "rate": 1000, "channels": ["TA", "GM"]}
    monkeypatch.chdir(write_params(tmp_path, {"datasets": {"lab": dataset}}))
    return ("train", "lab", "--recipe", "hudgins_lda", "-o", MODEL)


def test_a_changed_capture_is_read_again(lab, command):
    assert command(*lab)[0] == 0
    before = load_model(MODEL).classifier.weights
    np.savetxt("LP_2.csv", counts("LT")[:, :2], "%d", ",", header="left,right", comments="")
    command(*lab)
    assert not np.allclose(load_model(MODEL).classifier.weights, before)


def test_a_model_reads_files_like_those_it_was_trained_on(lab, command):
    command(*lab, "--channels", "GM")
    status, output, _ = command("predict", MODEL, "LP_1.csv")
    assert status == 0 and output.count(",LP") == 10


def test_an_unreadable_capture_stops_the_training(lab, command):
    Path("RR_2.csv").write_text("")
    status, _, errors = command(*lab)
    assert status == 1 and "RR_2.csv" in errors


@pytest.mark.parametrize(("dataset", "name"), [("lower_limb", "1N"), ("myo", "Female0")])
def test_held_out_accuracy_is_the_independent_reference(
    dataset, name, shared, command, tmp_path, monkeypatch
):
    monkeypatch.setenv("MYOBENCH_MIRROR", str(shared / "data"))
    monkeypatch.chdir(write_params(tmp_path, read_yaml(ROOT / "params.yaml")))
    command(
        "train", dataset, "--recipe", "hudgins_lda", "--subject", name, "-o", MODEL, "--hold-out"
    )
    with (shared / "reference" / "expected_accuracy.csv").open() as file:
        rows = {(r["protocol"], r["recipe"], r["subject"]): r for r in csv.DictReader(file)}
    expected = float(rows[dataset, "hudgins_lda", name]["accuracy"])
    assert load_model(MODEL).origin.accuracy == pytest.approx(expected, abs=0.1)


def test_dead_channels_give_a_message_or_a_working_model():
    recordings = subject().recordings.copy(deep=True)
    recordings["emg"].values[:, 0] = 2048
    dead = replace(subject(), recordings=recordings)
    assert train("recommended", of=dead).origin.accuracy > 50
    with pytest.raises(MyobenchError, match="TA of sim1 is flat"):
        train(of=dead, choices={"channels": "TA"})
    with pytest.raises(MyobenchError, match="'naive_bayes' cannot be saved"):
        train(of=dead, classifier={"name": "naive_bayes", "var_smoothing": 0})
