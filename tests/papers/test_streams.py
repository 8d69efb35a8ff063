"""Splicing, continuous tests and their measures, on made-up signals and cases worked on paper."""

from itertools import pairwise

import numpy as np
import pytest
from cohorts import PARAMS, arm, cohort, task

from myobench.config.protocols import Splits
from myobench.datasets.capture import CutCapture, Segment
from myobench.datasets.ragged import assemble
from myobench.decisions.steps import MajorityVote
from myobench.errors import UnsupportedError
from myobench.evaluation.compare import compare
from myobench.evaluation.runs import Run
from myobench.experiments.automaton_runner import legal_order, spliced
from myobench.experiments.common.streams import control_measures
from myobench.experiments.control_runner import postprocessed
from myobench.experiments.delays import delay_measures
from myobench.experiments.delays_runner import cued, unseen_stretches
from myobench.experiments.generalisation_runner import generalisation
from myobench.experiments.spheres_runner import sphere_costs
from myobench.experiments.transients import transient_events
from myobench.experiments.transients_simulation import simulate_session
from myobench.readers.content import Capture

CHAIN = np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1]], bool)


def faint(random, movement, channels, samples):
    return (1 + 0.1 * np.eye(channels)[movement]) * random.normal(size=(samples, channels))


def run_of(truth, predicted, classes=("rest", "a", "b"), **details):
    codes = np.array(truth), np.array(predicted), np.arange(len(truth))
    return Run("s", {}, classes, *codes, details=details)


@pytest.mark.parametrize("counts", [[2, 2, 2], [10, 1, 10], [0, 3, 1], [400, 400, 400]])
def test_a_legal_order_uses_every_block_once(counts):
    order = legal_order(counts, CHAIN)
    assert np.bincount(order, minlength=3).tolist() == counts
    assert all(CHAIN[change] for change in pairwise(order))


def test_splicing_changes_state_where_it_can_and_refuses_the_impossible():
    assert legal_order([2, 2], np.ones((2, 2), bool)) == [0, 1, 0, 1]
    with pytest.raises(UnsupportedError, match="no order"):
        legal_order([1, 0, 1], CHAIN)


def test_without_the_automaton_splicing_changes_no_decision():
    chosen = arm()
    given = task(cohort(["a"], signal=faint), chosen)
    transitions = {"states": ["down", "up", "rest"], "allowed": CHAIN.astype(int).tolist()}
    *runs, missing = spliced(given, [chosen], [1, 3, 4], transitions)
    by_name = {tuple(run.condition.values())[1:]: run for run in runs}
    (plain,), without = compare(given, [chosen]), by_name["m0+m1+m2", "without"]
    order = without.window.argsort()
    assert np.array_equal(without.window[order], plain.window)
    assert np.array_equal(without.predicted[order], plain.predicted)
    assert not np.array_equal(by_name["m0", "without"].predicted, without.predicted)
    names = [without.classes[code] for code in without.truth]
    assert not any({*change} == {"down", "rest"} for change in pairwise(names))
    followed = by_name["m0+m1+m2", "with"].predicted
    assert np.count_nonzero(np.diff(followed)) < np.count_nonzero(np.diff(without.predicted))
    assert "fewer than 4 channels" in missing.reason


def test_a_vote_starts_afresh_in_each_repetition_and_rejection_only_withholds():
    chosen = arm()
    variants = {"plain": {}, "vote": {"vote": 5}, "reject": {"reject_below": 0.8}}
    given = task(cohort(["a"], signal=faint), chosen)
    plain, vote, reject = postprocessed(given, [chosen], variants, "rest", None)
    repetitions = plain.predicted.reshape(6, 7)
    assert np.array_equal(vote.predicted.reshape(6, 7), [*map(MajorityVote(5).run, repetitions)])
    assert not np.array_equal(vote.predicted, MajorityVote(5).run(plain.predicted))
    kept = reject.predicted >= 0
    assert 0 < kept.mean() < 1
    assert np.array_equal(reject.predicted[kept], plain.predicted[kept])


def test_rejection_is_left_out_for_a_classifier_without_probabilities():
    chosen, variants = arm("quinayas"), {"plain": {}, "reject": {"reject_below": 0.8}}
    plain, missing = postprocessed(task(cohort(["a"]), chosen), [chosen], variants, None, None)
    assert plain.accuracy > 90
    assert "probabilities" in missing.reason


def test_control_measures_worked_on_paper():
    run = run_of([0, 0, 0, 0, 1, 1, 1, 1], [0, 2, 0, 0, 1, -1, 1, 1], stretches=[4, 4], rest="rest")
    assert control_measures(run) == pytest.approx(
        {"active_error": 100 / 4, "instability": 200 / 7, "rejection_rate": 100 / 8}
    )


def cued_captures(lag):
    """Cycles of 2000 samples, cued for the first 1000; the muscle follows `lag` samples late."""
    random, captures = np.random.default_rng(0), []
    active = (np.arange(6000) - lag) % 2000 < 1000
    for code, name in enumerate("ab"):
        samples = random.normal(size=(6000, 2))
        samples[active, code] *= 4
        spans = {name: (300, 1000)} | ({"rest": (1300, 2000)} if code == 0 else {})
        segments = tuple(
            Segment(movement, k + 1, 2000 * k + start, 2000 * k + stop)
            for movement, (start, stop) in spans.items()
            for k in range(3)
        )
        captures.append(CutCapture(name, "s", "1", Capture(samples, ("x", "y"), 1000), segments))
    return assemble(captures, ("x", "y"), 1000)


@pytest.mark.parametrize(
    ("trained", "expected"),
    [
        ([1], [("a", 2000, 6000), ("b", 8000, 12000)]),
        ([1, 2], [("a", 4000, 6000), ("b", 10000, 12000)]),
        ([3], []),
    ],
)
def test_continuous_stretches_follow_the_last_cycle_that_trained(trained, expected):
    signal = cued_captures(0)
    positions = np.flatnonzero(np.isin(signal["repetition"], trained))
    assert list(unseen_stretches(signal, positions, "rest", 2000, 1000)) == expected


def test_captures_that_do_not_follow_the_cue_are_refused():
    with pytest.raises(UnsupportedError, match="active_seconds"):
        list(unseen_stretches(cued_captures(0), np.array([0]), "rest", 2000, 500))


def test_a_muscle_that_is_late_is_detected_that_much_later():
    chosen = arm(splits=Splits(kind="listed", by="repetition", train=[["1"]]))
    found = []
    for lag in (0, 200):
        given = task(cued_captures(lag), chosen)
        (run,) = cued(given, [chosen], {"plain": {}}, "rest", None, 2000, 1000)
        found.append(delay_measures(run, hold=3))
    for key in ("onset_ms", "release_ms"):
        assert 50 <= found[0][key] <= 100  # one step to one window
        assert found[1][key] - found[0][key] == pytest.approx(200, abs=50)


def test_delays_worked_on_paper():
    truth = [1, 1, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 0, 0, 0]
    heard = [1, 1, 1, 0, 0, 0, 1, 0, 1, 1, 2, 2, 2, 2, 0]
    measures = delay_measures(run_of(truth, heard, stretches=[10, 5], rest="rest", step_ms=50), 2)
    assert (measures["onset_ms"], measures["onsets_missed"]) == (150, 0)
    assert (measures["release_ms"], measures["releases_missed"]) == (100, 50)


def test_transients_worked_on_paper():
    truth = [0, 2, 2, 1, 1, 1, 3, 3, 0, 0, 0, 0]
    heard = [0, 0, 2, 2, 1, 1, 1, 1, 1, 1, 3, 0]
    run = run_of(truth, heard, ("low", "high", "up", "down"), states=2, step_ms=50)
    up, down = transient_events(run)
    assert up == {"transient": "up", "named": 100, "delay_ms": 100}
    assert (down["transient"], down["named"]) == ("down", 0)  # entered, but too late


def test_a_simulated_session_is_legal_seeded_and_not_its_training_session():
    first, again, other = (simulate_session("s", n, 2, 500, 50, 0) for n in ("a", "a", "b"))
    assert first.identical(again)
    assert not set(first["fingerprint"].values) & set(other["fingerprint"].values)
    changes = set(pairwise(first["movement"].values))
    assert changes == set(PARAMS.experiments.transients.transitions.transients.values())


def test_the_hybrid_pays_for_its_stored_points():
    arms = [arm("quinayas_centroid"), arm("quinayas")]
    given = task(cohort(["a"], signal=faint), arms[0])
    alone, hybrid = (run.details for run in sphere_costs(given, arms))
    assert (alone["stored_points"], alone["mean_distances"]) == (0, 3)
    assert 0 < hybrid["stored_points"] <= hybrid["training_points"] == 42
    assert 3 < hybrid["mean_distances"] <= hybrid["most_distances"] <= 3 + hybrid["stored_points"]


def test_kinds_of_split_face_the_same_windows_and_differ_in_what_they_see():
    def moved(random, movement, channels, samples):
        """In the second session the electrodes have changed places."""
        session = next(captures) // 12 % 2
        gains = 1 + 3 * np.eye(channels)[(movement + session) % channels]
        return gains * random.normal(size=(samples, channels))

    captures = iter(range(48))
    settings = PARAMS.experiments.generalisation
    arms = [arm(splits=splits) for splits in settings.splits.values()]
    given = task(cohort(sessions=("training0", "Test1"), signal=moved), arms[0])
    within, sessions, subjects, *_ = generalisation(given, arms)
    assert np.array_equal(within.window, sessions.window)
    assert np.array_equal(within.window, subjects.window)
    assert (within.accuracy, sessions.accuracy, subjects.accuracy) == (100, 0, 0)
