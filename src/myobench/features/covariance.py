"""The matrix logarithm of the covariance between channels, band by band."""

from itertools import pairwise

import numpy as np

from myobench.features.bands import LEAST_POWER, band_edges, spectrum
from myobench.features.batch import Batch, feature
from myobench.features.compiled import kernels

GROUP_SIZE = 8  # channels; the cost then grows with the channel count, not with its cube
RIDGE = 1e-3  # of the mean eigenvalue; keeps flat or duplicated channels finite


def channel_groups(channels: int) -> list[slice]:
    """The fewest runs of neighbouring channels, of nearly equal size, within `GROUP_SIZE`."""
    count = -(-channels // GROUP_SIZE)
    return [slice(k * channels // count, (k + 1) * channels // count) for k in range(count)]


@feature(copies=True)
def log_covariance(batch: Batch, bands: int = 3) -> np.ndarray:
    """The upper triangles of log(C + ridge), as (window, part).

    C is the real part of the cross-spectrum, averaged over a band's bins. Parts run by channel
    group, then band, then row, then column. A change of unit adds a constant to the diagonals.
    """
    edges = band_edges(batch.length, batch.rate, bands)
    # Real and imaginary parts side by side: their plain product is the cross-spectrum's real part.
    pairs = np.ascontiguousarray(batch.shared(spectrum)).view(np.float64)
    parts = []
    for group in channel_groups(batch.shape[1]):
        size = group.stop - group.start
        matrices = np.empty((len(pairs), len(edges) - 1, size, size))
        for at, (first, end) in enumerate(pairwise(edges)):
            band = pairs[:, group, 2 * first : 2 * end]
            np.divide(band @ band.mT, end - first, out=matrices[:, at])
        triangles = _log_triangle(matrices.reshape(-1, size, size))
        parts.append(triangles.reshape(len(pairs), -1))
    return np.concatenate(parts, axis=1)


def _log_triangle(matrices: np.ndarray) -> np.ndarray:
    ridges = RIDGE * (matrices.diagonal(0, 1, 2).sum(axis=1) / matrices.shape[1]) + LEAST_POWER
    if fast := kernels():
        return fast.log_triangles(matrices, ridges)
    values, vectors = np.linalg.eigh(matrices)
    logarithms = np.log(values + ridges[:, None])
    rows, columns = np.triu_indices(matrices.shape[1])
    triangle = ((vectors * logarithms[:, None]) @ vectors.swapaxes(1, 2))[:, rows, columns]
    # A flat channel is related to no other; rounding in the eigenvectors must not say that it is.
    flat = matrices.diagonal(axis1=1, axis2=2) == 0
    if flat.any():
        triangle[(flat[:, rows] | flat[:, columns]) & (rows != columns)] = 0
    return triangle
