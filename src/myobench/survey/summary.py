"""What `myobench init` says that it found."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import ceil

from myobench.datasets.capture import PAUSE
from myobench.readers.content import LEFT_OUT
from myobench.survey.findings import Survey
from myobench.survey.fitting import LOWEST_RAW_RATE, Fit

MOST_WARNINGS = 8


def describe(
    found: Survey, rate_origin: str, mains: str, fit: Fit, exhaustive_up_to: int
) -> Iterator[tuple[str, str]]:
    """Rows of a heading and a fact."""
    formats = ", ".join(f"{count} {name}" for name, count in found.formats.items())
    yield "files", f"{found.formats.total()} match {found.captures.pattern} ({formats})"
    if found.unmatched:
        yield "not matched", _listed(found.unmatched, 5)
    yield "subjects", _listed(found.names("subject"))
    if len(sessions := found.names("session")) > 1:
        yield "sessions", _listed(sessions)
    yield "movements", _listed(found.names("movement"), 24)
    content, counts, seconds = found.content, found.counts(), found.made()["seconds"]
    if content.rest is not None:
        yield "rest", f"{content.rest} ({content.rest_origin})"
    if content.segment:
        yield "segment", _segmented(found)
    repetitions = f"{_span(counts.min(), counts.max())} of each movement"
    repetitions += " a session" if len(sessions) > 1 else ""
    repetitions += f", lasting {_span(seconds.min(), seconds.max())} s"
    blocks = found.made()["is_block"]
    if blocks.all():
        repetitions += "; none are marked, so these are equal blocks of one recording"
    elif blocks.any():
        repetitions += "; where one recording is all there is, equal blocks of it stand in"
    yield "repetitions", repetitions
    yield "channels", _listed(found.channels, 16)
    for note in found.left_out:
        yield "left out", f"{note.name}: {note.reason}"
    if content.is_envelope:
        yield "signal", "a rectified envelope, so it is not filtered (--signal raw changes that)"
    yield "rate", f"{found.rate:.10g} Hz, {rate_origin}"
    yield "mains", mains
    sliding = f", sliding by {fit.step}" if fit.step else ""
    yield "windows", f"{', '.join(map(str, fit.lengths))} samples{sliding}"
    yield from (("note", text) for text in _notes(found, exhaustive_up_to))
    files = defaultdict(list)
    for remark in sorted(found.warnings, key=lambda remark: remark.kind == "reader_warning"):
        if remark.kind == "rest_inside":
            files["rest inside is labelled as the movement; --segment cuts it out"].append(
                remark.file
            )
        elif not remark.detail.startswith(LEFT_OUT):
            files[remark.detail].append(remark.file)
    for detail, names in list(files.items())[:MOST_WARNINGS]:
        more = f" and {len(names) - 1} more" if len(names) > 1 else ""
        yield "warning", f"{names[0]}{more}: {detail}"
    if len(files) > MOST_WARNINGS:
        yield "warning", f"{len(files) - MOST_WARNINGS} more; the run's audit lists them"


def _segmented(found: Survey) -> str:
    content, cuts = found.content, found.repetitions["cut"]
    text = f"{content.paused} captures hold rest, so contractions are cut out"
    if content.wishes.segment:
        text = "as given"
    if pauses := int((cuts == PAUSE).sum()):
        text += f", and {pauses} pauses become rest"
    if content.segment and content.segment.whole:
        text += f"; left whole, as rhythmic: {', '.join(content.segment.whole)}"
    return f"{text} (--no-segment turns this off)"


def _notes(found: Survey, exhaustive_up_to: int) -> Iterator[str]:
    if len(found.channels) > exhaustive_up_to:
        yield (
            f"With over {exhaustive_up_to} channels the sweep is a forward search, and does not "
            "try every set."
        )
    sessions = found.names("session")
    if len(sessions) > 1:
        half = ceil(len(sessions) / 2)
        yield (
            f"The leaderboard's recipes train on session {', '.join(sessions[:half])} and test on "
            f"{', '.join(sessions[half:])}, in order of name; `protocols` can change that."
        )
    elif found.counts().max() == 1:
        yield (
            "One repetition leaves nothing to test on, so the tables will be left out. With * for "
            "{repetition} in the pattern, each file is cut into blocks."
        )
    if found.rate < LOWEST_RAW_RATE and not found.content.is_envelope:
        yield "At this rate the signals are taken for envelopes, and are not filtered."


def _listed(names: Sequence[str], most: int = 12) -> str:
    return f"{len(names)}: {', '.join(names[:most])}{', ...' if len(names) > most else ''}"


def _span(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(f"{value:.4g}" for value in (low, high)))
