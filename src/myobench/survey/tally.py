"""Reading every capture, and keeping what the survey needs of it. No samples are kept."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from statistics import median_low
from typing import Any

import numpy as np

from myobench.datasets.activity import Activity
from myobench.datasets.audit import refuse_unreadable
from myobench.datasets.conforming import same_rate
from myobench.datasets.cutting import Read
from myobench.datasets.loading import Progress
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.reading import Reader, settings_of, usual_channels
from myobench.datasets.remarks import UNREADABLE, Remark
from myobench.datasets.segmenting import activities_of
from myobench.datasets.sensors import input_channels, same_sensors
from myobench.datasets.signal_kind import EnvelopeDetector, describe_held, fresh_rate
from myobench.datasets.target_quality import target_faults
from myobench.errors import MyobenchError
from myobench.readers.content import Capture, Channel
from myobench.survey.mains import MainsDetector

UNUSABLE = "unusable_layout"  # the kind of the errors that other flags might mend
Layout = tuple[tuple[str, ...], float]  # the channels, and their rate


class Tally:
    """What one reading of the files leaves behind."""

    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self.as_read: dict[CaptureFile, Capture] = {}  # hollow, as are the conformed ones
        self.conformed: dict[CaptureFile, Capture] = {}
        self.background: dict[str, float] = {}  # seconds, by file
        self.mains, self.envelopes = MainsDetector(), EnvelopeDetector()
        self.activities: dict[CaptureFile, dict[tuple[int, int], Activity]] = {}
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


def read_all(
    reader: Reader, files: Sequence[CaptureFile], progress: Progress, layout: Layout | None = None
) -> Tally:
    """Reads all files, and once more if they show that they should be read in another way."""
    tally, source, rate = Tally(reader), reader.source, reader.rate
    tally.take(progress(files), layout)

    def again(layout: Layout | None = None, **options: Any) -> Tally:
        captures = settings_of(source)
        captures = captures.model_copy(update={"read": replace(captures.read, **options)})
        changed = source.model_copy(update={"captures": captures})
        return read_all(Reader(changed, reader.folder, rate, reader.given), files, progress, layout)

    options, read = settings_of(source).read, tally.as_read.values()
    sheets = getattr(reader.errors.get(files[0].path), "pattern", None)  # one for each movement
    if sheets and not (files[0].movement or options.variable or options.label_column):
        return again(variable=sheets)
    rates = [capture.sampling_rate for capture in read]
    _check_readable(reader, rates)
    usual = max(sorted(set(rates)), key=lambda one: sum(same_rate(r, one) for r in rates))
    usual = median_low(each for each in rates if same_rate(each, usual))
    is_unanimous = all(same_rate(each, usual) for each in rates)
    if rate and is_unanimous and not (same_rate(usual, rate) or reader.given):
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
