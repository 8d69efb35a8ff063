"""Errors that are the user's to mend. They are shown as a message, never as a traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches

_IN_PYTHON = ContextVar("in_python", default=False)


class MyobenchError(ValueError):
    """Bad input. The message names the file, line or key, and the remedy.

    Code that reacts to an error reads `kind`, a short name of the fault, and `option`, the
    argument that would mend it. It never reads the message.
    """

    def __init__(self, *args: object, kind: str | None = None, option: str | None = None) -> None:
        super().__init__(*args)
        self.kind, self.option = kind, option


class UnsupportedError(MyobenchError):
    """The data or the installation cannot support one experiment; the others go on."""


class MyobenchWarning(UserWarning):
    """Something about the data or a result that bears on its figures."""


@contextmanager
def in_python_terms() -> Iterator[None]:
    """Messages that are written meanwhile name arguments, where they would name flags."""
    token = _IN_PYTHON.set(True)
    try:
        yield
    finally:
        _IN_PYTHON.reset(token)


def for_caller(*, command: str, python: str) -> str:
    """The words that suit the interface in use."""
    return python if _IN_PYTHON.get() else command


def flag(option: str, value: object = None) -> str:
    """An option as its user types it: `--window 200` in a command, `window_ms=200` in Python."""
    name = "--" + option.removesuffix("_ms").replace("_", "-")
    if value is False:
        return for_caller(command=f"--no-{name[2:]}", python=f"{option}=False")
    if value is None:
        return for_caller(command=name, python=f"{option}=")
    word = f'"{value}"' if isinstance(value, str) and " " in value else value
    return for_caller(command=f"{name} {word}", python=f"{option}={value!r}")


def suggest(name: object, known: Iterable[str]) -> str:
    """A sentence that points from a wrong name to the nearest right one, or lists them all."""
    by_lowercase = {option.lower(): option for option in known}
    nearest = get_close_matches(str(name).lower(), by_lowercase, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean '{by_lowercase[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_lowercase.values()) or '(none is defined)'}."
