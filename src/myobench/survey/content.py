"""What is inside the captures: the kind of signal, which movement is rest, and pauses."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from pydantic import ValidationError

from myobench.config.segmenting import Segmenting
from myobench.datasets.capture import PAUSE
from myobench.datasets.cutting import Stretches
from myobench.datasets.label_roles import (
    doubts_about_labels,
    gap_filler,
    named_rest,
    quietest,
    rest_candidate,
    unmarked_label,
)
from myobench.datasets.onsets import Kind
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.remarks import Remark
from myobench.datasets.segmenting import REST, Activities, Segmenter, noticed_rest
from myobench.errors import MyobenchError, flag, suggest
from myobench.readers.content import Capture

AS_GIVEN, FROM_PAUSES = "as given", "the pauses"
ONLY_FOR_THE_AUDIT = ("stray_burst", "unclear_stretch")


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
    """What the signals show, and what had to be assumed about them."""

    wishes: Wishes = NO_WISHES
    is_envelope: bool = False
    rest: str | None = None
    rest_origin: str = ""
    segment: Segmenting | None = None
    paused: int = 0  # captures with rest inside
    rest_candidate: str | None = None  # a movement that may be rest; only the user can say
    unmarked: str | None = None  # a label that fills the gaps between the others, and is not quiet
    assumptions: tuple[tuple[str, str], ...] = ()  # each a kind and a message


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
    paused, doubts = segmenter.paused(), list(doubts_about_labels(segmenter))
    content = Content(wishes, is_envelope, segmenter.rest, origin, None, len(paused))
    content = replace(content, unmarked=unmarked_label(segmenter))
    if content.rest is None:
        content = replace(content, rest_candidate=rest_candidate(segmenter))
    if wishes.segment is False or not (wishes.segment or paused):
        stretches = marked
        doubts += noticed_rest(segmenter)
    else:
        if settings.method == "detect" and not settings.whole:
            rhythmic = segmenter.mostly(Kind.RHYTHMIC)
            segmenter.settings = settings.model_copy(update={"whole": rhythmic})
        stretches, content = segmenter.cut(), replace(content, segment=segmenter.settings)
        doubts += [remark for remark in segmenter.remarks if remark.kind not in ONLY_FOR_THE_AUDIT]
        if content.rest is None and any(s.kind == PAUSE for own in stretches.values() for s in own):
            content = replace(content, rest=REST, rest_origin=FROM_PAUSES)
    return replace(content, assumptions=tuple(_assumptions(content, doubts))), stretches, doubts


def _assumptions(content: Content, doubts: list[Remark]) -> Iterator[tuple[str, str]]:
    said = {}
    if content.rest_origin == FROM_PAUSES:
        said["rest"] = (
            f"No movement is known to be rest, so the pauses are a class of their own, '{REST}'."
        )
    elif content.rest_origin not in ("", AS_GIVEN):
        said["rest"] = f"'{content.rest}' is taken to mean rest, {content.rest_origin}."
    if name := content.rest_candidate:
        said["rest_candidate"] = (
            f"'{name}' is the quietest label, but it is scored as a movement. If it is rest, say "
            f"so with {flag('rest', name)}."
        )
    if content.segment and not content.wishes.segment:
        said["segment"] = (
            f"{content.paused} captures have pauses. Those that are as quiet as the subject's rest "
            f"are labelled '{content.rest}', and each contraction counts as a repetition."
        )
        if names := ", ".join(content.segment.whole):
            said["rhythmic"] = f"The captures of {names} are rhythmic like gait, and stay whole."
    if unknown := {remark.file for remark in doubts if remark.kind == "rest_unknown"}:
        said["kept_whole"] = (
            f"{len(unknown)} capture(s) have quieter parts that are not known to be rest. These "
            "are taken for a weaker part of the movement, and keep its label."
        )
    if name := content.unmarked:
        said["unmarked_label"] = (
            f"'{name}' is scored as a movement, although it fills the gaps between the others. If "
            f"it means 'unmarked', leave it out with {flag('ignore_labels', name)}."
        )
    yield from said.items()


def _settings(wish: Any) -> Segmenting:
    try:
        return Segmenting.model_validate(wish or {})
    except ValidationError as error:
        problem = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise MyobenchError(f"{flag('segment')}: {problem}.", option="segment") from None


def _rest(segmenter: Segmenter, wish: str | None) -> tuple[str | None, str]:
    """The movement that means no action, and how that is known."""
    names = list(dict.fromkeys(s.movement for own in segmenter.stretches.values() for s in own))
    if wish is not None:
        if wish not in names:
            raise MyobenchError(
                f"{flag('rest')}: there is no movement '{wish}'. {suggest(wish, names)}",
                option="rest",
            )
        return wish, AS_GIVEN
    if name := named_rest(segmenter.stretches):
        return name, "by its name"
    # Label columns write 0 where no movement is cued. Being quiet alone proves nothing.
    filler = gap_filler(segmenter.stretches)
    if filler and not filler.strip("0") and filler == quietest(segmenter):
        return filler, "since it is the label 0, lies between the movements and is quiet"
    return None, ""
