"""The order in time of sessions, as far as their names tell it."""

import re
from collections.abc import Sequence

from myobench.datasets.pattern import natural_key
from myobench.survey.vocabulary import TIMES

_DATE = re.compile(r"(\d\d?)[-_.](\d\d?)[-_.](\d{4})")


def in_time(names: Sequence[str]) -> list[str]:
    """`pre` before `post`, Monday before Friday, dates by the calendar, and else by name."""
    names = sorted(names, key=natural_key)
    dates = [tuple(map(int, found.groups())) for name in names if (found := _DATE.search(name))]
    if len(dates) == len(names):
        month_first = any(second > 12 for _, second, _ in dates)
        keys = [(year, a, b) if month_first else (year, b, a) for a, b, year in dates]
        return [name for _, name in sorted(zip(keys, names, strict=True))]
    for times in TIMES:
        if len(ranks := _ranks(names, times)) == len(names):
            return sorted(names, key=ranks.__getitem__)
    ranks = _ranks(names, TIMES[0])  # `baseline` comes before `week1`, and `final` after it
    return sorted(names, key=lambda name: ranks.get(name, 1))


def _ranks(names: Sequence[str], times: Sequence[str]) -> dict[str, int]:
    return {
        name: rank
        for name in names
        for rank, words in enumerate(times)
        if re.search(rf"(?<![a-z])({words})(?![a-z])", name.lower())
    }


def names_times(names: Sequence[str]) -> bool:
    """Whether each of these is a word for a time, such as `pre` or `monday`."""
    return any(len(_ranks(names, times)) == len(names) for times in TIMES)


def are_numbered(names: Sequence[str]) -> bool:
    """Whether the names differ only in a number, which leaves no doubt about their order."""
    stems = {re.sub(r"\d+", "#", name) for name in names}
    return len(stems) == 1 and not _DATE.search(names[0])
