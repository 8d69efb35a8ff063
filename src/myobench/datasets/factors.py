"""The names that describe a capture: the known fields, and factors such as `posture`."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from myobench.errors import MyobenchError

FIELDS = ("subject", "session", "movement", "repetition")
CHANNEL = "channel"
# The stored data set, the table of windows or the predictions have a column of each name.
RESERVED = re.compile(
    r"(capture|annotation|other|output)(_.*)?|from_capture|recording|sample|rail|emg|target|start"
    r"|length|cut|fingerprint|name|background|time|phase|window|column|stem|fold|recipe|predicted"
)
Factors = tuple[tuple[str, str], ...]  # pairs of a factor and its level


def misspelt(name: str, known: Iterable[str] = (*FIELDS, CHANNEL)) -> str | None:
    """The known name that this one misspells or abbreviates, if there is one."""
    word, names = name.lower().strip(), list(known)
    shortened = [each for each in names if len(word) > 2 and each.startswith(word.rstrip("s"))]
    numbered = [each for each in names if re.fullmatch(rf"{each}_?(id|no|number|name)", word)]
    return next(iter(get_close_matches(word, names, 1, 0.8) + shortened + numbered), None)


def check_factor(name: str, where: str) -> None:
    """Raises unless `name` can name a factor. `where` is its origin, such as "the pattern"."""
    if meant := misspelt(name):
        raise MyobenchError(
            f"{where} has no field '{name}'. Did you mean '{meant}'?", kind="misspelt_field"
        )
    if not re.fullmatch(r"[^\W\d]\w*", name):
        raise MyobenchError(
            f"in {where}, '{name}' cannot name a factor. Use letters, digits and _, and begin "
            "with a letter."
        )
    if RESERVED.fullmatch(name):
        raise MyobenchError(
            f"in {where}, '{name}' cannot name a factor, because the results already have a "
            f"column of that name. Choose another name, such as 'my_{name}'."
        )
