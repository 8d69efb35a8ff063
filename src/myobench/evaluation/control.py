"""How a stream of decisions would serve to control a device.

Arguments are the class codes of one unbroken stretch, in time order; -1 is a rejection. Rates
are in percent, like accuracy. Their definitions are those of LibEMG, which gives fractions.
"""

import numpy as np
from numpy.typing import ArrayLike

from myobench.decisions.codes import REJECTED, decision_codes
from myobench.errors import MyobenchError
from myobench.models.checks import check_count


def active_error(truth: ArrayLike, decisions: ArrayLike, rest: int | None) -> float:
    """The share of wrong ones among the decisions that move: neither `rest` nor rejected.

    It is 0 if nothing moves, so read it beside the rejection rate.
    """
    truth, decisions = _paired(truth, decisions)
    moving = (decisions != REJECTED) & (decisions != (REJECTED if rest is None else rest))
    return _percent(np.count_nonzero(moving & (decisions != truth)), np.count_nonzero(moving))


def instability(truth: ArrayLike, decisions: ArrayLike) -> float:
    """Changes of decision beyond the number of true changes, per decision.

    Rejected windows are left out first.
    """
    truth, decisions = _paired(truth, decisions)
    kept = decisions != REJECTED
    excess = np.count_nonzero(np.diff(decisions[kept])) - np.count_nonzero(np.diff(truth[kept]))
    return _percent(max(0, int(excess)), np.count_nonzero(kept))


def rejection_rate(decisions: ArrayLike) -> float:
    """The share of decisions that are rejections."""
    decisions = decision_codes(decisions)
    return _percent(np.count_nonzero(decisions == REJECTED), len(decisions))


def detection_delays(truth: ArrayLike, decisions: ArrayLike, hold: int = 1) -> np.ndarray:
    """For each true change, how many decisions pass before the new class is decided.

    A detection is the start of `hold` right decisions in a row, all before the next true change.
    A change with none was missed and gives NaN: report those beside any mean. Multiply by the
    window step for a time, which counts from the first window that bears the new label.
    """
    check_count("hold", hold)
    truth, decisions = _paired(truth, decisions)
    stretches = np.split(decisions == truth, np.flatnonzero(np.diff(truth)) + 1)[1:]
    delays = np.full(len(stretches), np.nan)
    for index, right in enumerate(stretches):
        total = np.concatenate([[0], np.cumsum(right)])
        detections = np.flatnonzero(total[hold:] - total[:-hold] == hold)
        if detections.size:
            delays[index] = detections[0]
    return delays


def _paired(truth: ArrayLike, decisions: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    truth, decisions = decision_codes(truth), decision_codes(decisions)
    if len(truth) != len(decisions):
        raise MyobenchError(
            f"There are {len(truth)} true classes and {len(decisions)} decisions. "
            "Give one of each for every window."
        )
    return truth, decisions


def _percent(part: int | np.integer, whole: int | np.integer) -> float:
    return 100 * int(part) / int(whole) if whole else 0.0
