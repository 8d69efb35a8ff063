"""The window table, and splits by its columns. The signals are simulated."""

import numpy as np
import pytest
from cohorts import arm, cohort, task

from myobench import storage
from myobench.config.protocols import Splits, Windows
from myobench.datasets.capture import CutCapture, Segment, Stretch
from myobench.datasets.ragged import assemble, in_blocks
from myobench.evaluation import unread_rows
from myobench.evaluation.compare import compare, score
from myobench.evaluation.folds import Folds
from myobench.evaluation.other_subjects import SubtractingLda
from myobench.evaluation.splits import make_splits
from myobench.evaluation.window_table import window_table
from myobench.readers.content import Capture

THROUGH = Windows(length=20, step=20, through="captures")


def session():
    """Labels on samples [0, 100) and [100, 180) of 200, cut to [20, 100) and [120, 180)."""
    signal = Capture(np.random.default_rng(0).normal(size=(200, 1)), ("m",), 100)
    cuts = Segment("up", 1, 20, 100), Segment("down", 1, 120, 180)
    labels = Stretch("up", 0, 100), Stretch("down", 100, 180)
    captures = [
        CutCapture(f"{name}/{posture}", name, "1", signal, cuts, {"posture": posture}, labels)
        for name in "ab"
        for posture in ("sitting", "standing")
    ]
    return assemble(captures, ("m",), 100)


def test_windows_through_a_capture_take_the_label_of_their_last_sample():
    table = window_table(session(), THROUGH, ["MAV"], "b")
    frame = table.frame[table["posture"] == "standing"]
    assert frame["movement"].tolist() == [*["up"] * 5, *["down"] * 4, ""]
    phases = ["transition", *["steady"] * 4, "transition", *["steady"] * 3, "unlabelled"]
    assert frame["phase"].tolist() == phases
    np.testing.assert_allclose(frame["time"], np.arange(1, 11) / 5)
    assert frame["start"].tolist() == list(range(200, 400, 20))
    assert (table.stretches(), len(table.with_truth())) == ([10, 10], 18)


def test_windows_inside_repetitions_are_those_steady_ones():
    inside = window_table(session(), Windows(length=20, step=20), ["MAV"])
    whole = window_table(session(), THROUGH, ["MAV"])
    steady = whole.take(whole["phase"] == "steady")
    np.testing.assert_array_equal(inside.values, steady.values)
    np.testing.assert_array_equal(inside.labels, steady.labels)
    assert inside.stretches() == [4, 3] * 4


@pytest.mark.parametrize("by", ["time", "movement", "phase", "posture"])
@pytest.mark.parametrize("lead", [0, 15])
def test_no_training_window_overlaps_a_test_window(by, lead):
    table = window_table(session(), THROUGH.model_copy(update={"step": 3}), ["MAV"], "a")
    for split in make_splits(table, Splits(kind="leave_one_out", by=by), 0, lead=lead):
        trained, tested = table["start"][split.train], table["start"][split.test]
        assert np.abs(trained[:, None] - tested).min(initial=999) >= table.length + lead


def test_each_capture_can_have_a_model_of_its_own():
    table = window_table(session(), THROUGH, ["MAV"], "a")
    splits = make_splits(table, Splits(by="time", each="capture"), 0)
    sides = [np.flatnonzero(side).tolist() for each in splits for side in (each.train, each.test)]
    assert sides == np.arange(20).reshape(4, 5).tolist()


def test_a_table_too_large_to_hold_gives_the_same_predictions(monkeypatch):
    chosen = arm("recommended")
    held = list(compare(task(cohort(), chosen), [chosen]))
    monkeypatch.setattr(unread_rows, "MOST_VALUES", 0)
    monkeypatch.setattr("myobench.models.batches.VALUES_PER_BATCH", 2000)
    for one, other in zip(held, compare(task(cohort(), chosen), [chosen]), strict=True):
        np.testing.assert_array_equal(one.predicted, other.predicted)


def test_features_in_a_scratch_file_are_those_in_memory(monkeypatch):
    held = window_table(session(), THROUGH, ["MAV", "WL"])
    monkeypatch.setattr(storage, "MOST_HELD_VALUES", 0)
    monkeypatch.setattr(storage.Streamed, "gathered", None)
    np.testing.assert_array_equal(
        window_table(session(), THROUGH, ["MAV", "WL"]).values, held.values
    )


def test_captures_saved_in_blocks_open_as_those_saved_whole(monkeypatch, tmp_path):
    monkeypatch.setattr("myobench.datasets.ragged.BLOCK_VALUES", 70)
    storage.save(session(), tmp_path / "whole.nc")
    storage.save(in_blocks(session()), tmp_path / "blocks.nc")
    whole, blocks = (storage.open_stored(tmp_path / f"{name}.nc") for name in ("whole", "blocks"))
    assert blocks.identical(whole)


def test_subtracting_a_subjects_scatter_decides_as_a_fit_on_the_others_does():
    def faint(random, movement, channels, samples):
        return random.normal(size=(samples, channels)) * (1 + 0.1 * np.eye(channels)[movement])

    chosen = arm(splits=Splits(subjects="others"))
    given = task(cohort(subjects="abcd", signal=faint), chosen)
    folds = Folds(given, chosen)
    for run in compare(given, [chosen]):
        assert SubtractingLda(folds, chosen).fitted(run.subject)
        plain = score(given, chosen, next(folds.of(run.subject)))
        np.testing.assert_array_equal(run.predicted, plain.predicted)
        assert run.accuracy < 100  # so some decisions are close


def test_subjects_of_one_fold_share_a_model_that_saw_none_of_them():
    chosen = arm(splits=Splits(subjects="others", subject_folds=2))
    folds = Folds(task(cohort(subjects="abcd"), chosen), chosen)
    a, b, c = (next(folds.of(subject)) for subject in "abc")
    assert a.train is b.train
    assert (set(a.train.subject), set(c.train.subject)) == ({"c", "d"}, {"a", "b"})
