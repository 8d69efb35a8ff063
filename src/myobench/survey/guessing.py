"""Proposing a pattern from the files' names. Only the user can confirm it, so it is never taken."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from myobench.datasets.cutting import label_column_in
from myobench.datasets.listing import SIDECAR_ENDINGS
from myobench.datasets.pattern import FIELDS, Pattern, walk
from myobench.errors import MyobenchError
from myobench.files import quoted
from myobench.readers.capture import read_capture
from myobench.readers.options import ReadOptions
from myobench.readers.parts import SeveralPartsError

# By the word before a number.
HINTS = {
    "subject": r"s|su[bj]\w*|p|pat\w*|participant|user|person",
    "session": r"ses\w*|d|day|dia|week|visit",
    "repetition": r"r|rep\w*|t|trial|run|take",
    "movement": r"m|mov\w*|motion|c|clas\w*|g|gest\w*|label|task",
}
COMPLETE = 0.8  # of the cells of a design
_TOKENS = re.compile(r"\d+|[A-Z]{2,}(?![a-z])|[^\W\d_]+|[\W_]+")


@dataclass
class _Slot:
    """A piece of the paths: text that all share, or a field that is yet to be named."""

    values: Sequence[str]
    field: str = ""
    in_folder: bool = False

    @property
    def varies(self) -> bool:
        return len(set(self.values)) > 1

    @property
    def is_number(self) -> bool:
        return all(value.isdecimal() for value in self.values)


def propose_pattern(folder: Path, options: ReadOptions) -> str | None:
    """The flags, and what they would make of the files."""
    paths = [PurePosixPath(path) for path in walk(folder) if not path.endswith(SIDECAR_ENDINGS)]
    paths = [path for path in paths if not re.search("(?i)readme|licen[cs]e|events", path.name)]
    if not paths:
        return None
    kind = Counter((len(path.parts), path.suffix) for path in paths).most_common(1)[0][0]
    paths = [path for path in paths if (len(path.parts), path.suffix) == kind]
    labelled, column = _own_labels(folder / paths[0], options)
    slots = []
    *folders, stems = zip(*(path.with_suffix("").parts for path in paths), strict=True)
    for level in folders:
        slots += [*_as_one(level, _slots(level)), _Slot(["/"])]
    own = _crossed(stems) or _slots(stems)
    slots += [*(_as_one(stems, own) if labelled else own), _Slot(["/"])]
    last = max(at for at, slot in enumerate([_Slot(["/"]), *slots[:-1]]) if slot.values[0] == "/")
    for slot in slots[:last]:
        slot.in_folder = True
    _name_fields([slot for slot in slots if slot.varies], labelled)
    pattern = "".join(map(_written, [_Slot([""]), *slots], slots[:-1], slots[1:])) + kind[1]
    try:
        files = Pattern(pattern).scan(folder)[0]
    except MyobenchError:
        return None
    meanings = [
        f"{len(names)} {field}s ({', '.join(names[:4])}{', ...' if len(names) > 4 else ''})"
        for field in FIELDS
        if len(names := list(dict.fromkeys(str(getattr(file, field)) for file in files))) > 1
    ]
    flags = f"--pattern {quoted(pattern)}" + (f" --label-column {quoted(column)}" if column else "")
    meaning = f"\nwhich finds {len(files)} files: {'; '.join(meanings) or 'one recording'}."
    return f"The names suggest\n  {flags}{meaning}" if files else None


def _own_labels(path: Path, options: ReadOptions) -> tuple[bool, str | None]:
    """Whether a file names its movements itself, and the column that it would need for that."""
    try:
        recording = read_capture(path, options.with_fallback(1))
    except SeveralPartsError as error:
        return bool(error.pattern), None
    except MyobenchError:
        return False, None
    column = None if recording.events else label_column_in(recording)
    return bool(recording.events or column), column


def _slots(names: Sequence[str]) -> list[_Slot]:
    """Those of one level of the paths."""
    split = [_TOKENS.findall(name) for name in names]
    shapes = {tuple((t.isdecimal(), t.isalnum() or t) for t in tokens) for tokens in split}
    if len(shapes) > 1:  # such as rest_1 and hand_open_1
        for head in (".+?", ".+"):
            found = [re.fullmatch(rf"({head})([\W_]+)([^\W\d_]*[\W_]?)(\d+)", n) for n in names]
            if all(found) and len({match.group(2, 3) for match in found if match}) == 1:
                break
        else:
            return [_Slot(names)]
        split = [list(match.groups()) for match in found if match]
    slots = [_Slot(values) for values in zip(*split, strict=True) if any(values)]
    word = ""
    for slot in slots:
        if slot.varies and slot.is_number:
            slot.field = next((f for f, hint in HINTS.items() if re.fullmatch(hint, word)), "")
        if slot.varies or re.search(r"[^\W_]", slot.values[0]):
            word = "" if slot.varies else slot.values[0].strip("_- ").lower()
    # A name such as s1 or male_2 is better kept whole than as its number.
    varying = [slot for slot in slots if slot.varies]
    return [_Slot(names, varying[0].field)] if _is_one_name(varying) else slots


def _as_one(names: Sequence[str], slots: list[_Slot]) -> list[_Slot]:
    """Female0 and male_2 are one name each, unless a word before a number says otherwise."""
    varying = [slot for slot in slots if slot.varies]
    return [_Slot(names)] if len(varying) > 1 and not any(s.field for s in varying) else slots


def _crossed(names: Sequence[str]) -> list[_Slot]:
    """Names such as 10Nmar, in which each beginning occurs with each of a few endings."""
    if not all(re.fullmatch(r"[^\W_]*\d[^\W\d_]+", name) for name in names):
        return []
    for size in range(2, min(map(len, names))):
        heads, tails = _Slot([n[:-size] for n in names]), _Slot([n[-size:] for n in names])
        cells = len({*heads.values}) * len({*tails.values})
        if heads.varies and tails.varies and len({*names}) >= COMPLETE * cells:
            tails.field = "movement"
            return [heads, tails]
    return []


def _is_one_name(varying: list[_Slot]) -> bool:
    return len(varying) == 1 and varying[0].field in ("subject", "session")


def _only_sorts(slot: _Slot, slots: list[_Slot]) -> bool:
    """A folder that a field of the file's name decides, as patients/ and controls/ are."""
    inner = [other for other in slots if slot.in_folder and not other.in_folder]
    return len(inner) > 1 and any(
        len({*zip(other.values, slot.values, strict=True)}) == len({*other.values})
        for other in inner
    )


def _name_fields(slots: list[_Slot], labelled: bool) -> None:
    def give(field: str, candidates: Sequence[_Slot]) -> None:
        free = [slot for slot in candidates if not slot.field]
        if free and not any(slot.field == field for slot in slots):
            free[0].field = field

    for position, slot in enumerate(slots):
        repeated = slot.field and slot.field in [earlier.field for earlier in slots[:position]]
        if repeated or _only_sorts(slot, slots) or (labelled and slot.field == "movement"):
            slot.field = "*"
    if not labelled:
        give("movement", [slot for slot in reversed(slots) if not slot.is_number])
    if len(slots) > 1:
        give("repetition", [slot for slot in slots[-1:] if slot.is_number and not slot.in_folder])
    if not labelled:
        give("movement", slots[::-1])
    give("subject", slots)
    give("session", slots)


def _written(before: _Slot, slot: _Slot, following: _Slot) -> str:
    if not slot.varies:
        return re.sub(r"[{}]", "*", slot.values[0])
    if slot.field in ("", "*"):
        return "*"
    lengths = {len(value) for value in slot.values}
    beside = following.varies or (before.varies and len(set(map(len, before.values))) > 1)
    touches = beside and len(lengths) == 1 and slot.field != "repetition"
    return f"{{{slot.field}:{lengths.pop()}}}" if touches else f"{{{slot.field}}}"
