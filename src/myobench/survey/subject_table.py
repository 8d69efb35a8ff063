"""The table that gives subjects their groups: the user's own, or `participants.tsv` of BIDS."""

import csv
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from myobench.datasets.factors import check_factor
from myobench.datasets.field_columns import name_of
from myobench.errors import MyobenchError
from myobench.readers.text import text_encoding
from myobench.survey.vocabulary import FIELD_COLUMNS

PARTICIPANTS = "participants.tsv"
UNKNOWN = ("", "n/a", "na", "nan", "?", "-")
MOST_NUMBERS = 3  # with more values, a column of numbers is a measurement such as age
MOST_GROUPS = 6


@dataclass(frozen=True)
class Groups:
    """By grouping, the subjects of each group; and what the user should know of the table."""

    members: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def read_groups(
    given: Path | pd.DataFrame, subjects: Sequence[str], factors: Sequence[str]
) -> Groups:
    """Each column that divides these subjects into a few groups is a grouping."""
    name = str(given) if isinstance(given, Path) else "the table of subjects"
    table = (
        _read(given) if isinstance(given, Path) else given.reset_index(drop=not given.index.name)
    )
    table = table.rename(columns=lambda column: str(column).strip()).fillna("").map(name_of)
    keys = [c for c in table if re.fullmatch(FIELD_COLUMNS["subject"], c, re.IGNORECASE)]
    if not keys:
        raise _refusal(f"{name} needs a column 'subject'. It has {', '.join(table)}.")
    key = min(keys, key=lambda column: column.lower() != "subject")
    table = table[table[key] != ""].drop_duplicates()
    if (twice := table[key].duplicated()).any():
        raise _refusal(f"{name} lists '{table[key][twice].iloc[0]}' twice. Remove one row.")
    rows = _matched(subjects, table[key].tolist())
    if not rows:
        raise _refusal(
            f"{name} lists {', '.join(table[key][:3])}, but the captures' subjects are "
            f"{', '.join(subjects[:3])}. Give them the same names."
        )
    groups = Groups()
    if missing := [subject for subject in subjects if subject not in rows]:
        groups.notes.append(f"{name} does not list {', '.join(missing)}, who are in no group.")
    table = table.set_index(key).loc[list(rows.values())].set_axis(list(rows))
    for column in table:
        grouping, members = re.sub(r"\W+", "_", column).strip("_"), _members(table[column])
        if reason := _why_not(grouping, members, factors):
            groups.notes.append(f"The column '{column}' of {name} gives no groups: {reason}")
        else:
            groups.members[grouping] = members
    return groups


def _refusal(message: str) -> MyobenchError:
    return MyobenchError(message, kind="bad_subjects", option="subjects")


def _read(path: Path) -> pd.DataFrame:
    try:
        head = path.read_bytes()[:4096]
        if head.startswith(b"PK"):
            return pd.read_excel(path, dtype=str)
        lines = path.read_text(text_encoding(head) or "utf-8").lstrip("\ufeff").strip().splitlines()
        header, *rows = csv.reader(lines, delimiter=max("\t;,", key=lines[0].count))
        return pd.DataFrame(rows, columns=header)
    except (OSError, ValueError, IndexError, csv.Error) as error:
        reason = getattr(error, "strerror", None) or error
        raise _refusal(
            f"{path} cannot be read as a table of subjects ({reason}). Give a CSV file with a "
            "column 'subject' and others such as 'group'."
        ) from None


def _matched(subjects: Sequence[str], listed: Sequence[str]) -> dict[str, str]:
    """The row of each subject. `sub-01`, `S1` and `1` are one name, if that leaves no doubt."""

    def plain(name: str) -> str:
        name = re.sub(r"^sub-|^(s|p|sub|subj|subject)[_ -]?(?=\d)", "", name.lower())
        return re.sub(r"(?<!\d)0+(?=\d)", "", name)

    for spelling in (plain, str):
        own, rows = {spelling(s): s for s in subjects}, {spelling(name): name for name in listed}
        if len(own) == len(subjects) and len(rows) == len(listed):
            break
    return {subject: rows[name] for name, subject in own.items() if name in rows}


def _members(column: pd.Series) -> dict[str, list[str]]:
    members: dict[str, list[str]] = defaultdict(list)
    spellings: dict[str, str] = {}
    for subject, level in column.items():
        if level.lower() not in UNKNOWN:
            members[spellings.setdefault(level.lower(), level)].append(str(subject))
    return dict(members)


def _why_not(grouping: str, members: dict[str, list[str]], factors: Sequence[str]) -> str | None:
    if len(members) < 2:
        return "all subjects have the same value."
    numbers = pd.to_numeric(pd.Series(list(members)), errors="coerce")
    is_measured = numbers.notna().all() and (len(members) > MOST_NUMBERS or numbers.max() > 9)
    if is_measured or len(members) > MOST_GROUPS:
        return "it holds a measurement or a name. Add a column that says who belongs together."
    if grouping in factors:
        return "a factor of the pattern has that name."
    try:
        check_factor(grouping, "that table")
    except MyobenchError:
        return "its name is taken by a column of the results. Rename it."
    return None
