"""Calibration on what follows a cue, and on wrong labels, with real recordings."""

import numpy as np
import pytest
from scipy.io import loadmat

import myobench
from myobench.adaptation.checking import Check, exchanged_labels
from myobench.adaptation.steady import around_contractions
from myobench.adaptation.today import Today, hold_back

RATE, CYCLE = 2000, 16000


@pytest.fixture(scope="module")
def person(shared):
    """A model of one repetition, its score on another, and the uncut recordings."""
    session = loadmat(shared / "data/biopatrec/1.mat", simplify_cells=True)["recSession"]
    recorded = dict(zip(map(str, session["mov"]), np.moveaxis(session["tdata"], 2, 0), strict=True))
    first = next(iter(recorded.values()))

    def repetition(k):
        held = {name: each[CYCLE * k + 1200 : CYCLE * k + 6800] for name, each in recorded.items()}
        return held | {"rest": first[CYCLE * k + 11600 : CYCLE * k + 15600]}

    def score(model):
        tests = repetition(2).items()
        return np.mean([(model.predict(s)["movement"] == name).mean() for name, s in tests])

    trained = [*repetition(0).items(), *repetition(1).items()]
    data = myobench.from_arrays([s for _, s in trained], RATE, [name for name, _ in trained])
    return myobench.train(data), score, recorded, repetition(0)


@pytest.mark.filterwarnings("ignore::myobench.MyobenchWarning")
@pytest.mark.parametrize("labelled", [False, True])
@pytest.mark.parametrize("seconds", [1, 2, 8])
def test_the_seconds_after_each_cue_do_no_harm(person, seconds, labelled):
    model, score, recorded, held = person
    captures = [*(each[: seconds * RATE] for each in recorded.values()), held["rest"]]
    calibrated = model.calibrate(captures, list(held) if labelled else None)
    assert score(calibrated) > score(model) - 0.05
    assert not any("turned" in line or "swapped" in line for line in calibrated.found)


@pytest.mark.parametrize("order", [[*range(1, 9), 0], [0, 2, 1, *range(3, 9)]])
def test_wrong_labels_are_refused(person, order):
    model, _, _, held = person
    names = np.array(list(held))
    with pytest.raises(myobench.MyobenchError, match=f"contradict.*'{names[2]}' looks like"):
        model.calibrate([each[RATE // 2 :] for each in held.values()], names[order].tolist())


@pytest.mark.parametrize("step", [1, 10, 50])
@pytest.mark.parametrize("samples", [100, 200, 1234])
def test_held_back_windows_share_no_sample_with_the_others(step, samples):
    start = np.arange(0, samples - 49, step)
    fit, test = hold_back(Today.placed(np.ones((len(start), 1, 50)), None, 0 * start, start, 200))
    assert fit.any() and test.any()
    assert np.abs(start[fit][:, None] - start[test]).min() >= 50


def test_only_a_closed_circle_of_confusions_contradicts_labels():
    labels = np.repeat([0, 1, 2, 3], 4)
    assert exchanged_labels(np.array([1, 0, 0, 3])[labels], labels) == {0: 1, 1: 0}
    assert exchanged_labels(np.array([1, 2, 2, 3])[labels], labels) == {}


def test_a_new_model_must_gain_what_it_forgets():
    assert Check(old=90, new=90, remembered=99).passed
    assert not Check(old=90, new=89, remembered=100).passed
    assert not Check(old=90, new=95, remembered=70).passed
    assert not Check(old=90, new=90, remembered=95, forgiven=2).passed


def test_a_tie_is_not_enough_where_movements_could_not_be_tested():
    assert not Check(old=100, new=100, remembered=100, unrecognised=1 / 7).passed
    assert Check(old=80, new=100, remembered=100, unrecognised=1 / 7).passed


@pytest.mark.parametrize(
    ("found", "idle"),
    [
        ("0" * 20 + "1" * 20 + "0" * 20, "x" * 20 + "." * 20 + "x" * 20),
        ("000" + "1" * 37 + "0" * 20, "." * 40 + "x" * 20),
        ("0" * 60, "." * 60),
        ("01" * 30, "." * 60),
    ],
)
def test_only_lasting_ends_without_the_movement_are_left_out(found, idle):
    start = 10 * np.arange(60)
    today = Today.placed(np.ones((60, 1, 50)), np.ones(60, int), 0 * start, start, 200)
    marked = around_contractions(today, np.array(list(found), int), 200)
    assert "".join(np.where(marked, "x", ".")) == idle
