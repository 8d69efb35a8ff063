"""Loading the libraries that reach devices. Each brings compiled code, which may be missing."""

from typing import Any

from myobench.errors import MyobenchError


def load_pylsl() -> Any:
    try:
        import pylsl
    except (ImportError, RuntimeError) as error:
        raise MyobenchError(
            f"LSL cannot be loaded ({str(error).splitlines()[0]}). Run `pip install pylsl`. Where "
            "that brings no liblsl, install it from conda-forge, or set PYLSL_LIB to its file."
        ) from None
    return pylsl


def load_brainflow() -> Any:
    try:
        import brainflow

        brainflow.BoardShim.disable_board_logger()  # its first call loads the compiled library
    except ImportError as error:
        raise MyobenchError(
            f"BrainFlow cannot be loaded ({error}). Run `pip install 'myobench[brainflow]'`."
        ) from None
    return brainflow
