"""What `myobench init` says that it found."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from myobench.datasets.capture import PAUSE, UNLABELLED
from myobench.files import quoted
from myobench.survey.findings import Survey
from myobench.survey.fitting import Fit
from myobench.survey.splitting import describe_splits, obstacles

MOST_WARNINGS = 8
Row = tuple[str, str]  # a heading and a fact
# The summary says these in other words.
TOLD_APART = ("left_out", "events_clock")


def describe(
    found: Survey, rate_origin: str, mains: str, fit: Fit, exhaustive_up_to: int
) -> Iterator[Row]:
    """Rows of a heading and a fact."""
    formats = ", ".join(f"{count} {name}" for name, count in found.formats.items())
    yield "files", f"{found.formats.total()} match {found.captures.pattern} ({formats})"
    if found.unmatched:
        yield "not matched", _counted(found.unmatched, 5)
    if found.captures.simulated:
        yield "data", "simulated, so the study says nothing about real accuracy"
    yield from _design(found)
    yield from _signals(found)
    yield "rate", f"{found.rate:.10g} Hz, {rate_origin}"
    yield "mains", mains
    sliding = f", sliding by {fit.step}" if fit.step else ""
    yield "windows", f"{', '.join(map(str, fit.lengths))} samples{sliding}"
    yield from (("split", sentence) for sentence in describe_splits(found))
    if len(found.channels) > exhaustive_up_to:
        yield (
            "note",
            f"With over {exhaustive_up_to} channels the sweep is a forward search, and does not "
            "try every set.",
        )
    yield from (("warning", text) for text in _warnings(found))


def _design(found: Survey) -> Iterator[Row]:
    content, source, made = found.content, found.source, found.made()
    yield "subjects", _counted(found.names("subject"))
    if len(sessions := found.names("session")) > 1:
        yield "sessions", _counted(sessions)
    for factor in source.factors:
        yield "factor", f"{factor}, with {_counted(found.names(factor))}"
    if (movements := found.names("movement")) != [UNLABELLED]:
        yield "movements", _counted(movements, 24)
    if content.rest is not None:
        yield "rest", f"{content.rest} ({content.rest_origin})"
    if content.segment:
        yield "segment", _segmented(found)
    counts, seconds = found.counts(), made["seconds"]
    text = _span(counts.min(), counts.max())
    text += " for each subject" if movements == [UNLABELLED] else " of each movement"
    text += " a session" if len(sessions) > 1 else ""
    text += "".join(f" in each {factor}" for factor in source.factors)
    text += f", lasting {_span(seconds.min(), seconds.max())} s"
    if made["is_block"].all():
        text += "; none are marked, so these are equal blocks of one capture"
    elif made["is_block"].any():
        text += "; where one capture is all there is, equal blocks of it stand in"
    yield "repetitions", text
    if found.background_s:
        yield "background", f"{found.background_s:.0f} s in which nothing should move"


def _signals(found: Survey) -> Iterator[Row]:
    yield "channels", _counted(found.channels, 16)
    outputs = {each.name: each for each in found.outputs}
    if outputs:
        described = [
            f"{name} ({', '.join(filter(None, [each.unit, f'{each.sampling_rate:g} Hz']))})"
            for name, each in outputs.items()
        ]
        yield "target", _counted(described, 6)
    by_kind: dict[str, list[str]] = defaultdict(list)
    for name, kind in found.sensors.items():
        by_kind[kind] += [] if name in outputs else [name]
    used = set(outputs)
    for kind in (kind for kind in found.source.inputs if kind != "emg"):
        yield kind, _counted(by_kind[kind])
        used |= set(by_kind.pop(kind))
    for note in (note for note in found.left_out if note.name not in used):
        yield "left out", f"{note.name}: {note.reason}"
    if by_kind.get("motion"):
        yield "note", "--inputs emg,motion lets the models read the motion sensors too."
    if (measured := by_kind["angle"] or by_kind["force"]) and not outputs:
        yield "note", f"--target {quoted(measured[0])} predicts that in place of the movement."
    if found.content.is_envelope:
        yield "signal", "a rectified envelope, so it is not filtered (--signal raw changes that)"


def _warnings(found: Survey) -> Iterator[str]:
    files = defaultdict(list)
    for subject, reason in obstacles(found).items():
        files[f"this subject is left out of the experiments, since it {reason}."].append(subject)
    for remark in sorted(found.warnings, key=lambda remark: remark.kind == "reader_warning"):
        if remark.kind == "rest_inside":
            detail = "rest inside is labelled as the movement; --segment cuts it out"
            files[detail].append(remark.file)
        elif remark.kind not in TOLD_APART:
            files[remark.detail].append(remark.file)
    for detail, names in list(files.items())[:MOST_WARNINGS]:
        more = f" and {len(names) - 1} more" if len(names) > 1 else ""
        yield f"{names[0]}{more}: {detail}"
    if len(files) > MOST_WARNINGS:
        yield f"{len(files) - MOST_WARNINGS} more; the run's audit lists them"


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


def listed(names: Sequence[str], most: int) -> str:
    """The first few names, between commas."""
    return f"{', '.join(names[:most])}{', ...' if len(names) > most else ''}"


def _counted(names: Sequence[str], most: int = 12) -> str:
    return f"{len(names)}: {listed(names, most)}"


def _span(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(f"{value:.4g}" for value in (low, high)))
