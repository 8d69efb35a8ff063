"""What the signal says about a label's role: whether it could be rest, or means "unmarked"."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from myobench.datasets.cutting import Stretches, by_sitting
from myobench.datasets.onsets import Curve, Kind, filled, is_regular
from myobench.datasets.recorded import rest_among
from myobench.datasets.remarks import Remark
from myobench.datasets.segmenting import Segmenter

PLACEHOLDERS = re.compile(r"-?0+|-1|-|none|null|n/?a|other|un(marked|labell?ed|known)")
QUIETER = 1.3  # times as active as rest is the weakest movement, at least
FAR_QUIETER = 2.5
BETWEEN_SHARE = 0.8  # of the changes of label, which lead into or out of a label that fills gaps
ACTIVE_REST = np.log(3)  # the contrast of the contractions in a capture of rest


def named_rest(stretches: Stretches) -> str | None:
    """The movement whose name says that it is rest."""
    return rest_among(each.movement for own in stretches.values() for each in own)


def gap_filler(stretches: Stretches) -> str | None:
    """The label that lies between the others within a file, if one does."""
    changes = [
        (one.movement, other.movement)
        for own in stretches.values()
        for one, other in pairwise(own)
        if one.movement != other.movement
    ]
    counts = Counter(name for change in changes for name in change).most_common(2)
    # Of two labels that alternate, neither fills gaps more than the other.
    if not counts or not counts[0][1] >= BETWEEN_SHARE * len(changes) > counts[1][1]:
        return None
    name, surrounded = counts[0][0], set()
    for own in stretches.values():
        labels = [label for label, _ in groupby(each.movement for each in own)]
        triples = zip(labels, labels[1:], labels[2:], strict=False)
        surrounded |= {middle for before, middle, after in triples if before == name == after}
    # Between two others, a middle posture would look the same.
    return name if len(surrounded) >= (2 if PLACEHOLDERS.fullmatch(name.lower()) else 3) else None


def quietest(segmenter: Segmenter, ratio: float = QUIETER) -> str | None:
    """The movement whose peaks lie well below those of all others, if there is one."""
    ranked = sorted((level, name) for name, level in _relative_peaks(segmenter).items())
    return ranked[0][1] if len(ranked) > 1 and ranked[1][0] > ratio * ranked[0][0] else None


def rest_candidate(segmenter: Segmenter) -> str | None:
    """A movement that is far quieter than the others, or as quiet as their pauses."""
    name = quietest(segmenter)
    if not (name in segmenter.mostly(Kind.QUIET) and segmenter.mostly(Kind.PAUSED)):
        name = quietest(segmenter, FAR_QUIETER)
    return None if name is None or _with_contractions(segmenter, name) else name


def unmarked_label(segmenter: Segmenter) -> str | None:
    """A label that fills the gaps between the others, but is not quiet as rest would be."""
    name = gap_filler(segmenter.stretches)
    if name is None or name == segmenter.rest:
        return None
    peaks = _relative_peaks(segmenter)
    others = [peak for other, peak in peaks.items() if other != name]
    # Even the weakest movement is more active than rest.
    return name if name in peaks and others and peaks[name] > min(others) else None


def doubts_about_labels(segmenter: Segmenter) -> Iterator[Remark]:
    """For the audit: an unmarked label that is scored, and a rest that holds contractions."""
    if name := unmarked_label(segmenter):
        yield Remark("unmarked_label", f"label {name}", "it lies between the others, and is active")
    if segmenter.rest is not None:
        for path in _with_contractions(segmenter, segmenter.rest):
            yield Remark("active_rest", path, f"'{segmenter.rest}' has contractions and pauses")


def _with_contractions(segmenter: Segmenter, movement: str) -> list[str]:
    """The movement's captures that hold clear contractions, if most do."""
    own = [(p[0].path, d) for p, d in segmenter.detections.items() if p[1].movement == movement]
    active = [
        path
        for path, found in own
        if found.kind in (Kind.PAUSED, Kind.UNKNOWN)
        and (found.contrast >= ACTIVE_REST or is_regular(found))
    ]
    return active if 2 * len(active) > len(own) else []


def _relative_peaks(segmenter: Segmenter) -> dict[str, float]:
    """Each label's upper quartile of activity, as a share of the strongest label's."""
    shares = defaultdict(list)
    for levels in _levels_by_label(segmenter):
        peaks = {name: np.percentile(own.sum(axis=1), 75) for name, own in levels.items()}
        for name, peak in peaks.items():
            shares[name].append(peak / (max(peaks.values()) or 1))
    return {name: float(np.median(own)) for name, own in shares.items()}


def _levels_by_label(segmenter: Segmenter) -> Iterator[dict[str, Curve]]:
    """For each sitting, the (frame, channel) levels under each label."""
    for sitting in by_sitting(segmenter.stretches):
        frames = defaultdict(list)
        for file, own in sitting.items():
            for (first, last), activity in segmenter.activities.get(file, {}).items():
                level, size = filled(activity.level(segmenter.is_envelope)), activity.frame
                for each in (each for each in own if first <= each.start < last):
                    part = level[(each.start - first) // size : (each.stop - first) // size]
                    if len(part):
                        frames[each.movement].append(part)
        yield {name: np.concatenate(own) for name, own in frames.items()}
