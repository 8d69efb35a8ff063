"""Errors and warnings as a caller in Python should read them."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from inspect import stack
from pathlib import Path
from typing import TypeVar

from tqdm.auto import tqdm

from myobench.errors import MyobenchError, MyobenchWarning

Item = TypeVar("Item")
QUIET_SECONDS = 2  # shorter work shows no progress bar


@contextmanager
def in_python_terms() -> Iterator[None]:
    """Messages name the commands' flags, which are arguments here."""
    try:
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


def warn(message: str) -> None:
    """Shown at the caller's line."""
    package = str(Path(__file__).parents[1])
    inside = [frame.filename.startswith(package) for frame in stack(context=0)]
    outermost = len(inside) - inside[::-1].index(True)
    warnings.warn(message, MyobenchWarning, stacklevel=outermost + 1)


def with_bar(items: Iterable[Item], what: str, total: int | None = None) -> Iterable[Item]:
    return tqdm(items, what, total, leave=False, delay=QUIET_SECONDS, mininterval=1)
