"""What is wrong with a data set, found before any experiment runs."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from statistics import median, median_high
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from myobench.config.datasets import Source
from myobench.datasets.capture import BLOCK, PAUSE
from myobench.datasets.conforming import moved
from myobench.datasets.quality import HUM_SHARE, examined
from myobench.datasets.ragged import capture_spans
from myobench.datasets.remarks import UNREADABLE, Remark, remarks_of
from myobench.datasets.signal_kind import (
    CHANNELS,
    SECONDS,
    EnvelopeDetector,
    describe_held,
    fresh_rate,
)
from myobench.errors import MyobenchError, suggest

FORMAT_VERSION = 1
MOST_CASES = 50  # listed for one finding
VALUES_AT_ONCE = 2**26
FEWEST_SAMPLES_OF_A_COPY = 16  # fewer can be equal by chance

MEANINGS = {
    "rest_inside": "captures hold rest that is labelled as their movement, which lowers every "
    "score; add `segment: detect` to the data set in params.yaml",
    "no_contraction": "no contraction was found in some captures; check them, or correct their "
    "cuts",
    "doubtful_cut": "doubtful cuts; look at them in the report, and correct their events files",
    "stray_burst": "bursts far shorter or weaker than the contractions; they are left out",
    "held_rows": "rows that repeat the one before, so the signal is slower than its rate says; log "
    "each sample once, or keep one row of each run and give the true `rate`",
    "envelope_as_raw": "the signal is an envelope, but is treated as raw; add `signal: envelope` "
    "to the data set in params.yaml",
    "doubtful_channel": "channels that may not be EMG, which would inflate accuracy; list the EMG "
    "ones under `captures.read.channels`",
    "unknown_name": "names in params.yaml that match no movement; correct them",
    "duplicate": "the same samples occur more than once; keep one copy",
    "flat_channel": "flat channels; check the electrodes and leads",
    "clipped_channel": "clipped channels; lower the gain",
    "mains_hum": "strong mains hum; check the reference electrode, and that `mains` is right",
    "damaged_frames": "damaged frames were dropped; check the serial link",
    "non_finite": "non-finite values; windows that hold one are left out",
    "mixed_rates": "mixed sampling rates; these were resampled to the data set's `rate`",
    "mixed_units": "mixed units; values are used as recorded, so export all in one unit",
    "mixed_channel_names": "files name their channels differently, and were matched by position",
    "overlapping_events": "events overlap, so repetitions share samples; correct their times",
    "too_short": "repetitions too short for a window; they are left out at that length",
    "missing_cell": "missing cells of the design",
    "similar_names": "names that differ only in case or spacing count as different; rename them",
    "unmatched_file": "files that the pattern does not match; they are not used",
    "reader_warning": "warnings from the readers",
}

Layouts = Mapping[tuple[str, ...], Sequence[str]]  # the files that have each list of channel names


def audit(
    shards: Iterable[xr.Dataset],
    longest_window: int,
    unmatched: Sequence[str] = (),
    source: Source | None = None,
) -> dict[str, Any]:
    """The content of `audit.json`. Unreadable files are an error that lists them all."""
    remarks = [Remark("unmatched_file", path, "does not match") for path in unmatched]
    indexes, layouts, as_named = [], {}, defaultdict(list)
    for shard in shards:
        remarks += remarks_of(shard)
        for file, names in json.loads(shard.attrs["file_channels"]):
            as_named[tuple(names)].append(file)
        if shard.sizes["recording"]:
            remarks += _signal_remarks(shard)
            indexes.append(_index(shard))
            layouts[tuple(shard["channel"].values.tolist())] = indexes[-1]["file"].iloc[0]
    if len(layouts) > 1:
        advice = "differ from other subjects'. List the data set's `channels` in params.yaml."
        remarks += [
            Remark(UNREADABLE, file, f"its channels ({', '.join(names)}) {advice}")
            for names, file in layouts.items()
        ]
    else:
        remarks += naming_remarks(as_named)
    refuse_unreadable(remarks)
    index = pd.concat(indexes, ignore_index=True)
    if source and source.captures:
        remarks += unknown_names(source, index["movement"].unique().tolist())
    remarks += [*_duplicates(index), *_too_short(index, longest_window), *_mixed_units(index)]
    remarks += [*_missing_cells(index), *_missing_sessions(index), *_similar_names(index)]
    return {
        "format_version": FORMAT_VERSION,
        "source": shard.attrs["source"],
        "sampling_rate": float(shard.attrs["sampling_rate"]),
        "channels": list(next(iter(layouts))),
        "subjects": index["subject"].unique().tolist(),
        "movements": index["movement"].unique().tolist(),
        "recordings": len(index),
        "sessions": int(index.groupby("subject")["session"].nunique().median()),
        "blocks": _in_blocks(index),
        "findings": [
            {"kind": kind, "message": meaning, "count": len(cases), "cases": cases[:MOST_CASES]}
            for kind, meaning in MEANINGS.items()
            if (cases := _cases([remark for remark in remarks if remark.kind == kind], index))
        ],
    }


def _in_blocks(index: pd.DataFrame) -> list[str]:
    """The movements whose repetitions are mostly blocks of one recording."""
    shares = (index["cut"] == BLOCK).groupby(index["movement"], sort=False).mean()
    return shares.index[shares >= 0.5].tolist()


def unknown_names(source: Source, found: Sequence[str]) -> Iterator[Remark]:
    """Raises where a name was meant to rename a label, since the tables would mislead."""
    ignored = source.captures.ignore_labels if source.captures else []
    for label, name in source.movement_names.items():
        if name not in found and not {label, name} & set(ignored):
            raise MyobenchError(
                f"movements: no recording has the label '{label}', which was to be named "
                f"'{name}'. The movements are {', '.join(found)}. Correct or remove it."
            )
    listed = {"movements": [] if source.movement_names else list(source.movements)}
    if listed["movements"] and not set(listed["movements"]) & set(found):
        raise MyobenchError(
            f"movements: none of these is among {', '.join(found)}. A list only gives their order; "
            f"to name them, write movements: {{{found[0]}: {listed['movements'][0]}, ...}}."
        )
    listed["rest"] = [source.rest] if source.rest and not source.segment else []
    listed["segment.whole"] = source.segment.whole if source.segment else []
    for key, names in listed.items():
        for name in (name for name in names if name not in found):
            yield Remark("unknown_name", key, f"'{name}'. {suggest(name, found)}")


def summarise(report: dict[str, Any], examples: int = 3) -> Iterator[str]:
    for finding in report["findings"]:
        lines = [f"{finding['message']}:", *finding["cases"][:examples]]
        if finding["count"] > examples:
            lines.append(f"and {finding['count'] - examples} more; see audit.json")
        yield "\n  ".join(lines)


def refuse_unreadable(remarks: Iterable[Remark]) -> None:
    """One error for all files that cannot be used; those with one fault are listed together."""
    files = defaultdict(list)
    for remark in remarks:
        if remark.kind == UNREADABLE:
            files[remark.detail].append(remark.file)
    if files:
        count = len({name for names in files.values() for name in names})
        raise MyobenchError(
            f"{count} file(s) cannot be used. Mend them or move them away, then run again:\n  "
            + "\n  ".join(f"{', '.join(names)}: {detail}" for detail, names in files.items())
        )


def naming_remarks(layouts: Layouts) -> Iterator[Remark]:
    """Channels under other names are taken by position, unless a name has changed its place."""
    by_use = sorted(layouts, key=lambda names: -len(layouts[names]))
    for position, names in enumerate(by_use[1:], start=1):
        files = layouts[names]
        rival = next((other for other in by_use[:position] if moved(names, other)), None)
        detail = f"channels {', '.join(names)}, where others have {', '.join(rival or by_use[0])}"
        if rival:
            advice = "Give their order by name (--channels, or captures.read.channels)."
            yield from (Remark(UNREADABLE, file, f"it has {detail}. {advice}") for file in files)
        else:
            more = f" and {len(files) - 1} more" if len(files) > 1 else ""
            yield Remark("mixed_channel_names", files[0] + more, detail)


def _index(shard: xr.Dataset) -> pd.DataFrame:
    labels = ("subject", "session", "movement", "repetition", "length", "fingerprint")
    owners = shard["from_capture"].values
    return pd.DataFrame({label: shard[label].values for label in labels}).assign(
        file=shard["capture_name"].values[owners],
        units=shard["capture_units"].values[owners],
        cut=shard["cut"].values if "cut" in shard.coords else "",
    )


def _owners(index: pd.DataFrame) -> pd.Series:
    sessions = ", session " + index["session"] if index["session"].nunique() > 1 else ""
    return "subject " + index["subject"] + sessions


def _cases(remarks: Sequence[Remark], index: pd.DataFrame) -> list[str]:
    """A line for each remark, but one for a fault of every file of a session, or of the set."""
    if not remarks:
        return []
    details: dict[str, list[str]] = defaultdict(list)
    for remark in remarks:
        details[remark.file].append(remark.detail)
    lines = {file: f"{file}: {'; '.join(texts)}" for file, texts in details.items()}
    groups = dict(index.groupby(_owners(index), sort=False)["file"].unique())
    if len({tuple(texts) for texts in details.values()}) == 1:
        groups = {"every subject": index["file"].unique(), **groups}
    for owner, files in groups.items():
        if len(files) > 3 and all(file in lines for file in files):
            lines[files[0]] = f"{owner}, all {len(files)} files, such as {lines[files[0]]}"
            for file in files[1:]:
                del lines[file]
    return list(lines.values())


def _signal_remarks(shard: xr.Dataset) -> Iterator[Remark]:
    channels, rate = shard["channel"].values.tolist(), shard.attrs["sampling_rate"]
    names, limits = shard["capture_name"].values.tolist(), shard["capture_limits"].values
    subjects = dict(zip(shard["from_capture"].values, shard["subject"].values, strict=True))
    stored, hums, powers = shard["emg"].variable, [], defaultdict(list)
    # A read costs as much as a short capture's checks.
    emg = stored.values if stored.size <= VALUES_AT_ONCE else stored
    stated, detector, spans = shard.attrs.get("signal"), EnvelopeDetector(), capture_spans(shard)
    for name, (start, stop) in zip(names, spans, strict=True):
        beginning = np.asarray(emg[start : min(stop, start + round(SECONDS * rate)), :CHANNELS])
        detector.add(beginning, rate)
        if fresh := fresh_rate(beginning, rate):
            yield Remark("held_rows", name, describe_held(fresh, rate))
    is_envelope = stated == "envelope" or (not stated and detector.verdict())
    if is_envelope and not stated:
        yield Remark("envelope_as_raw", names[0], "its values are rectified")
    for capture, (start, stop) in enumerate(spans):
        width = max(1, VALUES_AT_ONCE // (stop - start))
        parts = (np.asarray(emg[start:stop, c : c + width]) for c in range(0, len(channels), width))
        checks = (
            own for part in parts for own in examined(part, rate, limits[capture], is_envelope)
        )
        for channel, (found, measured) in zip(channels, checks, strict=True):
            for kind, detail in found:
                yield Remark(kind, names[capture], f"{channel} {detail}")
            if measured:
                electrode = subjects.get(capture), channel
                powers[electrode].append(measured.total)
                if hum := measured.hum():
                    hums.append((names[capture], electrode, *hum, measured.total))
    for name, electrode, mains, power, total in hums:
        # At rest any hum is much of the power. It matters if it also rivals the muscle's activity.
        if power >= HUM_SHARE * median(powers[electrode]):
            detail = f"{electrode[1]} has {power / total:.0%} of its power at {mains} Hz"
            yield Remark("mains_hum", name, detail)


def _duplicates(index: pd.DataFrame) -> Iterator[Remark]:
    telling = (index["fingerprint"] != "") & (index["length"] >= FEWEST_SAMPLES_OF_A_COPY)
    copies = index[telling & index.duplicated("fingerprint", keep=False)]
    for first, *others in copies.groupby("fingerprint", sort=False)["file"].agg(tuple).unique():
        places = [name if name != first else "another of its repetitions" for name in others]
        yield Remark("duplicate", first, f"same samples as {', '.join(dict.fromkeys(places))}")


def _too_short(index: pd.DataFrame, window: int) -> Iterator[Remark]:
    index = index[index["cut"] != PAUSE]
    for file, lengths in index[index["length"] < window].groupby("file", sort=False)["length"]:
        several = f"{len(lengths)} repetitions of as few as " if len(lengths) > 1 else ""
        detail = f"{several}{lengths.min()} samples, for windows of up to {window}"
        yield Remark("too_short", file, detail)


def _missing_cells(index: pd.DataFrame) -> Iterator[Remark]:
    """Measured against what most have, so that one extra recording faults nobody else."""
    index = index[index["cut"] != PAUSE]
    owners = _owners(index)
    cells = index.groupby([owners, "movement"], sort=False)["repetition"].agg(set).to_dict()
    usual_count = median_high(map(len, cells.values()))
    numbers = Counter(number for present in cells.values() for number in present)
    usual = {number for number, count in numbers.items() if 2 * count >= len(cells)}
    everyone = owners.unique()
    for movement in index["movement"].unique():
        having = [owner for owner in everyone if (owner, movement) in cells]
        rare = 2 * len(having) < len(everyone)
        if rare:
            yield Remark("missing_cell", movement, f"recorded only for {'; '.join(having)}")
        for owner in everyone:
            present = cells.get((owner, movement))
            if present is None and not rare:
                yield Remark("missing_cell", owner, f"no recording of {movement}")
            elif present and len(present) < usual_count and usual - present:
                absent = ", ".join(map(str, sorted(usual - present)))
                yield Remark("missing_cell", owner, f"{movement} lacks repetition {absent}")


def _missing_sessions(index: pd.DataFrame) -> Iterator[Remark]:
    sessions = index.groupby("subject", sort=False)["session"].agg(set)
    counts = Counter(session for own in sessions for session in own)
    usual = {session for session, count in counts.items() if 2 * count > len(sessions)}
    for subject, own in sessions.items():
        if absent := sorted(usual - own):
            yield Remark("missing_cell", f"subject {subject}", f"no session {', '.join(absent)}")


def _similar_names(index: pd.DataFrame) -> Iterator[Remark]:
    for field in ("subject", "session", "movement"):
        spellings = defaultdict(list)
        for name in index[field].unique():
            spellings["".join(name.casefold().split())].append(f"'{name}'")
        for names in spellings.values():
            if len(names) > 1:
                yield Remark("similar_names", f"{field}s", " and ".join(names))


def _mixed_units(index: pd.DataFrame) -> Iterator[Remark]:
    known = index[index["units"] != ""].drop_duplicates("file")
    if known["units"].nunique() > 1:
        usual = known["units"].mode()[0]
        for row in known[known["units"] != usual].itertuples():
            yield Remark("mixed_units", row.file, f"in {row.units}, where most are in {usual}")
