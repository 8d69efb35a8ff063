"""Errors that are the user's to mend. They are shown as a message, never as a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class MyobenchError(ValueError):
    """Bad input. The message names the file, line or key, and the remedy."""


class UnsupportedError(MyobenchError):
    """The data or the installation cannot support one experiment; the others go on."""


class MyobenchWarning(UserWarning):
    """Something about the data or a result that bears on its figures."""


def suggest(name: object, known: Iterable[str]) -> str:
    """A sentence that points from a wrong name to the nearest right one, or lists them all."""
    by_lowercase = {option.lower(): option for option in known}
    nearest = get_close_matches(str(name).lower(), by_lowercase, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean '{by_lowercase[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_lowercase.values()) or '(none is defined)'}."
