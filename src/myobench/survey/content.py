"""What is inside the captures: the kind of signal, which movement is rest, and pauses."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from pydantic import ValidationError

from myobench.config.segmenting import Segmenting
from myobench.datasets.cutting import Stretches, by_sitting
from myobench.datasets.onsets import Kind
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.remarks import Remark
from myobench.datasets.segmenting import REST, Activities, Segmenter, noticed_rest
from myobench.errors import MyobenchError, suggest
from myobench.readers.content import Capture

NAMES_OF_REST = re.compile(r"rest(ing)?|relax(ed)?|neutral|idle|no.?(motion|movement)|reposo|rr")
QUIETER = 1.3  # times as active as rest is the weakest movement, at least


@dataclass(frozen=True)
class Wishes:
    """What the user says of the content. None leaves it to the signals."""

    segment: Any = None  # False, or a value of the key `segment`
    signal: Literal["raw", "envelope"] | None = None
    movements: dict[str, str] = field(default_factory=dict)  # names, by label
    rest: str | None = None
    ring: bool | int = False


NO_WISHES = Wishes()


@dataclass(frozen=True)
class Content:
    wishes: Wishes = NO_WISHES
    is_envelope: bool = False
    rest: str | None = None
    rest_origin: str = ""
    segment: Segmenting | None = None
    paused: int = 0  # captures with rest inside


def look_inside(
    marked: Stretches,
    read: Mapping[CaptureFile, Capture],
    activities: Activities,
    looks_rectified: bool,
    wishes: Wishes,
) -> tuple[Content, Stretches, list[Remark]]:
    """Also gives the stretches as a run will cut them, and what is doubtful about those."""
    is_envelope = wishes.signal == "envelope" if wishes.signal else looks_rectified
    settings = _settings(wishes.segment)
    segmenter = Segmenter(settings, marked, read, activities, is_envelope)
    segmenter.rest, origin = _rest(segmenter, wishes.rest)
    paused = segmenter.paused()
    content = Content(wishes, is_envelope, segmenter.rest, origin, None, len(paused))
    if wishes.segment is False or not (wishes.segment or paused):
        return content, marked, noticed_rest(segmenter)
    if settings.method == "detect" and not settings.whole:
        segmenter.settings = settings.model_copy(update={"whole": segmenter.mostly(Kind.RHYTHMIC)})
    if content.rest is None and settings.method != "trim":
        content = replace(content, rest=REST, rest_origin="the pauses")
    stretches = segmenter.cut()
    doubts = [remark for remark in segmenter.remarks if remark.kind != "stray_burst"]
    return replace(content, segment=segmenter.settings), stretches, doubts


def _settings(wish: Any) -> Segmenting:
    try:
        return Segmenting.model_validate(wish or {})
    except ValidationError as error:
        problem = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise MyobenchError(f"--segment: {problem}.") from None


def _rest(segmenter: Segmenter, wish: str | None) -> tuple[str | None, str]:
    """The movement that means no action, and how that is known."""
    names = list(dict.fromkeys(s.movement for own in segmenter.stretches.values() for s in own))
    if wish is not None:
        if wish not in names:
            raise MyobenchError(f"--rest: there is no movement '{wish}'. {suggest(wish, names)}")
        return wish, "as given"
    for name in (name for name in names if NAMES_OF_REST.fullmatch(name.lower())):
        return name, "by its name"
    quietest = _quietest(segmenter)
    # Any other label may be a weak movement, unless it stays quiet where the others pause.
    lone = segmenter.mostly(Kind.QUIET) == [quietest] and bool(segmenter.mostly(Kind.PAUSED))
    if quietest is not None and (lone or re.fullmatch("0+", quietest)):
        return quietest, "ASSUMED, as it is the quietest"
    return None, ""


def _quietest(segmenter: Segmenter) -> str | None:
    """The movement whose peaks lie well below those of all others, if there is one."""
    levels = defaultdict(list)
    for sitting in by_sitting(segmenter.stretches):
        frames: dict[str, list[float]] = defaultdict(list)
        for file, own in sitting.items():
            for (first, last), activity in segmenter.activities[file].items():
                level, size = activity.level(segmenter.is_envelope), activity.frame
                for each in (each for each in own if first <= each.start < last):
                    span = slice((each.start - first) // size, (each.stop - first) // size)
                    frames[each.movement] += level[span].sum(axis=1).tolist()
        known = {name: np.array(own)[np.isfinite(own)] for name, own in frames.items()}
        peaks = {name: np.percentile(own, 75) for name, own in known.items() if len(own)}
        for name, peak in peaks.items():
            levels[name].append(peak / (max(peaks.values()) or 1))
    ranked = sorted((float(np.median(own)), name) for name, own in levels.items())
    return ranked[0][1] if len(ranked) > 1 and ranked[1][0] > QUIETER * ranked[0][0] else None
