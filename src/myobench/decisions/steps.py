"""Two small steps of the chain: rejection by confidence, and the majority vote.

`step` takes one decision and keeps a small, fixed state. `run` takes a whole sequence, gives what
a new object would give step by step, and leaves the state alone.
"""

import numpy as np
from numpy.typing import ArrayLike

from myobench.decisions.codes import REJECTED, decision_codes
from myobench.errors import MyobenchError
from myobench.models.checks import check_count, check_number


class ConfidenceRejection:
    """Decide for the most probable class, or reject if its probability is below `threshold`."""

    def __init__(self, threshold: float) -> None:
        check_number("threshold", threshold, 0, 1)
        self.threshold = threshold

    def step(self, probabilities: ArrayLike) -> int:
        """The decision for one window's (class,) probabilities."""
        return int(self.run(np.asarray(probabilities)[None])[0])

    def run(self, probabilities: ArrayLike) -> np.ndarray:
        """The decisions for (window, class) probabilities. A row with NaN is rejected."""
        table = np.asarray(probabilities)
        if table.ndim != 2:
            raise MyobenchError("Rejection needs a probability for each window and class.")
        return np.where(table.max(axis=1) >= self.threshold, table.argmax(axis=1), REJECTED)


class MajorityVote:
    """The commonest of the last `length` decisions, or of as many as there have been.

    A rejection is a vote for rejecting. A tie goes to the class that was decided most recently.
    """

    def __init__(self, length: int) -> None:
        check_count("length", length)
        self.length = length
        self.reset()

    def reset(self) -> None:
        """Forget earlier decisions."""
        self._recent: list[int] = []  # newest first

    def step(self, decision: int) -> int:
        """The vote after one more decision."""
        self._recent = [int(decision), *self._recent[: self.length - 1]]
        return max(self._recent, key=self._recent.count)

    def run(self, decisions: ArrayLike) -> np.ndarray:
        """The vote after each decision of one unbroken stretch."""
        codes = decision_codes(decisions)
        times = np.arange(len(codes))
        first = np.maximum(times + 1 - self.length, 0)
        winners, best = codes.copy(), np.full(len(codes), -1)
        for code in np.unique(codes):
            total = np.concatenate([[0], np.cumsum(codes == code)])
            latest = np.maximum.accumulate(np.where(codes == code, times, 0))
            merit = (total[1:] - total[first]) * len(codes) + latest  # votes, then recency
            winners[merit > best] = code
            best = np.maximum(best, merit)
        return winners
