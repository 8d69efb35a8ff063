"""Which channels of a capture a model reads, or why the capture does not suit it."""

from collections.abc import Sequence

from myobench.datasets.conforming import same_rate
from myobench.errors import MyobenchError
from myobench.readers.assembly import numbered
from myobench.saved.model import Signal


def check_rate(signal: Signal, rate: float | None) -> None:
    if rate is not None and not same_rate(rate, signal.rate):
        raise MyobenchError(
            f"the sampling rate is {rate:g} Hz, but the model's is {signal.rate:g} Hz. Record at "
            "that rate, or train a model at this one."
        )


def channel_positions(signal: Signal, names: Sequence[str], chosen: bool = False) -> list[int]:
    """Where the model's channels lie among `names`, which the user has `chosen` or has not.

    Real names must match. Position counts only where one side has none, or the user chose.
    """
    used = [signal.recorded.index(name) for name in signal.channels]
    unnamed = set(names) <= set(numbered(1024)) if chosen else list(names) == numbered(len(names))
    candidates = [] if unnamed and chosen else list(signal.aliases)
    for known in candidates if unnamed else [signal.recorded, *candidates]:
        if all(known[at] in names for at in used):
            return [names.index(known[at]) for at in used]
    if unnamed or chosen or signal.recorded == numbered(len(signal.recorded)):
        if len(names) == len(signal.recorded):
            return used
        if len(names) == len(used):
            return list(range(len(used)))
    whole = f", or all {len(signal.recorded)} that it was recorded with"
    raise MyobenchError(
        f"it has {len(names)} channel{'s' * (len(names) != 1)} ({', '.join(names)}), but the "
        f"model needs {len(used)} ({', '.join(signal.channels)})"
        f"{whole * (len(used) < len(signal.recorded))}. If they are there under other names, "
        "list those in the model's order with --channels."
    )
