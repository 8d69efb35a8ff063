"""A decision is a class code from 0, or `REJECTED`."""

import numpy as np
from numpy.typing import ArrayLike

from myobench.errors import MyobenchError

REJECTED = -1
NO_TRANSIENT = -1


def decision_codes(decisions: ArrayLike) -> np.ndarray:
    """A sequence of decisions as an integer array."""
    codes = np.asarray(decisions)
    if codes.ndim != 1 or (codes.size and (codes.dtype.kind not in "iu" or codes.min() < REJECTED)):
        raise MyobenchError(
            f"Decisions must be one sequence of class codes from 0, or {REJECTED} for a rejection."
        )
    return codes.astype(np.intp)
