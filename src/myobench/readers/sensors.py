"""Which columns are EMG, in every format: by declared type, unit, name and, last, the signal."""

import re
from typing import TYPE_CHECKING

import numpy as np

from myobench.readers.columns import is_physical, is_voltage, looks_like, names_muscle, role

if TYPE_CHECKING:
    from myobench.readers.table import Table

Reasons = dict[int, str]  # by a column's position

SCREENED_ROWS = 2**15
FEWEST_ROWS = 200  # to judge a signal's speed by
SLOW, BROAD = 0.02, 0.25  # the variance of the steps over that of the values
_BY_ROLE = {
    "time": "it is a clock",
    "index": "it is a counter",
    "label": "it is named like a label or marker",
    "other": "its name is that of another sensor",
}
_AUXILIARY = re.compile(r"(?i)(?<![a-z])(aux(iliary)?|ramp|buffer|erg\d|ana\d)(?![a-z])")
_SCALP = re.compile(r"(?i)(fp|af|f|fc|ft|c|cp|t|tp|p|po|o|i)(z|\d\d?)")


def by_description(table: "Table") -> Reasons:
    """Why each column that is not EMG is left out, as far as the file's header tells."""
    reasons = {i: _described(table, i) for i in range(len(table.names))}
    kept = [i for i in table.emg if not reasons[i]]
    reasons = {i: why or "the format gives it another use" for i, why in reasons.items()}
    for why, suspects in _suspects(table, kept):
        if set(kept) - set(suspects):  # alone, they may be all the EMG there is
            reasons |= dict.fromkeys(set(suspects) & set(kept), why)
            kept = [i for i in kept if i not in suspects]
    return {i: why for i, why in reasons.items() if i not in kept}


def _described(table: "Table", column: int) -> str:
    name, unit = table.names[column], table.units.get(column, "")
    if declared := table.types.get(column):
        return "" if "emg" in declared.lower() else f"its declared type is {declared}"
    if column in table.emg and not table.by_name:
        return ""
    if column in table.text and role(name) != "time":
        return "it holds words, as labels do"
    kind = role(name, unit)
    if kind == "other" and is_physical(unit):
        return f"its unit is {unit}"
    return _BY_ROLE.get(kind, "")


def _suspects(table: "Table", kept: list[int]) -> list[tuple[str, list[int]]]:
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


def by_signal(table: "Table", chosen: list[int], values: np.ndarray) -> tuple[Reasons, Reasons]:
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
    if len(doubtful) == len(chosen):
        return {}, doubtful
    # A weak channel can pass for a marker, and a drifting one for a slow sensor, in one file of
    # many. So these need a second sign: that the column has no name, or that others' say EMG.
    left_out = {
        i: why
        for i, why in doubtful.items()
        if i not in vouched and (vouched or (i in odd and not table.named))
    }
    return left_out, {i: why for i, why in doubtful.items() if i not in left_out}


def _slow(values: np.ndarray) -> list[int]:
    """Columns that are smooth, beside others that are as rough as raw EMG."""
    if len(values) < FEWEST_ROWS or values.shape[1] < 2:
        return []
    rows = values[:: max(1, len(values) // 512)][:-1].astype(float)
    following = values[1 :: max(1, len(values) // 512)][: len(rows)]
    with np.errstate(all="ignore"):
        roughness = np.var(following - rows, axis=0) / np.var(rows, axis=0)
    return np.flatnonzero(roughness < SLOW).tolist() if (roughness > BROAD).any() else []
