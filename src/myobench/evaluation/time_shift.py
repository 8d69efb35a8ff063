"""The control of a continuous target: do predictions follow it better than they follow it shifted?

A drift or a steady rhythm that the signal merely shares with the target fits a shifted target as
well as the true one. Shifts do not wrap round, since wrapping would put a step into a drift.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import nan

import numpy as np
from numpy.typing import NDArray
from scipy.signal import correlate

from myobench.evaluation.runs import Run

Array = NDArray[np.float64]

FEWEST_WINDOWS = 40
DRAWS = 2000
ALPHA = 0.02
# The true target must leave less of the predictions unexplained than the best distant shift does.
MOST_UNEXPLAINED = 0.9


@dataclass(frozen=True)
class TimeShift:
    """All are NaN if no run has `FEWEST_WINDOWS` test windows and a target that varies."""

    score: float  # the mean R² against the target at distant shifts
    best: float  # the R² at each run's best distant shift
    p: float  # how often random shifts correlate with the predictions as well as no shift does
    unexplained: float  # 1 - r² without a shift, over the same at the best distant shift

    @property
    def passed(self) -> bool:
        """Whether the predictions follow the target itself."""
        return self.p <= ALPHA and self.unexplained <= MOST_UNEXPLAINED


def time_shift(runs: Iterable[Run]) -> TimeShift:
    """Compare the middle half of each run's predictions with the target, at every shift."""
    random = np.random.default_rng(0)
    totals, summaries = np.zeros(DRAWS + 1), []
    for run in runs:
        varying = np.ptp(run.truth, axis=0) > 0
        if len(run.truth) < FEWEST_WINDOWS or not varying.any():
            continue
        truth, predicted = (each[:, varying].astype(float) for each in (run.truth, run.predicted))
        correlations, r2 = _by_shift(truth, predicted)
        none, distant = len(r2) // 2, _distant(truth)
        totals += correlations[np.r_[none, random.integers(len(r2), size=DRAWS)]]
        left = 1 - np.clip([correlations[none], _peak(correlations, distant)], 0, 1) ** 2
        summaries.append([r2[distant].mean(), r2[distant].max(), *left])
    if not summaries:
        return TimeShift(nan, nan, nan, nan)
    score, best, unshifted, shifted = np.mean(summaries, axis=0).tolist()
    p = float(np.mean(totals >= totals[0] - 1e-9))
    return TimeShift(score, best, p, unshifted / shifted if shifted else 1.0)


def _by_shift(truth: Array, predicted: Array) -> tuple[Array, Array]:
    """The correlation and R², averaged over outputs, at shifts of up to a quarter of the run."""
    reach = len(truth) // 4
    mean, spread = truth.mean(axis=0), truth.std(axis=0)
    truth, middle = (truth - mean) / spread, (predicted[reach:-reach] - mean) / spread
    count = len(middle)

    def sliding_mean(values: Array) -> Array:
        sums = np.cumsum(np.vstack([0 * values[:1], values]), axis=0)
        return (sums[count:] - sums[:-count]) / count

    pairs = zip(truth.T, middle.T, strict=True)
    products = np.column_stack([correlate(one, other, "valid") for one, other in pairs]) / count
    means, squares = sliding_mean(truth), sliding_mean(truth**2)
    spreads = np.sqrt(np.maximum(squares - means**2, 0)) * middle.std(axis=0)
    covariances = products - means * middle.mean(axis=0)
    correlations = covariances / np.where(spreads > 1e-6, spreads, np.inf)
    errors = squares - 2 * products + np.mean(middle**2, axis=0)
    return correlations.mean(axis=1), 1 - errors.mean(axis=1)


def _distant(truth: Array) -> NDArray[np.bool_]:
    """The shifts beyond the first at which the target has lost half its likeness to itself.

    A drift never loses it, so there the outer half of the shifts count.
    """
    likeness = _by_shift(truth, truth)[0]
    reach = len(likeness) // 2
    nearest = min([reach // 2, *np.flatnonzero(likeness[reach:] < 0.5)[:1]])
    return np.abs(np.arange(-reach, reach + 1)) >= nearest


def _peak(curve: Array, among: NDArray[np.bool_]) -> float:
    """The highest value, between samples too: a rhythm's period is seldom a whole step."""
    before, at, after = curve[:-2], curve[1:-1], curve[2:]
    tops = among[1:-1] & (at > before) & (at >= after)
    refined = at[tops] + (after - before)[tops] ** 2 / (8 * (2 * at - before - after)[tops])
    return float(max(curve[among].max(), refined.max(initial=-1)))
