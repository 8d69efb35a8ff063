"""Hudgins's four features in one compiled pass over the signal itself, which is never copied.

Their NumPy twins are the ordinary definitions, in `amplitude` and `waveform`.
"""

from collections.abc import Sequence

import numpy as np

from myobench.features.catalogue import FeatureSpec
from myobench.features.compiled import kernels_for

_SUMS = {"MAV": 0, "WL": 1, "ZC": 2, "SSC": 3}  # where the kernel puts each


def in_one_pass(
    specs: Sequence[FeatureSpec], signal: np.ndarray, starts: np.ndarray, length: int
) -> dict[FeatureSpec, np.ndarray]:
    """The values (window, channel) of as many of `specs` as the kernel can give."""
    wanted = [spec for spec in specs if spec.name in _SUMS and not any(spec.options.values())]
    is_plain = signal.dtype in (np.float32, np.float64) and signal.flags.c_contiguous
    if not (wanted and is_plain and length > 2):
        return {}
    if not (fast := kernels_for(len(starts) * length * signal.shape[1])):
        return {}
    sums = fast.hudgins(signal, np.ascontiguousarray(starts), length)
    if not np.isfinite(sums[0].max()):
        return {}  # the ordinary path finds the sample at fault
    sums[0] /= length
    return {spec: sums[_SUMS[spec.name]] for spec in wanted}
