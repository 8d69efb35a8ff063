"""A stream's filter, on whose few samples SciPy's checks take longer than the arithmetic."""

import numpy as np
from numba import float64, njit

from myobench.features.numba_kernels.settings import MATRIX, STRICT


@njit((MATRIX, float64[:, ::1], float64[:, :, ::1]), **STRICT)
def through_sections(sections: np.ndarray, values: np.ndarray, state: np.ndarray) -> np.ndarray:
    """Transposed direct form II. It overwrites `values`, and moves `state` on."""
    for row in values:
        for at in range(len(sections)):
            b0, b1, b2, _, a1, a2 = sections[at]
            near, far = state[at, 0], state[at, 1]
            for channel in range(len(row)):
                given = row[channel]
                row[channel] = result = b0 * given + near[channel]
                near[channel] = b1 * given - a1 * result + far[channel]
                far[channel] = b2 * given - a2 * result
    return values
