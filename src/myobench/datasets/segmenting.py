"""Cutting captures of one movement into its contractions and the pauses between them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil
from statistics import median_low

import numpy as np

from myobench.config.segmenting import Segmenting
from myobench.datasets.activity import FRAME_SECONDS, Activity, Frames, measure
from myobench.datasets.capture import CONTRACTION, PAUSE, Stretch
from myobench.datasets.cutting import Stretches, by_sitting
from myobench.datasets.known_rest import Observed, recorded_rest, shared_floor
from myobench.datasets.onsets import (
    STEADY,
    Curve,
    Detection,
    Kind,
    against_rest,
    detect,
    detect_brief,
    mask_of,
    quiet_and_strong,
)
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.remarks import Remark
from myobench.readers.content import Capture

REST = "rest"  # the pauses' name, where the data set has none for rest
GUARD_SHARE, LONGEST_GUARD_SECONDS = 0.15, 0.6
ONSET_SHARE, BRIEF_SECONDS = 0.2, 1.0  # a brief contraction must keep enough for its windows
SHORTEST_REST_SECONDS = 0.25
# Rest inside is noticed when so many of the captures are so much pause.
PAUSED_CAPTURES, PAUSED_SHARE = 0.4, 0.12
BRIEF_CAPTURES = 0.25
# Shares of a channel's strong activity. Anything less is its converter's floor.
DEEPEST_REFERENCE, DEEPEST_REST = 0.02, 0.002
KEPT_WHOLE = "its quieter part is not known to be rest, so it keeps its label"

WholeStretch = tuple[CaptureFile, Stretch]
Activities = Mapping[CaptureFile, Mapping[tuple[int, int], Activity]]  # by (start, stop)


def activities_of(capture: Capture) -> dict[tuple[int, int], Activity]:
    """The activity in each unbroken part of a capture, by its first and last sample."""
    rate = capture.sampling_rate
    return {(a, b): measure(capture.samples[a:b], rate) for a, b in capture.unbroken()}


def whole_parts(
    stretches: Stretches, recordings: Mapping[CaptureFile, Capture]
) -> list[WholeStretch]:
    """Those that fill a file, or a sheet or trial of it. Finer labels are trusted as they are."""
    return [
        (file, stretch)
        for file, own in stretches.items()
        for unbroken in [set(recordings[file].unbroken())]
        for stretch in own
        if (stretch.start, stretch.stop) in unbroken
    ]


@dataclass
class Segmenter:
    """Cuts the stretches that fill a capture. `rest` names the movement known to be rest."""

    settings: Segmenting
    stretches: Stretches
    recordings: Mapping[CaptureFile, Capture]  # only their shapes and rates are read
    activities: Activities
    is_envelope: bool = False
    rest: str | None = None
    remarks: list[Remark] = field(default_factory=list)

    @cached_property
    def detections(self) -> dict[WholeStretch, Detection]:
        """What each capture holds. Without a known rest, no quieter stretch counts as a pause."""
        sittings = [whole_parts(each, self.recordings) for each in by_sitting(self.stretches)]
        found: dict[WholeStretch, Detection] = {}
        for parts in sittings:
            if any(len(self._level(part)) for part in parts):
                found |= self._in_sitting(parts)
        return found

    def _in_sitting(self, parts: Sequence[WholeStretch]) -> dict[WholeStretch, Detection]:
        quiet, strong = quiet_and_strong([self._level(part) for part in parts])
        found = self._shapes(parts, np.maximum(quiet, DEEPEST_REFERENCE * strong))
        deepest = strong * (DEEPEST_REFERENCE if self.is_envelope else DEEPEST_REST)
        rest = self._known_rest(found, deepest)
        for part, own in found.items():
            if part[1].movement == self.rest or own.kind is not Kind.PAUSED:
                continue
            if rest is None:
                found[part] = replace(own, kind=Kind.UNKNOWN)
            else:
                found[part] = against_rest(own, self._level(part), np.maximum(rest, deepest))
        return found

    def _shapes(
        self, parts: Sequence[WholeStretch], reference: Curve
    ) -> dict[WholeStretch, Detection]:
        shortest, pause = self.settings.shortest_s, self.settings.shortest_pause_s
        durations = (
            ceil(shortest / FRAME_SECONDS) if shortest else None,
            ceil(pause / FRAME_SECONDS),
        )
        brief = {part: detect_brief(self._level(part), reference, *durations) for part in parts}
        made = Counter(stretch.movement for _, stretch in parts)
        briefly = Counter(stretch.movement for (_, stretch), own in brief.items() if own)
        found = {}
        for part, own in brief.items():
            usual = detect(self._level(part), reference, *durations)
            # One twitch in a weak movement is no gesture. A gesture recurs, or others are like it.
            name, elsewhere = part[1].movement, briefly.total() >= BRIEF_CAPTURES * len(parts)
            recurs = own and (len(own.contractions) > 1 or 2 * briefly[name] > max(2, made[name]))
            is_long = usual.kind is Kind.PAUSED and not usual.is_brief
            found[part] = own if own and (recurs or elsewhere) and not is_long else usual
        return found

    def _known_rest(self, found: Mapping[WholeStretch, Detection], deepest: Curve) -> Curve | None:
        """From this sitting's recordings of rest, or its floor, or the subject's other sittings."""
        own = [self._level(part) for part in found if part[1].movement == self.rest]
        if (rest := recorded_rest(own)) is not None:
            return rest
        observed = [Observed(p[1].movement, self._level(p), each) for p, each in found.items()]
        if (rest := shared_floor(observed, deepest)) is not None:
            return rest
        subject = next(iter(found))[0].subject
        sittings = {file: own for file, own in self.stretches.items() if file.subject == subject}
        parts = whole_parts(sittings, self.recordings)
        return recorded_rest([self._level(part) for part in parts if part[1].movement == self.rest])

    def _level(self, part: WholeStretch) -> Frames:
        return self._activity(part).level(self.is_envelope)

    def mostly(self, kind: Kind, share: float = 0.5) -> list[str]:
        """The movements of which more than this share of the captures are of that kind."""
        verdicts = defaultdict(list)
        for (_, stretch), found in self.detections.items():
            verdicts[stretch.movement].append(found.kind is kind)
        return [movement for movement, own in verdicts.items() if np.mean(own) > share]

    def paused(self, kind: Kind = Kind.PAUSED) -> dict[WholeStretch, float]:
        """The captures with rest inside and its share in each; none if they are exceptions.

        With `Kind.UNKNOWN`, those whose quieter stretches may or may not be rest.
        """
        spared = {self.rest, *self.settings.whole, *self.mostly(Kind.RHYTHMIC)}
        tested = {p: own for p, own in self.detections.items() if p[1].movement not in spared}
        own = {part: found for part, found in tested.items() if found.kind is kind}
        shares = {
            part: mask_of([*found.pauses, *found.unclear], len(found.curve)).mean()
            for part, found in own.items()
        }
        paused = {part: float(share) for part, share in shares.items() if share >= PAUSED_SHARE}
        certain = sum(bool(own[part].pauses) for part in paused)
        enough = min(len(paused), 2 * certain) >= PAUSED_CAPTURES * len(tested)
        return paused if enough else {}

    def cut(self) -> Stretches:
        """The contractions and pauses of each file. What is doubtful is added to `remarks`."""
        spared = {self.rest or REST, *self.settings.whole}
        method = {"detect": self._detected, "timing": self._timed, "trim": self._trimmed}
        cuts = {
            part: list(method[self.settings.method](part))
            for part in whole_parts(self.stretches, self.recordings)
            if part[1].movement not in spared
        }
        self._compare_counts(cuts)
        return {
            file: [new for stretch in own for new in cuts.get((file, stretch)) or [stretch]]
            for file, own in self.stretches.items()
        }

    def _activity(self, part: WholeStretch) -> Activity:
        return self.activities[part[0]][part[1].start, part[1].stop]

    def _rate(self, part: WholeStretch) -> float:
        return self.recordings[part[0]].sampling_rate

    def _remark(self, kind: str, part: WholeStretch, detail: str) -> None:
        file, stretch = part
        if len(self.stretches[file]) > 1:
            detail = (
                f"{stretch.movement} from {stretch.start / self._rate(part):.1f} s on: {detail}"
            )
        self.remarks.append(Remark(kind, file.path, detail))

    def _guards(self, kind: str, seconds: float) -> tuple[float, float]:
        """At the start and at the end. A muscle is slower to fall quiet than to tense."""
        if self.settings.guard_s is not None:
            return self.settings.guard_s, self.settings.guard_s
        guard = min(GUARD_SHARE * seconds, LONGEST_GUARD_SECONDS)
        if kind == PAUSE:
            return 2 * guard, 2 * guard
        if self.settings.method == "detect" and seconds < STEADY * FRAME_SECONDS:
            return 0, 0  # such a gesture has no steady part
        if self.settings.method == "timing" or seconds < BRIEF_SECONDS:
            return guard, guard
        return min(ONSET_SHARE * seconds, LONGEST_GUARD_SECONDS), 2 * guard

    def _guarded(
        self, part: WholeStretch, kind: str, start: float, stop: float
    ) -> Iterator[Stretch]:
        """From samples within the part. The ends of a capture are seldom edges to guard."""
        whole, rate = part[1], self._rate(part)
        length, (lead, trail) = whole.stop - whole.start, self._guards(kind, (stop - start) / rate)
        timed = self.settings.method == "timing"  # a cue comes before its contraction
        first = round(start + lead * rate) if start > 0 or timed else 0
        fading = kind == CONTRACTION and start > 0 and not timed  # it may end in its release
        last = (
            round(stop - trail * rate) if fading or stop < length - FRAME_SECONDS * rate else length
        )
        span = whole.start + first, whole.start + last
        margins = first - round(start), min(round(stop), length) - last
        if kind == CONTRACTION and last > first:
            yield Stretch(whole.movement, *span, kind, margins)
        elif kind == CONTRACTION:
            self._remark("doubtful_cut", part, f"guard_s leaves nothing at {start / rate:.1f} s")
        elif last - first >= SHORTEST_REST_SECONDS * rate:
            yield Stretch(self.rest or REST, *span, kind, margins)

    def _detected(self, part: WholeStretch) -> Iterator[Stretch]:
        found, frame = self.detections.get(part), self._activity(part).frame
        if found is None or found.kind is Kind.QUIET:
            self._remark("no_contraction", part, "none stands out from rest, so it is kept whole")
            return
        if found.kind is Kind.UNKNOWN:
            self._remark("rest_unknown", part, KEPT_WHOLE)
        if found.kind is not Kind.PAUSED:
            return
        if found.unclear:
            seconds = np.array(found.unclear[:6]) * frame / self._rate(part)
            times = ", ".join(f"{start:.1f} to {stop:.1f}" for start, stop in seconds)
            self._remark("unclear_stretch", part, f"from {times} s is left out")
        if found.strays:
            times = ", ".join(f"{a * frame / self._rate(part):.1f}" for a, _ in found.strays[:6])
            self._remark("stray_burst", part, f"at {times} s")
        spans = [(*span, CONTRACTION) for span in found.contractions]
        for start, stop, kind in sorted(spans + [(*span, PAUSE) for span in found.pauses]):
            yield from self._guarded(part, kind, start * frame, stop * frame)

    def _timed(self, part: WholeStretch) -> Iterator[Stretch]:
        settings, rate = self.settings, self._rate(part)
        length = part[1].stop - part[1].start - settings.tail_s * rate
        lead, on, off = (rate * (s or 0) for s in (settings.lead_s, settings.on_s, settings.off_s))
        starts = np.arange(lead, length - on / 2, on + off).tolist()
        if not starts:
            self._remark("no_contraction", part, "it is too short for one, so it is kept whole")
            return
        yield from self._guarded(part, PAUSE, 0, lead)
        for start in starts:
            yield from self._guarded(part, CONTRACTION, start, min(start + on, length))
            if start + on < length:
                yield from self._guarded(part, PAUSE, start + on, min(start + on + off, length))

    def _trimmed(self, part: WholeStretch) -> Iterator[Stretch]:
        whole, rate = part[1], self._rate(part)
        start = whole.start + round(self.settings.lead_s * rate)
        stop = whole.stop - round(self.settings.tail_s * rate)
        if stop > start:
            yield Stretch(whole.movement, start, stop, CONTRACTION)
        else:
            self._remark(
                "no_contraction", part, "the trim would leave nothing, so it is kept whole"
            )

    def _compare_counts(self, cuts: Mapping[WholeStretch, Sequence[Stretch]]) -> None:
        """Where most of a sitting's captures agree on a count, report those that differ."""
        sittings: dict[object, dict[WholeStretch, int]] = defaultdict(dict)
        for part, own in cuts.items():
            count = sum(stretch.kind == CONTRACTION for stretch in own)
            sittings[part[0].sitting][part] = count
        for counts in sittings.values():
            usual = median_low(counts.values())
            if usual and 2 * Counter(counts.values())[usual] > len(counts):
                for part, count in counts.items():
                    if count != usual and (count or usual > 1):
                        detail = f"{count} contraction(s) found, where most captures have {usual}"
                        self._remark("doubtful_cut", part, detail)


def noticed_rest(segmenter: Segmenter) -> list[Remark]:
    """For a data set that is not segmented."""
    shares = defaultdict(list)
    for (file, _), share in segmenter.paused().items():
        shares[file.path].append(share)
    unknown = dict.fromkeys(file.path for file, _ in segmenter.paused(Kind.UNKNOWN))
    return [
        *(
            Remark("rest_inside", path, f"{np.mean(own):.0%} is rest")
            for path, own in shares.items()
        ),
        *(Remark("rest_unknown", path, KEPT_WHOLE) for path in unknown),
    ]
