import numpy as np
import pytest

from myobench.evaluation.use_scores import Decisions


def stream(truth, decided, stretches=None, rest=0):
    """From text, in which a dash is a rejection or no label. A decision takes a second."""
    truth, decided = (np.array([-1 if c == "-" else int(c) for c in t]) for t in (truth, decided))
    return Decisions(truth, decided, stretches or [len(truth)], rest, 1000)


def test_kept_leaves_out_rest_and_counts_a_rejection_as_lost():
    assert stream("001122", "111-21").meant() == {"kept": 50}


def test_a_command_is_three_equal_decisions_within_one_stretch():
    decided = "1101111222--"
    assert stream("0" * 12, decided).idle() == {"moving": 75, "false_per_minute": 10}
    assert stream("0" * 12, decided, [5, 7]).idle()["false_per_minute"] == 5


def test_whole_captures_give_delays_misses_and_no_false_command_for_a_late_release():
    scores = stream("0001111100000022--00", "0-0001111110000000--").whole()
    assert scores["false_per_minute"] == 0
    assert scores["delay_ms"] == 3500  # the third window of 1, and the fourth of rest
    assert scores["missed"] == 50  # 2 is never decided, and the last rest is too short
    assert scores["changes_per_minute"] == 6
    assert scores["balanced_accuracy"] == pytest.approx(100 * (8 / 11 + 3 / 5 + 0) / 3)


def test_without_a_class_for_rest_a_rejection_is_wrong():
    scores = stream("0011", "0-11", rest=None).whole()
    assert scores["balanced_accuracy"] == 75
    assert "moving" not in scores
