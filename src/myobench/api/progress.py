"""Warnings and progress bars for a caller in Python."""

import warnings
from collections.abc import Iterable
from inspect import stack
from pathlib import Path
from typing import TypeVar

from tqdm.auto import tqdm

from myobench.errors import MyobenchWarning

Item = TypeVar("Item")
QUIET_SECONDS = 2  # shorter work shows no progress bar


def warn(message: str) -> None:
    """Shown at the caller's line."""
    package = str(Path(__file__).parents[1])
    inside = [frame.filename.startswith(package) for frame in stack(context=0)]
    outermost = len(inside) - inside[::-1].index(True)
    warnings.warn(message, MyobenchWarning, stacklevel=outermost + 1)


def with_bar(items: Iterable[Item], what: str, total: int | None = None) -> Iterable[Item]:
    return tqdm(items, what, total, leave=False, delay=QUIET_SECONDS, mininterval=1)
