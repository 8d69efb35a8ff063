"""Cutting captures of one movement into its contractions and the pauses between them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import ceil
from statistics import median_low

import numpy as np

from myobench.config.segmenting import Segmenting
from myobench.datasets.activity import FRAME_SECONDS, Activity, measure
from myobench.datasets.capture import CONTRACTION, PAUSE, Stretch
from myobench.datasets.cutting import Stretches, by_sitting
from myobench.datasets.onsets import Detection, Kind, detect, rest_level
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.remarks import Remark
from myobench.readers.content import Capture

REST = "rest"  # the pauses' name, where the data set has none for rest
GUARD_SHARE, LONGEST_GUARD_SECONDS = 0.15, 0.6
ONSET_SHARE, BRIEF_SECONDS = 0.2, 1.0  # a brief contraction must keep enough for its windows
SHORTEST_REST_SECONDS = 0.25
# Rest inside is noticed when so many of the captures are so much pause.
PAUSED_CAPTURES, PAUSED_SHARE = 0.4, 0.12

Part = tuple[CaptureFile, Stretch]
Activities = Mapping[CaptureFile, Mapping[tuple[int, int], Activity]]  # by (start, stop)


def activities_of(recording: Capture) -> dict[tuple[int, int], Activity]:
    rate = recording.sampling_rate
    return {(a, b): measure(recording.samples[a:b], rate) for a, b in recording.unbroken()}


def whole_parts(stretches: Stretches, recordings: Mapping[CaptureFile, Capture]) -> list[Part]:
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
    settings: Segmenting
    stretches: Stretches
    recordings: Mapping[CaptureFile, Capture]  # only their shapes and rates are read
    activities: Activities
    is_envelope: bool = False
    rest: str | None = None
    remarks: list[Remark] = field(default_factory=list)

    @cached_property
    def detections(self) -> dict[Part, Detection]:
        settings = self.settings
        found: dict[Part, Detection] = {}
        durations = [
            ceil(s / FRAME_SECONDS) for s in (settings.shortest_s, settings.shortest_pause_s)
        ]
        for sitting in by_sitting(self.stretches):
            parts = whole_parts(sitting, self.recordings)
            levels = {part: self._activity(part).level(self.is_envelope) for part in parts}
            if any(map(len, levels.values())):
                rest = rest_level(list(levels.values()))
                found |= {part: detect(level, rest, *durations) for part, level in levels.items()}
        return found

    def mostly(self, kind: Kind, share: float = 0.5) -> list[str]:
        """The movements of which more than this share of the captures are of that kind."""
        verdicts = defaultdict(list)
        for (_, stretch), found in self.detections.items():
            verdicts[stretch.movement].append(found.kind is kind)
        return [movement for movement, own in verdicts.items() if np.mean(own) > share]

    def paused(self) -> dict[Part, float]:
        """The captures with rest inside and its share in each; none if they are exceptions."""
        spared = {self.rest, *self.settings.whole, *self.mostly(Kind.RHYTHMIC)}
        shares = {
            part: sum(stop - start for start, stop in found.pauses) / max(1, len(found.curve))
            for part, found in self.detections.items()
            if part[1].movement not in spared
        }
        paused = {part: share for part, share in shares.items() if share >= PAUSED_SHARE}
        return paused if len(paused) >= PAUSED_CAPTURES * len(shares) else {}

    def cut(self) -> Stretches:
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

    def _activity(self, part: Part) -> Activity:
        return self.activities[part[0]][part[1].start, part[1].stop]

    def _rate(self, part: Part) -> float:
        return self.recordings[part[0]].sampling_rate

    def _remark(self, kind: str, part: Part, detail: str) -> None:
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
        if self.settings.method == "timing" or seconds < BRIEF_SECONDS:
            return guard, guard
        return min(ONSET_SHARE * seconds, LONGEST_GUARD_SECONDS), 2 * guard

    def _guarded(self, part: Part, kind: str, start: float, stop: float) -> Iterator[Stretch]:
        """From samples within the part. The ends of a capture are seldom edges to guard."""
        whole, rate = part[1], self._rate(part)
        length, (lead, trail) = whole.stop - whole.start, self._guards(kind, (stop - start) / rate)
        timed = self.settings.method == "timing"  # a cue comes before its contraction
        first = round(start + lead * rate) if start > 0 or timed else 0
        fading = kind == CONTRACTION and start > 0 and not timed  # it may end in its release
        last = (
            round(stop - trail * rate) if fading or stop < length - FRAME_SECONDS * rate else length
        )
        if kind == CONTRACTION and last > first:
            yield Stretch(whole.movement, whole.start + first, whole.start + last, kind)
        elif kind == CONTRACTION:
            self._remark("doubtful_cut", part, f"guard_s leaves nothing at {start / rate:.1f} s")
        elif last - first >= SHORTEST_REST_SECONDS * rate:
            yield Stretch(self.rest or REST, whole.start + first, whole.start + last, kind)

    def _detected(self, part: Part) -> Iterator[Stretch]:
        found, frame = self.detections.get(part), self._activity(part).frame
        if found is None or found.kind is Kind.QUIET:
            self._remark("no_contraction", part, "none stands out from rest, so it is kept whole")
            return
        if found.kind is not Kind.PAUSED:
            return
        if found.strays:
            times = ", ".join(f"{a * frame / self._rate(part):.1f}" for a, _ in found.strays[:6])
            self._remark("stray_burst", part, f"at {times} s")
        spans = [(*span, CONTRACTION) for span in found.contractions]
        for start, stop, kind in sorted(spans + [(*span, PAUSE) for span in found.pauses]):
            yield from self._guarded(part, kind, start * frame, stop * frame)

    def _timed(self, part: Part) -> Iterator[Stretch]:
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

    def _trimmed(self, part: Part) -> Iterator[Stretch]:
        whole, rate = part[1], self._rate(part)
        start = whole.start + round(self.settings.lead_s * rate)
        stop = whole.stop - round(self.settings.tail_s * rate)
        if stop > start:
            yield Stretch(whole.movement, start, stop, CONTRACTION)
        else:
            self._remark(
                "no_contraction", part, "the trim would leave nothing, so it is kept whole"
            )

    def _compare_counts(self, cuts: Mapping[Part, Sequence[Stretch]]) -> None:
        """Where most of a sitting's captures agree on a count, report those that differ."""
        sittings: dict[tuple[str, str], dict[Part, int]] = defaultdict(dict)
        for part, own in cuts.items():
            count = sum(stretch.kind == CONTRACTION for stretch in own)
            sittings[part[0].subject, part[0].session][part] = count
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
    return [
        Remark("rest_inside", path, f"{np.mean(own):.0%} is rest") for path, own in shares.items()
    ]
