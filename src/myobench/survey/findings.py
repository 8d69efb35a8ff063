"""The survey of a folder: what its captures hold, and what a study of them needs."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from myobench.config.datasets import Captures, Source
from myobench.datasets.audit import naming_remarks, refuse_unreadable, unknown_names
from myobench.datasets.capture import BLOCK, PAUSE, UNLABELLED
from myobench.datasets.conforming import same_rate
from myobench.datasets.cutting import Stretches, cut, marked_stretches
from myobench.datasets.listing import SIDECAR_ENDINGS, background_files, in_order, list_files
from myobench.datasets.loading import Progress
from myobench.datasets.pattern import CaptureFile, natural_key, rows_of
from myobench.datasets.reading import Given, Reader, rival_files, settings_of
from myobench.datasets.remarks import UNREADABLE, Remark
from myobench.datasets.stretches import after_reaction
from myobench.errors import MyobenchError
from myobench.readers.content import Capture, Channel, ColumnNote, kind_of
from myobench.survey.content import NO_WISHES, Content, Wishes, look_inside
from myobench.survey.mains import MainsDetector
from myobench.survey.sessions import in_time
from myobench.survey.tally import UNUSABLE, Tally, read_all

MOST_MOVEMENTS = 1000


@dataclass(frozen=True, eq=False)
class Survey:
    """What the captures hold."""

    captures: Captures
    rate: float
    channels: tuple[str, ...]
    mains: MainsDetector
    formats: Counter[str]
    # A row for each repetition: file, subject, session, its factors, movement, repetition,
    # seconds, cut and is_block.
    repetitions: pd.DataFrame
    unmatched: list[str]
    warnings: list[Remark]
    content: Content = field(default_factory=Content)
    left_out: tuple[ColumnNote, ...] = ()
    keys: Source | None = None  # the data set's keys that the user gave
    sensors: dict[str, str] = field(default_factory=dict)  # the kind of each that is not EMG
    outputs: Sequence[Channel] = ()  # the target's channels, without their values
    background_s: float = 0
    clock_is_chosen: bool = False  # `events_clock` is the one that fits, and was not given

    @property
    def source(self) -> Source:
        return self.keys or Source(captures=self.captures, rate=self.rate)

    def names(self, field: str) -> list[str]:
        """The values of a field or factor: sessions in order of time, the others by name."""
        names = sorted(self.repetitions[field].unique(), key=natural_key)
        return in_time(names) if field == "session" else names

    def counts(self) -> pd.Series:
        """The repetitions of each movement, by subject, session and level of each factor."""
        cell = ["subject", "session", *self.source.factors, "movement"]
        return self.made().groupby(cell)["repetition"].nunique()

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
    keys: Source | None = None,
) -> Survey:
    """Raises one MyobenchError that lists every file that cannot be used.

    `keys` has the data set's other keys, such as its target.
    """
    known = {"captures": captures, "channels": channel_names, "movements": wishes.movements}
    source = (keys or Source(captures=captures, rate=1)).model_copy(update=known)
    files, others = (in_order(given, ()), []) if given else list_files(source, folder)
    every = [*files, *background_files(source, folder, files)]
    # A background capture that serves all subjects is read once.
    every = list({file.path if file.background else file: file for file in every}.values())
    tally = read_all(Reader(source, folder, rate, given), every, progress)
    assert tally.layout
    source, remarks = tally.reader.source, [*_remarks_on(tally), *rival_files(files)]
    try:
        refuse_unreadable(remarks)
    except MyobenchError as error:
        # Files that a pattern cannot tell apart speak against the pattern.
        raise MyobenchError(str(error), kind=UNUSABLE if rival_files(files) else None) from None
    content, stretches, doubts = _look_inside(source, tally, wishes)
    repetitions = _repetitions(tally.conformed, source, stretches)
    if not source.target:
        _check_movements(repetitions["movement"].unique().tolist())
    read = tally.as_read.values()
    formats = {rows_of(p)[0]: c.format for f, c in tally.as_read.items() for p in f.paths}
    return Survey(
        captures=settings_of(source),
        rate=tally.layout[1],
        channels=tally.layout[0],
        mains=tally.mains,
        formats=Counter(formats.values()),
        repetitions=repetitions,
        unmatched=[path for path in others if not path.endswith(SIDECAR_ENDINGS)],
        warnings=remarks + doubts,
        content=content,
        left_out=tuple(dict.fromkeys(note for capture in read for note in capture.left_out)),
        keys=source,
        sensors={each.name: each.kind for capture in read for each in capture.others},
        outputs=tally.sensors.get("target", ()),
        background_s=sum(tally.background.values()),
        clock_is_chosen=captures.read.events_clock != settings_of(source).read.events_clock,
    )


def _remarks_on(tally: Tally) -> list[Remark]:
    remarks = [remark for remark in tally.reader.remarks if remark.kind != "mixed_rates"]
    layouts = defaultdict(list)
    for file, capture in tally.conformed.items():
        if not same_rate(own := tally.as_read[file].sampling_rate, capture.sampling_rate):
            change = f"sampled at {own:g} Hz; will be resampled to {capture.sampling_rate:g} Hz"
            remarks.append(Remark("mixed_rates", file.path, change))
        remarks += [
            Remark(kind_of(text) or "reader_warning", file.path, text) for text in capture.warnings
        ]
        if capture.named_channels:
            layouts[capture.channels].append(file.path)
    for remark in naming_remarks(layouts):
        suffix = "" if remark.kind == UNREADABLE else "; matched by position"
        remarks.append(replace(remark, detail=remark.detail + suffix))
    return remarks


def _look_inside(
    source: Source, tally: Tally, wishes: Wishes
) -> tuple[Content, Stretches, list[Remark]]:
    settings, read = settings_of(source), tally.conformed
    ignore = [wishes.movements.get(label, label) for label in settings.ignore_labels]
    marked = after_reaction(marked_stretches(list(read.items()), ignore), read, settings.reaction_s)
    movements = list(dict.fromkeys(each.movement for own in marked.values() for each in own))
    list(unknown_names(source, movements))
    rectified = tally.envelopes.verdict()
    if source.target and (UNLABELLED in movements or not wishes.segment):
        # A target is as well defined in a pause as in a contraction, so nothing is cut out.
        is_envelope = wishes.signal == "envelope" if wishes.signal else rectified
        return Content(wishes, is_envelope), marked, []
    return look_inside(marked, read, tally.activities, rectified, wishes)


def _repetitions(
    read: dict[CaptureFile, Capture], source: Source, stretches: Stretches
) -> pd.DataFrame:
    rows = [
        {
            "file": capture.name,
            "subject": capture.subject,
            "session": capture.session,
            **capture.factors,
            "movement": segment.movement,
            "repetition": segment.repetition,
            "seconds": (segment.stop - segment.start) / capture.content.sampling_rate,
            "cut": segment.kind,
            "is_block": segment.kind == BLOCK,
        }
        for capture in cut(list(read.items()), (), settings_of(source).blocks, stretches)
        for segment in capture.segments
    ]
    if not rows:
        raise MyobenchError(
            "the files hold too few samples to cut into repetitions.", kind=UNUSABLE
        )
    return pd.DataFrame(rows)


def _check_movements(movements: Sequence[str]) -> None:
    if len(movements) < 2:
        raise MyobenchError(
            f"there is one movement, '{movements[0]}', and a classifier needs two. Check "
            "{movement} in the pattern, or the labels.",
            kind=UNUSABLE,
        )
    if len(movements) > MOST_MOVEMENTS:
        raise MyobenchError(
            f"there are {len(movements)} movements ({', '.join(movements[:3])}...), over the limit "
            f"of {MOST_MOVEMENTS}. Check {{movement}} in the pattern, or the label column.",
            kind=UNUSABLE,
        )
