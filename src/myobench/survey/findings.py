"""Reading every capture once, to learn what a study of them needs. No samples are kept."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median_low

import numpy as np
import pandas as pd

from myobench.config.datasets import Captures, Source
from myobench.datasets.audit import naming_remarks, refuse_unreadable, unknown_names
from myobench.datasets.capture import BLOCK, PAUSE
from myobench.datasets.conforming import match_channels, same_rate
from myobench.datasets.cutting import Stretches, cut, marked_stretches, renamed
from myobench.datasets.ingest import (
    UNREADABLE,
    Given,
    Remark,
    read_at_own_rate,
    read_labelled,
    refusal,
    rival_files,
)
from myobench.datasets.listing import SIDECAR_ENDINGS, in_order, list_files
from myobench.datasets.pattern import CaptureFile, natural_key
from myobench.datasets.segmenting import activities_of
from myobench.datasets.signal_kind import EnvelopeDetector, describe_held, fresh_rate
from myobench.errors import MyobenchError
from myobench.readers.assembly import NoRateError
from myobench.readers.content import Capture, ColumnNote
from myobench.readers.parts import SeveralPartsError
from myobench.survey.content import NO_WISHES, Content, Wishes, look_inside
from myobench.survey.mains import MainsDetector

MOST_MOVEMENTS = 1000
Progress = Callable[[Sequence[CaptureFile]], Iterable[CaptureFile]]


@dataclass(frozen=True, eq=False)
class Survey:
    captures: Captures
    rate: float
    channels: tuple[str, ...]
    mains: MainsDetector
    formats: Counter[str]
    # A row a repetition: file, subject, session, movement, repetition, seconds, cut, is_block.
    repetitions: pd.DataFrame
    unmatched: list[str]
    warnings: list[Remark]
    content: Content = field(default_factory=Content)
    left_out: tuple[ColumnNote, ...] = ()

    def names(self, field: str) -> list[str]:
        return sorted(self.repetitions[field].unique(), key=natural_key)

    def counts(self) -> pd.Series:
        """The repetitions of each movement in each session of each subject."""
        return self.made().groupby(["subject", "session", "movement"])["repetition"].nunique()

    def made(self) -> pd.DataFrame:
        """The repetitions without the pauses between them."""
        return self.repetitions[self.repetitions["cut"] != PAUSE]


def survey(
    captures: Captures,
    folder: Path,
    rate: float | None = None,
    channel_names: Sequence[str] | None = None,
    progress: Progress = iter,
    given: Given | None = None,
    wishes: Wishes = NO_WISHES,
) -> Survey:
    """Raises one MyobenchError that lists every file that cannot be used."""
    source = Source(captures=captures, rate=1)  # the rate is yet to be learnt
    files, others = (in_order(given, ()), []) if given else list_files(source, folder)
    mains, read, rateless, remarks = MainsDetector(), {}, [], rival_files(files)
    if not given and (variable := _parts_of(folder, files[0], captures, rate)):
        captures = captures.model_copy(update={"read": replace(captures.read, variable=variable)})
        source = Source(captures=captures, rate=1)
    envelopes, activities = EnvelopeDetector(), {}
    for file in progress(files):
        try:
            recording = given[file] if given else read_labelled(source, folder, file, rate)
        except NoRateError as error:
            rateless.append(refusal(folder, file, error))
        except (MyobenchError, OSError) as error:
            remarks.append(refusal(folder, file, error))
        else:
            file, recording = renamed((file, recording), wishes.movements)
            mains.add(recording)
            envelopes.add(recording.samples, recording.sampling_rate)
            activities[file] = activities_of(recording)
            if fresh := fresh_rate(recording.samples, recording.sampling_rate):
                held = describe_held(fresh, recording.sampling_rate)
                remarks.append(Remark("held_rows", file.path, held))
            shape_only = np.broadcast_to(np.int8(0), recording.samples.shape)
            read[file] = replace(recording, samples=shape_only)
    rates = [recording.sampling_rate for recording in read.values()]
    if rateless:
        raise MyobenchError(_no_rate(rateless, rates, remarks))
    if not read:
        refuse_unreadable(remarks)
    usual = max(sorted(set(rates)), key=lambda one: sum(same_rate(r, one) for r in rates))
    usual = median_low(each for each in rates if same_rate(each, usual))
    if rate and not same_rate(usual, rate) and all(same_rate(each, usual) for each in rates):
        # Every file contradicts the user, whose word counts as it does for a single file.
        overruled = captures.model_copy(update={"read": replace(captures.read, rate=rate)})
        return survey(overruled, folder, rate, channel_names, progress, given, wishes)
    rate = rate or usual
    channels = tuple(channel_names or _usual_channels(read.values()))
    remarks += _conformity(read, folder, channels, rate)
    refuse_unreadable(remarks)
    for file, recording in read.items():
        if set(recording.channels) == set(channels):
            order = [recording.channels.index(name) for name in channels]
            activities[file] = {
                at: each.of_channels(order) for at, each in activities[file].items()
            }
    ignore = [wishes.movements.get(label, label) for label in captures.ignore_labels]
    marked = marked_stretches(list(read.items()), ignore)
    movements = list(dict.fromkeys(each.movement for own in marked.values() for each in own))
    list(unknown_names(Source(captures=captures, rate=1, movements=wishes.movements), movements))
    content, stretches, doubts = look_inside(marked, read, activities, envelopes.verdict(), wishes)
    remarks += doubts
    repetitions = _repetitions(read, captures, stretches)
    _check_movements(repetitions["movement"].unique().tolist())
    left_out = dict.fromkeys(note for recording in read.values() for note in recording.left_out)
    formats = Counter(recording.format for recording in read.values())
    unmatched = [path for path in others if not path.endswith(SIDECAR_ENDINGS)]
    facts = formats, repetitions, unmatched, remarks, content, tuple(left_out)
    return Survey(captures, rate, channels, mains, *facts)


def _parts_of(
    folder: Path, file: CaptureFile, captures: Captures, rate: float | None
) -> str | None:
    """The names of a file's sheets or arrays as a pattern, if it has one for each movement."""
    if file.movement is not None or captures.read.variable or captures.read.label_column:
        return None
    try:
        read_at_own_rate(folder / file.path, captures, rate or 1, None)
    except SeveralPartsError as error:
        return error.pattern
    except (MyobenchError, OSError):  # reported with the other files' faults
        pass
    return None


def _no_rate(rateless: Sequence[Remark], rates: Sequence[float], remarks: Sequence[Remark]) -> str:
    lines = [f"{len(rateless)} file(s) state no sampling rate, such as {rateless[0].file}."]
    if rates:
        lines.append(f"{len(rates)} other(s) state {median_low(rates):.10g} Hz.")
    lines.append(rateless[0].detail.partition("params.yaml.")[2].strip())
    text = " ".join(filter(None, [*lines, "Pass --rate HZ."]))
    try:
        refuse_unreadable(remarks)
    except MyobenchError as error:
        text += f"\nBesides, {error}"
    return text


def _usual_channels(recordings: Iterable[Capture]) -> tuple[str, ...]:
    layouts = Counter((each.channels, each.named_channels) for each in recordings)
    widths = Counter(len(names) for names, _ in layouts.elements())
    return max(layouts, key=lambda key: (widths[len(key[0])], key[1], layouts[key]))[0]


def _conformity(
    read: dict[CaptureFile, Capture], folder: Path, channels: Sequence[str], rate: float
) -> list[Remark]:
    remarks, layouts = [], defaultdict(list)
    for file, recording in read.items():
        remarks += [Remark("reader_warning", file.path, text) for text in recording.warnings]
        if not same_rate(recording.sampling_rate, rate):
            change = f"sampled at {recording.sampling_rate:g} Hz; will be resampled to {rate:g} Hz"
            remarks.append(Remark("mixed_rates", file.path, change))
        try:
            first_row = replace(recording, samples=recording.samples[:1])
            matched = match_channels(first_row, channels, renaming=True)
        except MyobenchError as error:
            remarks.append(refusal(folder, file, error))
        else:
            if matched.named_channels:
                layouts[matched.channels].append(file.path)
    for remark in naming_remarks(layouts):
        suffix = "" if remark.kind == UNREADABLE else "; matched by position"
        remarks.append(replace(remark, detail=remark.detail + suffix))
    return remarks


def _repetitions(
    read: dict[CaptureFile, Capture], settings: Captures, stretches: Stretches
) -> pd.DataFrame:
    rows = [
        {
            "file": capture.name,
            "subject": capture.subject,
            "session": capture.session,
            "movement": segment.movement,
            "repetition": segment.repetition,
            "seconds": (segment.stop - segment.start) / capture.recording.sampling_rate,
            "cut": segment.kind,
            "is_block": segment.kind == BLOCK,
        }
        for capture in cut(list(read.items()), (), settings.blocks, stretches)
        for segment in capture.segments
    ]
    if not rows:
        raise MyobenchError("the files hold too few samples to cut into repetitions.")
    return pd.DataFrame(rows)


def _check_movements(movements: Sequence[str]) -> None:
    if len(movements) < 2:
        raise MyobenchError(
            f"there is one movement, '{movements[0]}', and a classifier needs two. Check "
            "{movement} in the pattern, or the labels."
        )
    if len(movements) > MOST_MOVEMENTS:
        raise MyobenchError(
            f"there are {len(movements)} movements ({', '.join(movements[:3])}...), over the limit "
            f"of {MOST_MOVEMENTS}. Check {{movement}} in the pattern, or the label column."
        )
