import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from myobench.config import recipes
from myobench.decisions.chain import Chain
from myobench.decisions.codes import REJECTED
from myobench.decisions.guard import Guard
from myobench.decisions.guard_fitting import GuardTraining
from myobench.errors import UnsupportedError

MEANS = 6 * np.eye(12)[:4]  # rest, two movements, and one that never trains


def repetitions(random, codes, count, windows=30, spread=1.0):
    """Rows, labels and groups. Each repetition has an offset of its own, as real ones do."""
    rows = [
        MEANS[code] + random.normal(0, 0.3, 12) + random.normal(0, spread, (windows, 12))
        for _ in range(count)
        for code in codes
    ]
    labels = np.repeat(np.tile(codes, count), windows)
    return np.vstack(rows), labels, np.repeat(np.arange(count), windows * len(codes))


@pytest.fixture(scope="module")
def training():
    return GuardTraining(*repetitions(np.random.default_rng(0), [0, 1, 2], 12), 4, rest=0)


def by_hand(wait=0):
    """One input, on which the movement lies at 0. The limit is 1, and 2 once it has started."""
    one, none = np.ones((2, 1, 1)), np.empty((0, 1))
    return Guard(np.zeros(1), one[0], 0 * one[:, 0], one, none, none[:, 0], 1, 2, 0.5, wait, 0)


def decided(guard, choices, rows, **more):
    rows = np.asarray(rows, float).reshape(len(choices), -1)
    return Chain(guard=guard).run(np.asarray(choices), None, rows, **more).movements


def test_a_movement_starts_below_the_limit_and_goes_on_below_the_wider_one():
    # The running averages are 1.5, 0.5, 1.5, 2.5, 1.5 and 0.5.
    assert decided(by_hand(), [1] * 6, [1.5, -0.5, 2.5, 3.5, 0.5, -0.5]).tolist() == [
        -1,
        1,
        1,
        -1,
        -1,
        1,
    ]


def test_the_wait_and_the_average_begin_anew_with_each_choice_and_rest_always_passes():
    choices, rows = [1, 1, 0, 1, 1, REJECTED, 1], [9, 9, 9, 0, 0, np.nan, 0]
    assert decided(by_hand(), choices, rows).tolist() == [-1, -1, 0, 1, 1, -1, 1]
    assert decided(by_hand(wait=1), choices, rows).tolist() == [-1, -1, 0, -1, 1, -1, -1]


@pytest.mark.parametrize("lose", [0.02, 0.1, 0.3])
def test_new_repetitions_lose_about_the_stated_share(training, lose):
    rows, labels, _ = repetitions(np.random.default_rng(1), [1, 2], 200)
    lost = np.mean(decided(training.guard(recipes.Guard(lose=lose)), labels, rows) != labels)
    assert lose / 2 < lost < 1.5 * lose


def test_an_untrained_movement_is_rejected_whatever_it_is_taken_for(training):
    rows, _, _ = repetitions(np.random.default_rng(2), [3], 5)
    for choice in (1, 2, 3):
        made = decided(training.guard(recipes.Guard()), [choice] * len(rows), rows)
        assert np.mean(made == REJECTED) > 0.98


def test_background_near_a_movement_is_rejected_once_the_guard_has_seen_some():
    random = np.random.default_rng(3)
    own = repetitions(random, [0, 1, 2], 6)
    seen, unseen = (repetitions(random, [1], 8)[0] + 2 * np.eye(12)[11] for _ in range(2))
    meant, labels, _ = repetitions(random, [1, 2], 30)
    without, taught = (
        GuardTraining(*own, 3, 0, background=each).guard(recipes.Guard()) for each in (None, seen)
    )
    moving = [np.mean(decided(g, [1] * len(unseen), unseen) == 1) for g in (without, taught)]
    assert moving[0] > 0.7
    assert moving[1] < 0.3
    assert np.mean(decided(taught, labels, meant) == labels) > 0.93


def test_one_mislabelled_repetition_does_not_open_the_guard(training):
    rows = training.rows.copy()
    rows[30:60] += 3 * (MEANS[2] - MEANS[1]) / 2
    fumbled = GuardTraining(rows, training.labels, training.groups, 4, 0).guard(recipes.Guard())
    assert fumbled.limit < 1.2 * training.guard(recipes.Guard()).limit


def test_decisions_do_not_depend_on_how_many_windows_come_at_once(training):
    random = np.random.default_rng(4)
    rows, labels, _ = repetitions(random, [1, 0, 2], 3, spread=1.6)
    chain = Chain(guard=training.guard(recipes.Guard(lose=0.2, wait=2)))
    whole = chain.run(labels, None, rows)
    chain.reset()
    cuts = np.sort(random.integers(0, len(rows), 90))
    parts = map(chain.push, np.split(labels, cuts), [None] * 91, np.split(rows, cuts))
    assert_array_equal(np.concatenate([part.movements for part in parts]), whole.movements)
    assert 0.1 < whole.unfamiliar.mean() < 0.6


def test_the_units_of_the_inputs_and_a_flat_input_change_nothing(training):
    units = 10.0 ** np.linspace(-6, 4, 12)
    rows = np.column_stack([training.rows * units, np.full(len(training.rows), -82.9)])
    scaled = GuardTraining(rows, training.labels, training.groups, 4, 0).guard(recipes.Guard())
    assert_allclose(scaled.limit, training.guard(recipes.Guard()).limit, rtol=1e-3)


def test_one_repetition_is_halved_and_one_window_is_refused():
    random = np.random.default_rng(5)
    guard = GuardTraining(*repetitions(random, [0, 1], 1, 80), 2, 0).guard(recipes.Guard())
    assert decided(guard, [1, 1], [MEANS[1], MEANS[3]], stretches=[1, 1]).tolist() == [1, -1]
    with pytest.raises(UnsupportedError, match="two training repetitions"):
        GuardTraining(*repetitions(random, [0, 1], 1, 1), 2, 0).guard(recipes.Guard())
