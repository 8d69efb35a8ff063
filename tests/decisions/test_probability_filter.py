from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from myobench.config.recipes import ProbabilityFilter
from myobench.decisions.chain import Chain
from myobench.decisions.codes import REJECTED
from myobench.decisions.probability_filter import ChangeRates, ForwardFilter, fit_rates
from myobench.errors import UnsupportedError

STICKY = ChangeRates(np.array([[0.99, 0.01], [0.05, 0.95]]), np.ones(2), 1, 0)


def test_the_belief_is_the_sum_over_every_path():
    evidence = np.random.default_rng(0).dirichlet([1, 1], 5)
    total = np.zeros(2)
    for path in product(range(2), repeat=6):
        steps = STICKY.transitions[path[:-1], path[1:]] * evidence[range(5), path[1:]]
        total[path[-1]] += steps.prod()
    assert_allclose(
        ForwardFilter(STICKY).push(evidence, np.zeros(5, bool))[-1], total / total.sum()
    )


def test_rates_count_changes_within_stretches_only():
    rates = fit_rates(ProbabilityFilter(), np.array([0, 0, 0, 1, 1, 0, 1, 1]), [6, 2], 3)
    assert_allclose(rates.transitions[:2, :2], [[2 / 3, 1 / 3], [1 / 3, 2 / 3]], atol=0.01)
    assert rates.scales.tolist() == [1, 1, 0]


def test_cut_repetitions_still_let_every_class_end():
    rates = fit_rates(ProbabilityFilter(), np.repeat([0, 1], 50), [50, 50], 2)
    assert rates.transitions[0, 1] == pytest.approx(0.01, rel=0.1)


def test_a_blip_is_smoothed_and_a_missing_window_leaves_the_belief_alone():
    second = np.array([0.1, 0.1, 0.8, 0.1, np.nan, 0.6, 0.99, 0.99])
    choices = np.where(np.isnan(second), REJECTED, second > 0.5).astype(int)
    made = Chain(rates=STICKY).run(choices, np.column_stack([1 - second, second]))
    assert made.movements.tolist() == [0, 0, 0, 0, REJECTED, 0, 1, 1]


def test_a_classifier_without_probabilities_is_refused():
    with pytest.raises(UnsupportedError, match="probability filter needs"):
        Chain(rates=STICKY).push(np.array([0]))
