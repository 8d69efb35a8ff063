"""The stretches of a lab's captures: as labelled, as cut, or as the user has corrected them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from myobench.config.datasets import Source
from myobench.config.segmenting import Segmenting
from myobench.datasets.corrections import corrected
from myobench.datasets.cutting import Read, Stretches, marked_stretches
from myobench.datasets.label_roles import doubts_about_labels, gap_filler
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.remarks import Remark
from myobench.datasets.segmenting import REST, Segmenter, activities_of, noticed_rest, whole_parts
from myobench.readers.content import Capture


def stretches_of(
    source: Source,
    read: list[Read],
    ignore: Sequence[str],
    corrections: Mapping[str, Path],
    remarks: list[Remark],
) -> Stretches:
    """By file, what is to become a recording. Doubts are added to `remarks`."""
    ignore = [source.movement_names.get(label, label) for label in ignore]
    marked, recordings = marked_stretches(read, ignore), dict(read)
    if source.captures and source.captures.reaction_s:
        marked = after_reaction(marked, recordings, source.captures.reaction_s)
    if not (source.captures or source.segment):
        return marked
    if source.target and not source.segment:  # a pause is part of what is to be predicted
        return marked
    settings = source.segment or Segmenting()
    measured = {file for file, _ in whole_parts(marked, recordings)}
    if gap_filler(marked) not in (None, source.rest):
        measured = set(marked)
    activities = {file: activities_of(recordings[file]) for file in measured}
    is_envelope = source.signal == "envelope"
    segmenter = Segmenter(settings, marked, recordings, activities, is_envelope, source.rest)
    remarks += doubts_about_labels(segmenter)
    if not source.segment:
        remarks += noticed_rest(segmenter)
        return marked
    stretches = segmenter.cut()
    remarks += [remark for remark in segmenter.remarks if remark.file not in corrections]
    for file in (file for file in marked if file.path in corrections):
        movements, rest = {stretch.movement for stretch in marked[file]}, source.rest or REST
        doubts: list[str] = []
        stretches[file] = corrected(
            corrections[file.path], recordings[file], movements, rest, doubts
        )
        remarks += [Remark("doubtful_cut", file.path, doubt) for doubt in doubts]
    return stretches


def after_reaction(
    marked: Stretches, captures: Mapping[CaptureFile, Capture], seconds: float
) -> Stretches:
    """Each stretch without the time that a person takes to follow its cue, up to half of it."""
    shortened = {}
    for file, own in marked.items():
        delay = round(seconds * captures[file].sampling_rate)
        shortened[file] = [
            replace(each, start=each.start + min(delay, (each.stop - each.start) // 2))
            for each in own
        ]
    return shortened
