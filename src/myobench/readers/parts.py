"""Files with a sheet or an array for each movement. They are read end to end, with events."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from myobench.errors import MyobenchError
from myobench.readers.assembly import gather
from myobench.readers.content import Capture, Event

_FIELD = re.compile(r"\{(movement|channel|repetition)\}")


class SeveralPartsError(MyobenchError):
    """The file holds several recordings. As its `variable`, `pattern` would read them all."""

    pattern: str | None = None


def several_parts(message: str, pattern: str | None) -> SeveralPartsError:
    hint = f" To read them all, by movement, give --variable '{pattern}'." if pattern else ""
    error = SeveralPartsError(message + hint)
    error.pattern = pattern
    return error


def is_pattern(variable: str | None) -> bool:
    return bool(_FIELD.search(variable or ""))


def matching(pattern: str, names: Sequence[str]) -> dict[str, dict[str, str]]:
    """The fields of each name that matches."""
    pieces = _FIELD.split(pattern)
    if len(set(pieces[1::2])) < len(pieces[1::2]):
        raise MyobenchError(f"variable '{pattern}' names a field twice. Remove one.")
    pieces[::2] = map(re.escape, pieces[::2])
    pieces[1::2] = [f"(?P<{field}>.+)" for field in pieces[1::2]]
    matches = {name: re.fullmatch("".join(pieces), name) for name in names}
    if not any(matches.values()):
        raise MyobenchError(f"variable '{pattern}' matches none of: {', '.join(names[:20])}.")
    return {name: match.groupdict() for name, match in matches.items() if match}


def end_to_end(parts: Sequence[tuple[str, Capture]]) -> Capture:
    """Parts with their labels, which may be blank. A break lies between each two."""
    (first_label, first), ends = parts[0], list(accumulate(len(p.samples) for _, p in parts))
    events = []
    for (label, part), start, stop in zip(parts, [0, *ends], ends, strict=False):
        if (
            part.channels != first.channels
            or abs(part.sampling_rate / first.sampling_rate - 1) > 2e-3
        ):
            raise MyobenchError(
                f"'{label}' has {', '.join(part.channels)} at {part.sampling_rate:g} Hz, but "
                f"'{first_label}' has {', '.join(first.channels)} at {first.sampling_rate:g} Hz. "
                "Give all parts the same channels and rate."
            )
        own = [Event(e.label, start + e.start, start + e.stop) for e in part.events]
        events += own or ([Event(label, start, stop)] if label else [])
    return replace(
        first,
        samples=gather(part.samples.astype(float, copy=False) for _, part in parts),
        events=tuple(events),
        breaks=tuple(
            start + at
            for (_, part), start in zip(parts, [0, *ends], strict=False)
            for at in (0, *part.breaks)
        )[1:],
        warnings=tuple(dict.fromkeys(text for _, part in parts for text in part.warnings)),
    )
