"""What the words in a folder's paths say that each varying part stands for."""

import re

import numpy as np

from myobench.datasets.factors import CHANNEL
from myobench.readers.columns import names_muscle
from myobench.survey import vocabulary
from myobench.survey.path_parts import DATE, TIME, Slot, Splitting
from myobench.survey.sessions import names_times
from myobench.survey.vocabulary import meaning_of

FACTOR = "factor"
MOST_LEVELS = 12  # of a factor


class Hints:
    """`one_channel` says that each file holds a single channel, so files may be electrodes."""

    def __init__(self, splitting: Splitting, one_channel: bool) -> None:
        self.splitting, self.slots, self.one_channel = splitting, splitting.slots, one_channel
        self.varying = [slot for slot in self.slots if slot.varies]

    def _word_before(self, slot: Slot) -> str:
        before = self.slots[: self.slots.index(slot)][::-1]
        for each in before:
            if each.varies or each.values[0].isalnum():
                return "" if each.varies else each.values[0]
            if each.values[0] == "/" and not (each is before[0] and self._plural(before[1])):
                break
        return ""

    @staticmethod
    def _plural(folder: Slot) -> bool:
        return not folder.varies and folder.values[0].endswith("s")

    def factor(self, slot: Slot) -> str | None:
        """The name of the factor that the slot seems to be."""
        named = meaning_of(self._word_before(slot).removesuffix("s"), vocabulary.FACTOR_PREFIXES)
        kinds = vocabulary.FACTOR_LEVELS.items()
        alike = (
            k for k, words in kinds if all(re.fullmatch(words, v, re.I) for v in slot.distinct)
        )
        return named or next(alike, None)

    def named_role(self, slot: Slot) -> str | None:
        """The role that the slot's values, or the word before them, speak for."""
        values = [value.lower() for value in slot.distinct]
        moving = np.mean([bool(vocabulary.MOVEMENT_WORDS.search(value)) for value in values])
        if self.factor(slot) and len(values) <= MOST_LEVELS:
            return FACTOR
        if all(names_muscle(value) for value in values) and self.one_channel:
            return CHANNEL
        if moving >= 0.3 or slot is self.splitting.ending:
            return "movement"
        if names_times(values) or all(re.fullmatch(DATE, value) for value in values):
            return "session"
        if all(vocabulary.SUBJECT_WORDS.fullmatch(value) for value in values):
            return "subject"
        if slot.is_number and not is_stamp(slot):
            if slot is self.varying[-1] and self.follows(slot, "movement"):
                return "repetition"
            if self.follows(slot, "subject"):  # as in female_2
                return "subject"
        word = self._word_before(slot)
        role = meaning_of(word, vocabulary.PREFIXES)
        if role == CHANNEL and not self.one_channel:
            return None
        return role if slot.is_number or (len(word) > 2 and role != "repetition") else None

    def follows(self, slot: Slot, role: str) -> bool:
        """Whether the slot comes right after a word that has this role."""
        if slot is self.varying[0]:
            return False
        previous = self.varying[self.varying.index(slot) - 1]
        between = self.between(previous, slot)
        if previous.is_number or len(between) > 1:
            return False
        if role == "subject":
            is_person = all(
                vocabulary.SUBJECT_WORDS.fullmatch(v.lower()) for v in previous.distinct
            )
            return is_person and between != "/"
        return self.named_role(previous) == role

    def between(self, one: Slot, other: Slot) -> str:
        """The text between two slots, where nothing else varies."""
        inner = self.slots[self.slots.index(one) + 1 : self.slots.index(other)]
        return "".join(slot.values[0] for slot in inner)


def is_stamp(slot: Slot) -> bool:
    """Whether it is the time at which each file was written."""
    return all(re.fullmatch(rf"(?:{DATE}){TIME}|\d{{5,}}", value) for value in slot.distinct)
