"""Numba's versions of the loops in which NumPy would pass over each window many times.

Each has a NumPy twin beside its caller, which gives the same values but for rounding. Windows
are `terms[offset : offset + size]`, for a flat array of `offsets`.
"""

from myobench.features.numba_kernels.autoregressive import autoregression
from myobench.features.numba_kernels.filters import through_sections
from myobench.features.numba_kernels.matrices import log_triangles
from myobench.features.numba_kernels.signals import hudgins, transpose
from myobench.features.numba_kernels.wavelets import wavelet_statistics
from myobench.features.numba_kernels.windows import band_power, burg, moments, weighted

__all__ = [
    "autoregression",
    "band_power",
    "burg",
    "hudgins",
    "log_triangles",
    "moments",
    "through_sections",
    "transpose",
    "wavelet_statistics",
    "weighted",
]
