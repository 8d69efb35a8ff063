"""How captures are cut into contractions and pauses. All times are in seconds."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from myobench.config.base import Distinct, Section

FORMS = "'detect', '3 s on, 3 s off', '2 s off, 3 s on, 3 s off' or 'trim 1 s, 0.5 s'"
_TIME = r"(\d+\.?\d*|\.\d+) ?s?"


class Segmenting(Section):
    method: Literal["detect", "timing", "trim"] = "detect"
    on_s: PositiveFloat | None = None
    off_s: NonNegativeFloat | None = None
    lead_s: NonNegativeFloat = 0
    tail_s: NonNegativeFloat = 0
    guard_s: NonNegativeFloat | None = None  # by default, a share of the contraction
    shortest_s: PositiveFloat | None = None  # by default 0.4, or 0.15 where gestures are brief
    shortest_pause_s: PositiveFloat = 0.5
    whole: Annotated[list[str], Distinct] = []  # movements that are never cut
    corrections: str = "cuts"  # a folder of the study

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, given: Any) -> Any:
        if isinstance(given, dict) and any(isinstance(key, bool) for key in given):
            raise ValueError("YAML reads `on` and `off` as true and false. Write on_s and off_s")
        if given is True:
            return {}
        return _from_words(given) if isinstance(given, str) else given

    @model_validator(mode="after")
    def _times_suit_the_method(self) -> Self:
        timed = self.method == "timing"
        if (self.on_s is not None, self.off_s is not None) != (timed, timed):
            raise ValueError("`method: timing` needs on_s and off_s, and no other takes them")
        if self.method == "trim" and not (self.lead_s or self.tail_s):
            raise ValueError("`method: trim` needs lead_s or tail_s")
        if self.on_s and self.on_s < 0.05:
            raise ValueError("on_s is in seconds, and must be 0.05 or more")
        if self.on_s and 2 * (self.guard_s or 0) >= self.on_s:
            raise ValueError("guard_s leaves nothing of on_s. Make it less than half")
        return self


def _from_words(text: str) -> dict[str, Any]:
    words = " ".join(re.sub(r",(?!\d)|(?<!\d),", " ", text.lower()).split())
    if words == "detect":
        return {}
    if found := re.fullmatch(rf"trim {_TIME}(?: {_TIME})?", words):
        return {"method": "trim", "lead_s": found[1], "tail_s": found[2] or found[1]}
    if found := re.fullmatch(rf"(?:{_TIME} off )?{_TIME} on {_TIME} off", words):
        return {"method": "timing", "lead_s": found[1] or 0, "on_s": found[2], "off_s": found[3]}
    if found := re.fullmatch(rf"{_TIME} off {_TIME} on", words):
        return {"method": "timing", "lead_s": found[1], "on_s": found[2], "off_s": found[1]}
    raise ValueError(f"'{text}' is none of {FORMS}")
