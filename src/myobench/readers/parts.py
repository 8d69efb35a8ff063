"""Captures that come in parts: a sheet or an array for each movement, a file for each electrode."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from myobench.errors import MyobenchError, flag, for_caller
from myobench.readers.assembly import NeedsOptionError, common_unit, gather
from myobench.readers.columns import in_unit
from myobench.readers.content import Capture, Channel, Event

SLACK = 0.01  # the share by which the files of one capture may differ in length
_FIELD = re.compile(r"\{(movement|channel|repetition)\}")


class SeveralPartsError(NeedsOptionError):
    """The file holds several signals. As its `variable`, `pattern` would read them all."""

    pattern: str | None = None


def several_parts(message: str, pattern: str | None) -> SeveralPartsError:
    """The error for a file of several sheets or arrays, of which none was chosen."""
    remedy = for_caller(command=f"--variable '{pattern}'", python=flag("variable", pattern))
    hint = f" To read them all, by movement, give {remedy}." if pattern else ""
    error = SeveralPartsError(
        message + hint, kind="several_parts", option="variable", value=pattern
    )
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
        if part.channels != first.channels or not _same_rate(part, first):
            raise MyobenchError(
                f"'{label}' has {', '.join(part.channels)} at {part.sampling_rate:g} Hz, but "
                f"'{first_label}' has {', '.join(first.channels)} at {first.sampling_rate:g} Hz. "
                "Give all parts the same channels and rate."
            )
        own = [Event(e.label, start + e.start, start + e.stop) for e in part.events]
        events += own or ([Event(label, start, stop)] if label else [])
    placed = [(at, part) for at, (_, part) in zip([0, *ends], parts, strict=False)]
    return replace(
        first,
        samples=gather(_in_unit_of(first, part) for _, part in parts),
        events=tuple(events),
        others=_joined_others([part for _, part in parts]),
        trials=tuple((at + a, at + b) for at, part in placed for a, b in part.trials),
        columns={
            name: tuple(
                Event(run.label, at + run.start, at + run.stop)
                for at, part in placed
                for run in part.columns[name]
            )
            for name in first.columns
        },
        clock=None,
        breaks=tuple(start + at for start, part in placed for at in (0, *part.breaks))[1:],
        warnings=tuple(dict.fromkeys(text for _, part in parts for text in part.warnings)),
    )


def _in_unit_of(first: Capture, part: Capture) -> np.ndarray:
    samples = part.samples.astype(float, copy=False)
    return in_unit(samples, part.units, first.units) if part.units and first.units else samples


def _joined_others(parts: Sequence[Capture]) -> tuple[Channel, ...]:
    """The other sensors of all parts, with gaps for the parts that lack them."""
    edges = np.cumsum([0, *(len(part.samples) for part in parts)]) / parts[0].sampling_rate
    by_name = [{channel.name: channel for channel in part.others} for part in parts]
    joined = []
    for name, channel in {name: own[name] for own in by_name for name in own}.items():
        firsts = np.ceil(edges * channel.sampling_rate - 1e-6).astype(int)
        values = np.full(firsts[-1], np.nan)
        for own, begin, (start, stop) in zip(by_name, edges, pairwise(firsts), strict=False):
            if name in own:
                times = np.arange(start, stop) / channel.sampling_rate - begin
                values[start:stop] = own[name].at(times)
        joined.append(replace(channel, values=values, start=0.0))
    return tuple(joined)


def side_by_side(electrodes: Mapping[str, Capture]) -> Capture:
    """One capture from a file for each electrode. The keys name the channels."""
    (first_name, first), captures = next(iter(electrodes.items())), list(electrodes.values())
    lengths = [len(each.samples) for each in captures]
    for name, each in electrodes.items():
        if (
            abs(len(each.samples) / lengths[0] - 1) > SLACK
            or each.breaks != first.breaks
            or not _same_rate(each, first)
        ):
            raise MyobenchError(
                f"The file of channel {name} has {_extent(each)}, but that of channel "
                f"{first_name} has {_extent(first)}, so they were not recorded together. Check "
                "that {channel} in the pattern stands for the electrode.",
                kind="unlike_channels",
                option="pattern",
            )
    warnings = [text for each in captures for text in each.warnings]
    if len(set(lengths)) > 1:
        warnings.append(
            f"The electrodes' files differ in length by {max(lengths) - min(lengths)} sample(s), "
            "so all end with the shortest."
        )
    others = {own.name: own for each in reversed(captures) for own in each.others}
    return replace(
        first.part(0, min(lengths)),
        samples=np.hstack([each.samples[: min(lengths)] for each in captures]),
        channels=tuple(name for pair in electrodes.items() for name in _channel_names(*pair)),
        named_channels=True,
        units=common_unit((each.units for each in captures), warnings),
        warnings=tuple(dict.fromkeys(warnings)),
        doubtful=(),
        others=tuple(others.values()),
    )


def _same_rate(one: Capture, other: Capture) -> bool:
    return abs(one.sampling_rate / other.sampling_rate - 1) <= 2e-3


def _channel_names(electrode: str, capture: Capture) -> list[str]:
    name = f"ch{electrode}" if electrode.isdecimal() else electrode
    return [name] if len(capture.channels) == 1 else [f"{name} {own}" for own in capture.channels]


def _extent(capture: Capture) -> str:
    parts = f" in {len(capture.breaks) + 1} parts" if capture.breaks else ""
    return f"{len(capture.samples)} samples{parts} at {capture.sampling_rate:g} Hz"
