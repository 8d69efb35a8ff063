"""The kinds of finding that the audit reports, and which of them bear on a score."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

# In the order of the report. Each says what is wrong, and then what to do.
MEANINGS = {
    "rest_inside": "captures hold rest that is labelled as their movement, which lowers every "
    "score; add `segment: detect` to the data set in params.yaml",
    "rest_unknown": "captures have quieter parts that could be rest or a weaker hold, so they are "
    "kept whole; to have them cut, record a few seconds of rest in each session",
    "unclear_stretch": "some stretches are quieter than the contractions but not as quiet as "
    "rest, so they are left out; correct the cuts if you know what they are",
    "active_rest": "captures of rest hold contractions, so a model learns to ignore a movement; "
    "check that `rest` names the right movement",
    "unmarked_label": "a label fills the gaps between the others but is not quiet, so it probably "
    "means 'unmarked'; list it under `captures.ignore_labels`",
    "no_contraction": "no contraction was found in some captures; check them, or correct their "
    "cuts",
    "doubtful_cut": "some cuts are doubtful; look at them in the report, and correct their events "
    "files",
    "stray_burst": "some bursts are far shorter or weaker than the contractions; they are left out",
    "mislabelled_repetition": "some repetitions are taken for another movement in every fold; "
    "check their labels",
    "held_rows": "rows repeat the one before, so the signal is slower than its rate says; log "
    "each sample once, or keep one row of each run and give the true `rate`",
    "envelope_as_raw": "the signal is an envelope, but is treated as raw; add `signal: envelope` "
    "to the data set in params.yaml",
    "doubtful_channel": "some channels may not be EMG, which would inflate accuracy; list the EMG "
    "ones under `captures.read.channels`",
    "unlike_channel": "some channels are never negative or are slow, unlike the raw EMG beside "
    "them; check their electrodes, and if they are other sensors, list the EMG channels under "
    "`captures.read.channels`",
    "unlike_capture": "some captures differ from all others in level or spectrum, which a "
    "classifier can use in place of the muscles; check their unit, their gain and what they hold",
    "unknown_name": "names in params.yaml match no movement; correct them",
    "duplicate": "the same samples occur more than once; keep one copy",
    "shared_samples": "repetitions overlap, so the test set repeats samples of the training set "
    "and the score is inflated; pass whole repetitions, and let myobench cut the windows",
    "flat_channel": "some channels are flat; check the electrodes and leads",
    "clipped_channel": "some channels are clipped; lower the gain",
    "flat_target": "the target does not change in some captures; check its sensor",
    "clipped_target": "the target stays at the limit of its range; check the sensor's range",
    "spiky_target": "the target has spikes that no limb could make; to remove them with a median "
    "filter, add `target_median: 9` to the data set in params.yaml",
    "target_gaps": "the target has gaps; windows that end in one are left out",
    "mains_hum": "there is strong mains hum; check the reference electrode, and that `mains` is "
    "right",
    "damaged_frames": "damaged frames were dropped; check the serial link",
    "non_finite": "some values are missing or infinite; windows that hold one are left out",
    "mixed_rates": "sampling rates differ; these files were resampled to the data set's `rate`",
    "mixed_units": "units differ, and values are used as recorded; export all files in one unit",
    "mixed_channel_names": "files name their channels differently, and were matched by position",
    "overlapping_events": "events overlap, so repetitions share samples; correct their times",
    "too_short": "some repetitions are too short for a window; they are left out at that length",
    "missing_cell": "some subjects lack a session, a movement or a repetition that most have",
    "similar_names": "names that differ only in case or spacing count as different; rename them",
    "unmatched_file": "the pattern does not match some files; they are not used",
    "reader_warning": "the readers gave warnings",
}
# These can move a score by much, so they stand beside it as caveats.
SERIOUS = (
    *("rest_inside", "rest_unknown", "active_rest", "unmarked_label", "no_contraction"),
    *("mislabelled_repetition", "held_rows", "envelope_as_raw", "doubtful_channel"),
    *("unlike_channel", "unlike_capture", "duplicate", "shared_samples", "flat_channel"),
    *("clipped_channel", "flat_target", "clipped_target", "spiky_target", "overlapping_events"),
    "mixed_units",
)
MOST_CASES = 50  # listed for one finding
AND = " & "  # between the subjects that one case cites


def findings_about(report: Mapping[str, Any], subjects: Collection[str]) -> list[dict[str, Any]]:
    """The findings of an audit, without the cases that cite any subject other than these."""
    findings, used = [], {*subjects, ""}
    for finding in report.get("findings", ()):
        # Audits of earlier releases do not say whom a case concerns.
        counts = finding.get("subjects") or {"": finding["count"]}
        kept = {k: n for k, n in counts.items() if k in used or used.issuperset(k.split(AND))}
        cited = (key for key, count in counts.items() for _ in range(count))
        cases = [case for case, key in zip(finding["cases"], cited, strict=False) if key in kept]
        if kept:
            findings.append(
                {**finding, "count": sum(kept.values()), "cases": cases, "subjects": kept}
            )
    return findings


def summarise(report: Mapping[str, Any], examples: int = 3) -> Iterator[str]:
    """A warning for each finding, with its first cases."""
    for finding in report["findings"]:
        lines = [f"{finding['message']}:", *finding["cases"][:examples]]
        if finding["count"] > examples:
            lines.append(f"and {finding['count'] - examples} more; see audit.json")
        yield "\n  ".join(lines)
