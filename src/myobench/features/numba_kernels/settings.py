"""How the kernels are compiled, and the types of their arguments."""

from numba import float32, float64, int64, types

# A kernel with a signature is compiled on import. `cache` keeps it on disk for the next time.
STRICT = {"cache": True, "error_model": "numpy", "fastmath": False}
ANY_ORDER = STRICT | {"fastmath": {"reassoc", "contract"}}  # lets a sum use vector instructions
LANES = 32  # matrices or windows that are worked on side by side


def given(kind: object, dimensions: int) -> object:
    return types.Array(kind, dimensions, "C", readonly=True)  # admits a writable one too


VECTOR, MATRIX, INDICES = given(float64, 1), given(float64, 2), given(int64, 1)
SIGNALS = given(float32, 2), MATRIX
