"""Smoothing, the dead band and the limits, on cases worked by hand."""

import numpy as np

from myobench.decisions.continuous import ValueChain


def column(*values):
    return np.array(values, float)[:, None]


def test_values_near_zero_become_zero_and_none_leaves_the_range():
    made = ValueChain([-2], [5], dead_band=1).push(column(-9, -1, -0.9, 0.5, 3, 9))
    np.testing.assert_array_equal(made, column(-2, -1, 0, 0, 3, 5))
    np.testing.assert_array_equal(ValueChain([2], [5], dead_band=3).push(column(2.5)), [[2]])


def test_smoothing_skips_gaps_and_starts_afresh_with_each_stretch():
    chain = ValueChain([0], [8], smoothing=0.75)
    made = chain.run(column(0, 1e9, np.nan, np.inf, 6, 4, 8), stretches=[5, 2])
    np.testing.assert_array_equal(made, column(0, 2, np.nan, np.nan, 3, 4, 5))
