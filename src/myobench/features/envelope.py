"""Features of a signal that is already an envelope: rectified, and usually smoothed."""

import numpy as np

from myobench.features.batch import Batch, feature
from myobench.features.shape import SHORTEST_WINDOW, centred_difference, mean


@feature(copies=True, parts=lambda count: ["early", "late", "spread"])
def envelope(batch: Batch) -> np.ndarray:
    """Fourth roots of each half's mean and of the standard deviation, as (window, channel, 3).

    A root evens out the spread of weak and strong contractions as a logarithm would, and needs no
    floor where an envelope rests at zero.
    """
    batch.require(SHORTEST_WINDOW)
    half, windows = batch.length // 2, batch.windows
    spread = np.sqrt(mean(batch.shared(centred_difference, 0) ** 2))
    levels = np.stack([mean(windows[..., :half]), mean(windows[..., half:]), spread], axis=-1)
    return np.copysign(np.sqrt(np.sqrt(np.abs(levels))), levels)
