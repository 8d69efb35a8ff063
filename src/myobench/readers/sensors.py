"""Which columns are EMG, in every format: by declared type, unit, name and, last, the signal."""

import re

import numpy as np

from myobench.readers.columns import (
    COUNTER,
    MARKER,
    is_physical,
    is_voltage,
    looks_like,
    names_muscle,
    role,
)
from myobench.readers.content import DOUBTFUL, Notice
from myobench.readers.table import Table

Reasons = dict[int, str]  # by a column's position

SCREENED_ROWS = 2**15
FEWEST_ROWS = 200  # to judge a signal's speed by
SLOW, BROAD = 0.02, 0.25  # the variance of the steps over that of the values
SHORTER = 0.75  # of the rows: a column that ends before is that of a slower sensor
ENDS_EARLY = "it ends long before the others, as a slower sensor does"
WORDS = "it holds words, as labels do"
_BY_ROLE = {
    "time": "it is a clock",
    "index": "it is a counter",
    "label": "it is named like a label or marker",
    "other": "its name is that of another sensor",
}
_ROLE_OF_REASON = {why: kind for kind, why in _BY_ROLE.items()} | {
    WORDS: "label",
    f"it looks like {MARKER}": "label",
    f"it looks like {COUNTER}": "index",
}
_AUXILIARY = re.compile(r"(?i)(?<![a-z])(aux(iliary)?|ramp|buffer|erg\d|ana\d)(?![a-z])")
_SCALP = re.compile(r"(?i)(fp|af|f|fc|ft|c|cp|t|tp|p|po|o|i)(z|\d\d?)")


def role_of(reason: str) -> str:
    """What a column that was left out for this reason seems to be: time, index, label or other."""
    return _ROLE_OF_REASON.get(reason, "other")


def by_description(table: Table) -> Reasons:
    """Why each column that is not EMG is left out, as far as the file's header tells."""
    vouched = set() if table.by_name else set(table.emg)
    reasons = {i: _described(table, i, i in vouched) for i in range(len(table.names))}
    kept = [i for i in table.emg if not reasons[i]]
    reasons = {i: why or "the format gives it another use" for i, why in reasons.items()}
    for why, suspects in _suspects(table, kept):
        if set(kept) - set(suspects):  # alone, they may be all the EMG there is
            reasons |= dict.fromkeys(set(suspects) & set(kept), why)
            kept = [i for i in kept if i not in suspects]
    return {i: reasons[i] for i in sorted(reasons.keys() - set(kept))}


def _described(table: Table, column: int, vouched: bool) -> str:
    name, unit = table.names[column], table.units.get(column, "")
    if declared := table.types.get(column):
        return "" if "emg" in declared.lower() else f"its declared type is {declared}"
    if vouched:
        return ""
    if column in table.times_of_day:
        return _BY_ROLE["time"]
    if column in table.text and role(name) != "time":
        return WORDS
    kind = role(name, unit)
    if kind == "other" and is_physical(unit):
        return f"its unit is {unit}"
    return _BY_ROLE.get(kind, "")


def _suspects(table: Table, kept: list[int]) -> list[tuple[str, list[int]]]:
    """Columns that give way where the file has likelier ones."""
    if not (table.screened or table.by_name):
        return []
    names, units = table.names, table.units
    unsure = [i for i in kept if i not in table.types and not names_muscle(names[i])]
    found = [("it is an auxiliary input", [i for i in unsure if _AUXILIARY.search(names[i])])]
    if any(is_voltage(units.get(i, "")) for i in kept):
        odd = [i for i in kept if units.get(i) and not is_voltage(units[i])]
        found.append(("the others are in volts, and it is not", [i for i in odd if i in unsure]))
    if {"cz", "fp1"} & {name.lower() for name in names}:
        found.append(("it is named like EEG", [i for i in unsure if _SCALP.fullmatch(names[i])]))
    if table.by_name and any("emg" in (names[i] + table.types.get(i, "")).lower() for i in kept):
        found.append(("others are named as EMG, and it is not", unsure))
    return found


def by_signal(table: Table, chosen: list[int], values: np.ndarray) -> tuple[Reasons, Reasons]:
    """Of the `chosen` columns, whose `values` these are: those to leave out, and doubtful ones."""
    # Ordinary signals show themselves in a few rows; only the others are looked at in full.
    with np.errstate(all="ignore"):
        steps = np.diff(values[:64].astype(float), axis=0)
    lively = ((steps < 0).sum(axis=0) > 16) & ((steps > 0).sum(axis=0) > 16)
    odd = {chosen[at]: looks_like(values[:SCREENED_ROWS, at]) for at in np.flatnonzero(~lively)}
    odd = {i: f"it looks like {kind}" for i, kind in odd.items() if kind}
    slow = {chosen[at]: "it moves far more slowly than EMG" for at in _slow(values)}
    vouched = {i for i in chosen if i in table.types or names_muscle(table.names[i])}
    doubtful = {i: why for i, why in slow.items() if i not in vouched} | odd
    short = _ending_early(table, chosen, values)
    if len(doubtful | short) == len(chosen):
        return {}, doubtful | short
    # A weak channel can pass for a marker, and a drifting one for a slow sensor, in one file of
    # many. So these need a second sign: that the column has no name, or that others' say EMG.
    left_out = short | {
        i: why
        for i, why in doubtful.items()
        if i not in vouched | short.keys() and (vouched or (i in odd and not table.named))
    }
    return left_out, {i: why for i, why in doubtful.items() if i not in left_out}


def by_place(chosen: list[int], values: np.ndarray, samples_per_row: int) -> Reasons:
    """Where a row holds a stretch of signal: the labels and counters at its two ends."""
    found: Reasons = {}
    for places in (range(len(chosen) - 1, 0, -1), range(len(chosen) - 1)):
        for at in places[:4]:
            column = values[:SCREENED_ROWS, at]
            is_constant = len(column) > 4 and np.ptp(column) == 0
            if not (kind := MARKER if is_constant else looks_like(column)):
                break
            found[chosen[at]] = f"it looks like {kind}"
    # A dead channel is constant too, so no more go than leaves whole samples.
    while found and (len(chosen) - len(found)) % samples_per_row:
        found.popitem()
    return found if len(found) < len(chosen) else {}


def filled_length(values: np.ndarray) -> int:
    """How many values a column has before the blanks at its end."""
    if values.dtype.kind != "f" or not len(values) or not np.isnan(values[-1]):
        return len(values)
    filled = np.flatnonzero(~np.isnan(values))
    return int(filled[-1]) + 1 if len(filled) else 0


def _ending_early(table: Table, chosen: list[int], values: np.ndarray) -> Reasons:
    lengths = {i: filled_length(values[:, at]) for at, i in enumerate(chosen)}
    return {
        i: ENDS_EARLY
        for i, length in lengths.items()
        if 1 < length < SHORTER * max(lengths.values()) - 2
        and not (i in table.types or names_muscle(table.names[i]))
    }


def signal_warnings(table: Table, left_out: Reasons, doubtful: Reasons) -> list[str]:
    """A warning for each column that `by_signal` left out or doubts."""
    fates = ((left_out, "and is left out", ""), (doubtful, DOUBTFUL, "doubtful_channel"))
    return [
        Notice(
            f"Column {table.names[i] if table.named else i + 1} {why.removeprefix('it ')}, {fate}. "
            "To decide, name the channels.",
            kind,
        )
        for reasons, fate, kind in fates
        for i, why in reasons.items()
    ]


def screen(table: Table, chosen: list[int], values: np.ndarray, warnings: list[str]) -> list[int]:
    """The positions in `chosen` that stay, once the signals have been looked at."""
    left_out, doubtful = by_signal(table, chosen, values)
    warnings += signal_warnings(table, left_out, doubtful)
    return [at for at, column in enumerate(chosen) if column not in left_out]


def _slow(values: np.ndarray) -> list[int]:
    """Columns that are smooth, beside others that are as rough as raw EMG."""
    if len(values) < FEWEST_ROWS or values.shape[1] < 2:
        return []
    rows = values[:: max(1, len(values) // 512)][:-1].astype(float)
    following = values[1 :: max(1, len(values) // 512)][: len(rows)]
    with np.errstate(all="ignore"):
        roughness = np.var(following - rows, axis=0) / np.var(rows, axis=0)
    return np.flatnonzero(roughness < SLOW).tolist() if (roughness > BROAD).any() else []
