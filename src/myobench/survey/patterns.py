"""The patterns that a folder's paths allow, scored by how sound a study each would give.

A score is a sum of points for and against. About 3 points are a word that names a field, as in
`subject1`, and about 1 point is a habit, such as numbering repetitions last.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, groupby
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from myobench.datasets.factors import CHANNEL
from myobench.datasets.pattern import Pattern
from myobench.errors import MyobenchError
from myobench.survey import vocabulary
from myobench.survey.hints import FACTOR, Hints, is_stamp
from myobench.survey.path_parts import Slot, Splitting, splittings

ANY = "*"
USUAL_ORDER = ("subject", "session", FACTOR, "movement", "repetition", CHANNEL)
BEAM = 120  # assignments of fields that are kept while the slots are gone through
MANY_MOVEMENTS, MANY_LEVELS = 60, 6
IMPOSSIBLE = -np.inf


@dataclass(frozen=True, eq=False)
class Glimpse:
    """What reading one file showed."""

    labels: frozenset[str]  # in its content, whether or not they are used
    levels: NDArray[np.float64]  # the logarithm of each channel's amplitude
    repeats: bool  # whether it holds several repetitions of a movement


@dataclass(frozen=True)
class Contents:
    """What is known of the files' content."""

    movement_in: Literal["names", "labels", "neither"]
    look: Callable[[str], Glimpse | None]  # None for a file that cannot be read
    taken: tuple[str, ...] = ()  # the fields that columns give


def scored_patterns(paths: Sequence[str], contents: Contents) -> dict[str, float]:
    """The possible patterns for paths of one depth and file ending, the best first."""
    scores: dict[str, float] = {}
    for splitting in splittings(paths):
        naming = _Naming(splitting, contents)
        coverage = 6 * (len(splitting.paths) / len(paths) - 1)
        for roles, points in naming.assignments():
            score, pattern = points + coverage + naming.soundness(roles), naming.written(roles)
            if score > scores.get(pattern, IMPOSSIBLE) and _is_valid(pattern):
                scores[pattern] = score
    return dict(sorted(scores.items(), key=lambda item: -item[1]))


def _is_valid(pattern: str) -> bool:
    """It is not where two fields of varying length touch."""
    try:
        Pattern(pattern)
    except MyobenchError:
        return False
    return True


class _Naming:
    """Gives each slot that varies a role: a field, a factor or `*`."""

    def __init__(self, splitting: Splitting, contents: Contents) -> None:
        self.splitting, self.contents, self.slots = splitting, contents, splitting.slots
        self.varying = [slot for slot in self.slots if slot.varies]
        self.base = contents.look(splitting.paths[0])
        self.hints = Hints(splitting, self.base is not None and len(self.base.levels) == 1)
        self.neighbours = {slot: self._neighbours(slot) for slot in self.varying}

    def _neighbours(self, slot: Slot) -> list[Glimpse]:
        """Of up to two files that differ from the first in this slot, and in as few others."""
        others = sum((each.codes != 0 for each in self.varying), np.zeros(len(slot.codes)))
        nearest = [
            int(np.where(slot.codes == code, others, np.inf).argmin())
            for code in dict.fromkeys([1, len(slot.distinct) - 1])
        ]
        glimpses = (self.contents.look(self.splitting.paths[row]) for row in nearest)
        return [glimpse for glimpse in glimpses if glimpse]

    def _changes_labels(self, slot: Slot) -> bool:
        own = self.base.labels if self.base else frozenset()
        others = [each.labels for each in self.neighbours[slot]]
        return any(2 * len(own & labels) < len(own | labels) for labels in others)

    def _points(self, slot: Slot) -> dict[str, float]:
        """For each role that the slot can take, what speaks for it."""
        # Where an inner slot changes the labels, what the outer ones do to them tells nothing.
        changing = [each for each in self.varying if self._changes_labels(each)]
        if self.contents.movement_in == "labels" and slot in changing[-1:]:
            return {ANY: -0.5}
        points = self._by_habit(slot)
        if named := self.hints.named_role(slot):
            points = dict.fromkeys(points, -2.0) | {ANY: -0.5, named: 3}
            if named in ("repetition", "subject"):  # `trial2` and `s2` can also be a session
                points["session"] = 0.5
            if named == FACTOR:
                points["movement"] = 0
        if "repetition" in points and self.base and self.base.repeats:
            points["repetition"] -= 1.5
        if self.contents.movement_in != "names":
            points.pop("movement", None)
        return {role: value for role, value in points.items() if role not in self.contents.taken}

    def _by_habit(self, slot: Slot) -> dict[str, float]:
        if is_stamp(slot):
            return {ANY: 1.5, "session": 0.5, "subject": -0.5}
        is_first, is_last = slot is self.varying[0], slot is self.varying[-1]
        many = 1 if len(slot.distinct) > MANY_LEVELS else 0
        points = {"subject": 0.5 if is_first else 0, "session": -0.4 - many, FACTOR: -0.8 - many}
        if slot.is_number:
            points |= {"movement": 0, "repetition": 0.6 if is_last and not is_first else -0.3}
        else:
            points["movement"] = 1.2 if is_last else 0.9
        return points | {ANY: 0}

    def _joining(self, previous: Slot, slot: Slot, role: str) -> float:
        """The points for making one name of two slots, as of `Female` and `2`."""
        between = self.hints.between(previous, slot)
        if "/" in between or role not in ("subject", "session", "movement"):
            return IMPOSSIBLE
        if is_stamp(slot) or self.hints.named_role(slot) not in (None, role):
            return -2
        if role != "movement":
            if self.hints.follows(slot, role):
                return 2
            if re.search(r"[^\W_]", between) or (previous.is_number and slot.is_number):
                return -1.5
            return 0.4 if between else 1.2
        pairs = _combined([previous.codes, slot.codes]).max() + 1
        if pairs == max(len(previous.distinct), len(slot.distinct)):  # as in 01_fist
            return 0.6
        return -1.5 if slot.is_number or previous.is_number else 0.5

    def assignments(self) -> list[tuple[tuple[str, ...], float]]:
        """The likeliest roles for the slots that vary, judged by their text alone."""
        beam: list[tuple[tuple[str, ...], float]] = [((), 0)]
        for at, slot in enumerate(self.varying):
            own = self._points(slot)
            joining = {r: self._joining(self.varying[at - 1], slot, r) for r in own if at}
            longer = []
            for roles, points in beam:
                for role, gain in own.items():
                    if role != ANY and role in roles:
                        gain = joining[role] if roles[-1] == role else IMPOSSIBLE
                    if gain > IMPOSSIBLE:
                        longer.append(((*roles, role), points + gain))
            beam = sorted(longer, key=lambda item: -item[1])[:BEAM]
        return beam

    def soundness(self, roles: Sequence[str]) -> float:
        """Points for the study that these roles give: complete, repeated and true to the signal."""
        if self.contents.movement_in == "names" and "movement" not in roles:
            return IMPOSSIBLE
        slots = {
            r: [s for s, own in zip(self.varying, roles, strict=True) if own == r] for r in roles
        }

        def count(*fields: str) -> int:
            codes = [slot.codes for field in fields for slot in slots.get(field, ())]
            return int(_combined(codes).max()) + 1 if codes else 1

        sitting = ("subject", "session", FACTOR)
        cells, named = count(*sitting, "movement"), count(*USUAL_ORDER)
        points = 6 * (cells / (count(*sitting) * count("movement")) - 1)
        points += 4 * (count("subject", FACTOR) / (count("subject") * count(FACTOR)) - 1)
        if "session" in slots and count("subject", "session") == count("subject"):
            points -= 4
        elif "session" in slots and count("subject", "session") == count("session") > 1:
            # No two subjects share a session's name: these may be people, sorted into folders.
            is_named = self.hints.named_role(slots["session"][0]) == "session"
            points -= 0 if is_named or "subject" not in slots else 2.5
        if "repetition" in slots:
            points += 0.7 if count(*sitting, "movement", "repetition") > 1.5 * cells else -5
            # Repetitions are counted anew for each movement; a running number is better left out.
            filled = count(*sitting, "movement", "repetition") / (cells * count("repetition"))
            points -= 0 if filled > 0.4 else 2.5
        if named < len(self.splitting.paths):  # only `*` tells some files apart
            if {"repetition", "movement"} <= set(slots):
                return IMPOSSIBLE
            points -= 0 if self._only_labels_differ(slots[ANY]) else 1
        if "movement" in slots:
            points += _as_movements(slots["movement"])
        if count("movement") > MANY_MOVEMENTS:
            points -= 3
        ranks = [USUAL_ORDER.index(role) for role in dict.fromkeys(roles) if role != ANY]
        points -= 0.25 * sum(one > other for one, other in combinations(ranks, 2))
        if self._repeats_folder(slots.get("movement", [])):
            points -= 0.7  # so that the folder, which says the same, names the movement
        return points + self._by_content(slots)

    def _repeats_folder(self, slots: Sequence[Slot]) -> bool:
        earlier = self.varying[: self.varying.index(slots[0])] if slots else []
        return any(each.values == slots[0].values for each in earlier)

    def _only_labels_differ(self, slots: Sequence[Slot]) -> bool:
        return self.contents.movement_in == "labels" and all(map(self._changes_labels, slots))

    def _by_content(self, slots: dict[str, list[Slot]]) -> float:
        if "movement" not in slots or self.base is None:
            return 0
        points = 0.0
        if len(self.base.labels) == 1:  # each file states its movement too
            (label,), path = self.base.labels, self.splitting.paths[0]
            is_in_name = re.search(rf"(?<!\d)0*{re.escape(label)}(?!\d)", path, re.IGNORECASE)
            points -= 0 if is_in_name or self.hints.named_role(slots["movement"][0]) else 2
            others = (
                s for role, own in slots.items() if role not in ("movement", ANY) for s in own
            )
            alike = [n.labels == self.base.labels for n in self.neighbours[slots["movement"][0]]]
            points -= 3 * (any(map(self._changes_labels, others)) + (any(alike) and not all(alike)))
        # Two repetitions of a movement are more alike than two movements.
        if "repetition" in slots:
            repeated, moved = (self._distance(slots[role]) for role in ("repetition", "movement"))
            points -= 2 if repeated > 1.5 * moved + 0.05 else 0
        return points

    def _distance(self, slots: Sequence[Slot]) -> float:
        assert self.base
        own = self.base.levels
        others = [each.levels for slot in slots for each in self.neighbours[slot]]
        return max((float(abs(own - o).mean()) for o in others if len(o) == len(own)), default=0)

    def written(self, roles: Sequence[str]) -> str:
        """The pattern that gives the slots these roles."""
        role_of = dict(zip(self.varying, roles, strict=True))
        for at, slot in enumerate(self.slots):
            if slot.varies:
                continue
            before = next((s for s in self.slots[:at][::-1] if s.varies), None)
            after = next((s for s in self.slots[at:] if s.varies), None)
            if before and after and role_of[before] == role_of[after]:
                if "/" not in self.hints.between(before, after):
                    role_of[slot] = role_of[after]
            elif self._begins_name(at, role_of):
                role_of[slot] = role_of[self.slots[at + 1]]
        spans = [(role, list(own)) for role, own in groupby(self.slots, role_of.get)]
        return "".join(self._texts(spans))

    def _begins_name(self, at: int, role_of: dict[Slot, str]) -> bool:
        """Whether this is the `s` of `s1`: such a name is better kept whole than as its number."""
        following = self.slots[at + 1] if at + 1 < len(self.slots) else None
        touched = at > 0 and self.slots[at - 1].varies
        is_word = self.slots[at].values[0].isalpha() and not touched
        return (
            is_word and following is not None and role_of.get(following) in ("subject", "session")
        )

    def _texts(self, spans: Sequence[tuple[str | None, list[Slot]]]) -> Iterator[str]:
        widths = [
            {sum(map(len, row)) for row in zip(*(slot.values for slot in own), strict=True)}
            for _, own in spans
        ]
        loose = [role not in (None, "repetition") for role, _ in spans]
        for at, (role, own) in enumerate(spans):
            if role is None:
                yield re.sub(r"[{}*]+", "*", "".join(slot.values[0] for slot in own))
            elif role == ANY:
                yield ANY
            else:
                name = (self.hints.factor(own[0]) or "condition") if role == FACTOR else role
                # Of two fields that touch, one needs a length.
                touches = loose[at + 1] or (at > 0 and loose[at - 1] and len(widths[at - 1]) > 1)
                fixed = loose[at] and touches and len(widths[at]) == 1
                yield f"{{{name}:{min(widths[at])}}}" if fixed else f"{{{name}}}"


def _as_movements(slots: Sequence[Slot]) -> float:
    """Points against names that hold another field, as `fist0`, `fist1` or `ana_fist` do."""
    names = {"_".join(row) for row in zip(*(slot.values for slot in slots), strict=True)}
    words = {re.sub(r"[\W\d_]+$", "", name) for name in names}
    if 1 < len(words) <= 0.6 * len(names):
        return -3
    heads, _, tails = map(set, zip(*(name.partition("_") for name in names), strict=True))
    if min(len(heads), len(tails)) > 1 and len(names) >= 0.8 * len(heads) * len(tails):
        return 0 if any(vocabulary.MOVEMENT_WORDS.search(head.lower()) for head in heads) else -3
    return -1.2 if len(words) == 1 and not all(slot.is_number for slot in slots) else 0


def _combined(codes: Sequence[NDArray[np.intp]]) -> NDArray[np.intp]:
    """A code for each combination that occurs."""
    combined = codes[0]
    for each in codes[1:]:
        combined = pd.factorize(combined * (each.max() + 1) + each)[0]
    return combined
