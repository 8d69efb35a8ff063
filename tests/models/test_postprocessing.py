from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from myobench.models.automaton import StateAutomaton
from myobench.models.postprocessing import ConfidenceRejection, MajorityVote

from myobench.errors import MyobenchError

SIT, STAND, GAIT = range(3)
LEG = {
    "states": ["sitting", "standing", "gait"],
    "allowed": [[1, 1, 0], [1, 1, 1], [0, 1, 1]],
    "transients": {
        "stand up": ["sitting", "standing"],
        "sit down": ["standing", "sitting"],
        "start gait": ["standing", "gait"],
        "stop gait": ["gait", "standing"],
    },
}
streams = st.lists(st.integers(-1, 2), max_size=40)


def test_vote_on_a_case_worked_by_hand():
    assert MajorityVote(3).run([0, 1, 0, 2, 2, -1, -1, 1]).tolist() == [0, 1, 0, 2, 2, 2, -1, -1]


@given(streams, st.integers(1, 7))
def test_whole_sequences_equal_steps_and_so_are_causal(decisions, length):
    for processor in (MajorityVote(length), StateAutomaton(**LEG, confirm=length)):
        stepped = [processor.step(decision) for decision in decisions]
        assert processor.run(decisions).tolist() == stepped
        processor.reset()
        assert [processor.step(decision) for decision in decisions] == stepped


def test_rejection_keeps_decisions_from_the_threshold_up():
    table = [[0.1, 0.9], [0.6, 0.4], [0.75, 0.25], [np.nan, 1.0]]
    rejection = ConfidenceRejection(0.75)
    assert rejection.run(table).tolist() == [rejection.step(row) for row in table] == [1, -1, 0, -1]


def test_a_round_trip_names_all_four_transients():
    automaton = StateAutomaton(**LEG, confirm=2, transient_steps=2)
    states, transients = automaton.trace(np.repeat([SIT, STAND, GAIT, STAND, SIT], 3))
    assert states.tolist() == [0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 1, 1, 1, 0, 0]
    assert transients.tolist() == [-1, -1, -1, -1, 0, 0, -1, 2, 2, -1, 3, 3, -1, 1, 1]


def test_blips_are_ignored_and_rejections_do_not_break_a_run():
    decisions = [-1, SIT, STAND, SIT, STAND, GAIT, STAND, -1, STAND]
    assert StateAutomaton(**LEG, confirm=2).run(decisions).tolist() == [-1, *[SIT] * 7, STAND]


def test_a_wrong_state_is_left_without_a_transient():
    decisions = [SIT, *[GAIT] * 5]
    states, transients = StateAutomaton(**LEG, recover=4).trace(decisions)
    assert states.tolist() == [SIT] * 4 + [GAIT] * 2
    assert set(transients) == {-1}
    assert set(StateAutomaton(**LEG, recover=None).run(decisions)) == {SIT}


@given(streams)
def test_without_recovery_no_forbidden_change_is_ever_made(decisions):
    states = StateAutomaton(**LEG, confirm=1, recover=None, initial="sitting").run(decisions)
    assert all(LEG["allowed"][before][after] for before, after in pairwise([SIT, *states]))


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"allowed": [[1, 1], [1]]}, "3 rows of 3"),
        ({"allowed": np.full((3, 3), 0.5)}, "3 rows of 3"),
        ({"states": ["gait"] * 3}, "once"),
        ({"initial": "siting"}, "Did you mean 'sitting'"),
        ({"transients": {"leap": ["sitting", "gait"]}}, "'leap' is a forbidden"),
        ({"transients": {"leap": ["gait"]}}, "two different states"),
        ({"transients": dict.fromkeys("ab", ("gait", "standing"))}, "same change as 'a'"),
        ({"confirm": 5, "recover": 2}, "'recover' is 2"),
    ],
)
def test_a_bad_automaton_is_explained(setting, message):
    with pytest.raises(MyobenchError, match=message):
        StateAutomaton(**{**LEG, **setting})


def test_bad_decisions_and_settings_are_refused():
    with pytest.raises(MyobenchError, match="code 3 has no state"):
        StateAutomaton(**LEG).run([3])
    with pytest.raises(MyobenchError, match="class codes"):
        MajorityVote(3).run([0.5])
    with pytest.raises(MyobenchError, match="'length' is 0"):
        MajorityVote(0)
    with pytest.raises(MyobenchError, match="'threshold' is 90"):
        ConfidenceRejection(90)
