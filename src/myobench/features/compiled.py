"""The compiled kernels, where Numba can be had. Without it, NumPy does the same work."""

from functools import cache
from types import ModuleType

FEWEST_SAMPLES = 2**12


@cache
def kernels() -> ModuleType | None:
    """Loaded on first use, since that takes longer than a small set of plain features."""
    try:
        from myobench.features import numba_kernels
    except (ImportError, OSError, RuntimeError):  # also where no folder can keep the compiled code
        return None
    return numba_kernels


def kernels_for(samples: int) -> ModuleType | None:
    """For features that NumPy also does well: a few windows are not worth the wait to load."""
    return kernels() if samples >= FEWEST_SAMPLES else None
