"""Reading every capture once, to learn what a study of them needs. No samples are kept."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from statistics import median_low

import numpy as np
import pandas as pd

from myobench.config.datasets import Captures, Source
from myobench.datasets.audit import naming_remarks, refuse_unreadable, unknown_names
from myobench.datasets.capture import BLOCK, PAUSE, UNLABELLED
from myobench.datasets.conforming import same_rate
from myobench.datasets.cutting import Read, Stretches, cut, marked_stretches
from myobench.datasets.listing import SIDECAR_ENDINGS, background_files, in_order, list_files
from myobench.datasets.loading import Progress
from myobench.datasets.pattern import CaptureFile, natural_key, rows_of
from myobench.datasets.reading import Given, Reader, rival_files, settings_of, usual_channels
from myobench.datasets.remarks import UNREADABLE, Remark
from myobench.datasets.segmenting import activities_of
from myobench.datasets.sensors import input_channels, same_sensors
from myobench.datasets.signal_kind import EnvelopeDetector, describe_held, fresh_rate
from myobench.datasets.stretches import after_reaction
from myobench.datasets.target_quality import target_faults
from myobench.errors import MyobenchError
from myobench.readers.content import Capture, Channel, ColumnNote, kind_of
from myobench.survey.content import NO_WISHES, Content, Wishes, look_inside
from myobench.survey.mains import MainsDetector
from myobench.survey.sessions import in_time

MOST_MOVEMENTS = 1000
UNUSABLE = "unusable_layout"  # the kind of the errors that other flags might mend
Layout = tuple[tuple[str, ...], float]  # the channels, and their rate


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


class _Tally:
    """What one reading of the files leaves behind."""

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self.as_read: dict[CaptureFile, Capture] = {}  # hollow, as are the conformed ones
        self.conformed: dict[CaptureFile, Capture] = {}
        self.background: dict[str, float] = {}  # seconds, by file
        self.mains, self.envelopes, self.activities = MainsDetector(), EnvelopeDetector(), {}
        self.sensors: dict[str, Sequence[Channel]] = {}  # the first capture's inputs and target
        self.layout: Layout | None = None

    def take(self, files: Iterable[CaptureFile], layout: Layout | None) -> None:
        """Without a `layout`, the captures are brought to that of the first."""
        reads = self._noting(self.reader.read(files))
        if (first := next(reads, None)) is None:
            return
        listed = self.reader.source.channels
        self.layout = layout or (tuple(listed or first[1].channels), first[1].sampling_rate)
        for file, capture in self.reader.conform(chain([first], reads), *self.layout, True):
            self._check_sensors(file, capture)
            if file.background:
                self.background[file.path] = len(capture.samples) / capture.sampling_rate
                continue
            self.mains.add(capture)
            self.envelopes.add(capture.samples, capture.sampling_rate)
            self.activities[file] = activities_of(capture)
            if fresh := fresh_rate(capture.samples, capture.sampling_rate):
                held = describe_held(fresh, capture.sampling_rate)
                self.reader.remarks.append(Remark("held_rows", file.path, held))
            self.conformed[file] = _hollow(capture)

    def _check_sensors(self, file: CaptureFile, capture: Capture) -> None:
        """As storing the capture would."""
        source = self.reader.source
        try:
            targets = capture.named(() if file.background else source.target)
            chosen = {"inputs": input_channels(capture, source.inputs, targets), "target": targets}
            for role, own in chosen.items():
                if own:
                    same_sensors(own, self.sensors.setdefault(role, tuple(map(_no_values, own))))
        except MyobenchError as error:
            self.reader.refuse(file, error)
            return
        self.reader.remarks += [
            Remark(kind, file.path, f"{channel.name} {detail}")
            for channel in targets
            for kind, detail in target_faults(channel.values, channel.sampling_rate)
        ]

    def _noting(self, reads: Iterable[Read]) -> Iterator[Read]:
        for file, capture in reads:
            if not file.background:
                self.as_read[file] = _hollow(capture)
            yield file, capture


def _hollow(capture: Capture) -> Capture:
    """With the shape of its EMG, but no values."""
    samples = np.broadcast_to(np.int8(0), capture.samples.shape)
    others = tuple(map(_no_values, capture.others))
    return replace(capture, samples=samples, others=others, clock=None)


def _no_values(channel: Channel) -> Channel:
    return replace(channel, values=np.empty(0))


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
    tally = _read(Reader(source, folder, rate, given), every, progress)
    assert tally.layout
    source, remarks = tally.reader.source, [*tally.reader.remarks, *rival_files(files)]
    refuse_unreadable(remarks := remarks + _remarks_on(tally))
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


def _read(
    reader: Reader, files: Sequence[CaptureFile], progress: Progress, layout: Layout | None = None
) -> _Tally:
    """Reads all files, and once more if they show that they should be read in another way."""
    tally, source, rate = _Tally(reader), reader.source, reader.rate
    tally.take(progress(files), layout)

    def again(layout: Layout | None = None, **options: object) -> _Tally:
        captures = settings_of(source)
        captures = captures.model_copy(update={"read": replace(captures.read, **options)})
        changed = source.model_copy(update={"captures": captures})
        return _read(Reader(changed, reader.folder, rate, reader.given), files, progress, layout)

    options, read = settings_of(source).read, tally.as_read.values()
    sheets = getattr(reader.errors.get(files[0].path), "pattern", None)  # one for each movement
    if sheets and not (files[0].movement or options.variable or options.label_column):
        return again(variable=sheets)
    rates = [capture.sampling_rate for capture in read]
    _check_readable(reader, rates)
    usual = max(sorted(set(rates)), key=lambda one: sum(same_rate(r, one) for r in rates))
    usual = median_low(each for each in rates if same_rate(each, usual))
    if rate and not same_rate(usual, rate) and all(same_rate(each, usual) for each in rates):
        # Every file contradicts the user, whose word counts as it does for a single file.
        return again(rate=rate)
    wanted = tuple(source.channels or usual_channels(read)), rate or usual
    assert tally.layout
    if wanted[0] != tally.layout[0] or not same_rate(tally.layout[1], wanted[1]):
        return again(wanted)
    clocks = Counter(capture.events_clock for capture in read if capture.events_clock)
    if clocks and not options.events_clock:
        return again(wanted, events_clock=clocks.most_common(1)[0][0])
    tally.layout = wanted
    return tally


def _check_readable(reader: Reader, rates: Sequence[float]) -> None:
    """Raises if some files need a rate, or if none could be read."""
    kinds = {path: getattr(error, "kind", None) for path, error in reader.errors.items()}
    rateless = [remark for remark in reader.remarks if kinds.get(remark.file) == "no_rate"]
    refusals = [remark for remark in reader.remarks if remark.kind == UNREADABLE]
    if not (rates or rateless) and len({remark.detail for remark in refusals}) == 1:
        more = f" and {len(refusals) - 1} more" if len(refusals) > 1 else ""
        raise MyobenchError(f"{refusals[0].file}{more}: {refusals[0].detail}", kind=UNUSABLE)
    try:
        if rateless or not rates:
            refuse_unreadable([r for r in reader.remarks if kinds.get(r.file) != "no_rate"])
    except MyobenchError as error:
        if not rateless:
            raise MyobenchError(str(error), kind=UNUSABLE) from None
        raise _no_rate(rateless, rates, f"\nBesides, {error}") from None
    if rateless:
        raise _no_rate(rateless, rates, "")
    if not rates:
        raise MyobenchError("no capture has a labelled repetition: their events files are empty.")


def _no_rate(rateless: Sequence[Remark], rates: Sequence[float], besides: str) -> MyobenchError:
    others = f", and {len(rates)} other(s) state {median_low(rates):.10g} Hz" if rates else ""
    first = f"{rateless[0].file}: {rateless[0].detail}"
    message = f"{len(rateless)} file(s) state no sampling rate{others}. {first}{besides}"
    return MyobenchError(message, kind="no_rate", option="rate")


def _remarks_on(tally: _Tally) -> list[Remark]:
    remarks, layouts = [], defaultdict(list)
    for file, capture in tally.conformed.items():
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
    source: Source, tally: _Tally, wishes: Wishes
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
