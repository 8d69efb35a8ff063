"""Errors and warnings as a caller in Python should read them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from myobench import errors
from myobench.errors import MyobenchError


@contextmanager
def in_python_terms() -> Iterator[None]:
    """Messages name the commands' flags, which are arguments here."""
    try:
        with errors.in_python_terms():
            yield
    except MyobenchError as error:
        text = (
            str(error).replace("Give --captures", "Give").replace("--no-segment", "segment=False")
        )
        text = re.sub(r"(?<![\w-])--([a-z][a-z-]+)", _as_argument, text)
        error.args = (text.removeprefix("params.yaml: "),)
        raise


def _as_argument(flag: re.Match[str]) -> str:
    name = flag[1].replace("-", "_")
    return f"{name}_ms=" if name in ("window", "step") else f"{name}="
