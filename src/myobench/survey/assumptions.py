"""What `init` takes to be true of some captures, without being able to read it from them."""

from collections.abc import Iterator

from myobench.survey.findings import Survey
from myobench.survey.fitting import LOWEST_RAW_RATE
from myobench.survey.mains import DEFAULT_HZ
from myobench.survey.sessions import are_numbered
from myobench.survey.vocabulary import FIELD_COLUMNS, meaning_of

Assumed = tuple[str, str]  # a kind, and a message in whole sentences
CLOCKS = {
    "first_sample": "count from each capture's first sample",
    "elapsed": "are the time since each capture began, with its gaps",
    "time_column": "are readings of the captures' time column",
}


def assumptions_of(found: Survey, mains_is_known: bool) -> list[Assumed]:
    """Each one names the key of params.yaml that would change it."""
    assumed = [*found.content.assumptions, *_of_signal(found), *_of_design(found)]
    if not (mains_is_known or found.content.is_envelope or found.rate < LOWEST_RAW_RATE):
        message = f"The signals show no hum, so `mains` is taken to be {DEFAULT_HZ} Hz."
        assumed.append(("mains", message))
    return assumed


def _of_signal(found: Survey) -> Iterator[Assumed]:
    content, kinds = found.content, {remark.kind: remark for remark in found.warnings}
    if content.is_envelope and not content.wishes.signal:
        yield "signal", "The signal looks rectified, so it is taken for an envelope (`signal`)."
    elif found.rate < LOWEST_RAW_RATE and not content.is_envelope:
        yield (
            "signal",
            f"At {found.rate:g} Hz the signal is taken for an envelope, so `filters` is empty.",
        )
    if "assumed_rate" in kinds:
        yield "rate", f"The `rate` of {found.rate:g} Hz is assumed. {kinds['assumed_rate'].detail}"
    if "mixed_channel_names" in kinds:
        yield (
            "channels",
            "The files name their channels differently. Each position is taken to be the same "
            "muscle in all of them (`channels`).",
        )
    if "arrangement" in kinds:
        yield (
            "arrangement",
            f"Each row is taken to be one sample of all channels. {kinds['arrangement'].detail}",
        )


def _of_design(found: Survey) -> Iterator[Assumed]:
    captures, made = found.captures, found.made()
    sessions = found.names("session")
    if made.groupby("subject")["session"].nunique().max() > 1 and not are_numbered(sessions):
        order = ", ".join(sessions[:8]) + (" and so on" if len(sessions) > 8 else "")
        yield "sessions", f"The sessions are taken to have been recorded in the order {order}."
    if made["is_block"].any():
        yield (
            "blocks",
            "Where a capture has no marked repetitions, equal blocks of it stand in for them. "
            "Blocks are more alike than true repetitions, so scores may be too high.",
        )
    if found.clock_is_chosen and (clock := captures.read.events_clock):
        yield "events_clock", f"The times in the events files {CLOCKS[clock]} (`events_clock`)."
    if captures.reaction_s:
        yield (
            "reaction",
            f"The first {captures.reaction_s:g} s after each cue are taken for the person's "
            "reaction, and are left out (`reaction_s`).",
        )
    for note in found.left_out:
        field = meaning_of(note.name, FIELD_COLUMNS)
        if field in ("subject", "session") and field not in captures.named and note.kind == "label":
            yield (
                "fields",
                f"The column '{note.name}' is not used, so each file is taken to hold one {field}. "
                f"If it holds several, make the study again with --fields {field}={note.name}.",
            )
