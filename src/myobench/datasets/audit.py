"""What is wrong with a data set, found before any experiment runs."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, combinations_with_replacement
from statistics import median_high
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from myobench.config.datasets import Source
from myobench.datasets.capture import BLOCK, PAUSE
from myobench.datasets.conforming import moved
from myobench.datasets.findings import AND, MEANINGS, MOST_CASES
from myobench.datasets.findings import summarise as summarise
from myobench.datasets.mislabels import KIND as MISLABELLED
from myobench.datasets.mislabels import mislabelled
from myobench.datasets.ragged import capture_table
from myobench.datasets.remarks import UNREADABLE, Remark, remarks_of
from myobench.datasets.signal_audit import signal_remarks
from myobench.errors import MyobenchError, suggest

FORMAT_VERSION = 1
FEWEST_SAMPLES_OF_A_COPY = 16  # fewer can be equal by chance

Case = tuple[str, Sequence[str]]  # a line of a finding, and the subjects that it cites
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
    unscored = []
    for shard in shards:
        remarks += remarks_of(shard)
        for file, names in json.loads(shard.attrs["file_channels"]):
            as_named[tuple(names)].append(file)
        if shard.sizes["recording"]:
            remarks += signal_remarks(shard, source.rest if source else None)
            if "target" not in shard:  # beside a continuous target, labels only mark repetitions
                remarks += mislabelled(shard)
            unscored.append(_unscored(shard))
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
    # A copy of another movement's file is classified as that movement, and is one fault.
    copied = set(index["file"][_is_copy(index)])
    remarks = [each for each in remarks if each.kind != MISLABELLED or each.file not in copied]
    remarks += [*_duplicates(index), *_too_short(index, longest_window), *_mixed_units(index)]
    remarks += [*_missing_cells(index), *_missing_sessions(index), *_similar_names(index)]
    left_out, samples = np.sum(unscored, axis=0).tolist()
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
        "cut": bool(source and source.segment),
        "unscored": round(left_out / max(1, samples), 4),
        "findings": list(_findings(remarks, index)),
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


def _findings(remarks: Sequence[Remark], index: pd.DataFrame) -> Iterator[dict[str, Any]]:
    subjects: dict[str, set[str]] = defaultdict(set)
    files: dict[str, dict[str, None]] = defaultdict(dict)
    columns = index["file"].tolist(), index["subject"].tolist(), _owners(index).tolist()
    for file, subject, owner in zip(*columns, strict=True):
        subjects[file].add(subject)
        files[owner][file] = None
    subject_of = {file: tuple(own) for file, own in subjects.items() if len(own) == 1}
    for kind in MEANINGS:
        if own := [remark for remark in remarks if remark.kind == kind]:
            yield _finding(kind, _cases(own, subject_of, files))


def _finding(kind: str, lines: Iterable[Case]) -> dict[str, Any]:
    """`subjects` counts the cases by the subjects that they cite, in the order of the cases."""
    by_subjects = defaultdict(list)
    for line, cited in lines:
        by_subjects[AND.join(cited)].append(line)
    cases = [line for own in by_subjects.values() for line in own]
    return {
        "kind": kind,
        "message": MEANINGS[kind],
        "count": len(cases),
        "cases": cases[:MOST_CASES],
        "subjects": {cited: len(own) for cited, own in by_subjects.items()},
    }


def _cases(
    remarks: Sequence[Remark],
    subject_of: Mapping[str, tuple[str, ...]],
    groups: Mapping[str, Collection[str]],
) -> list[Case]:
    """A line for each file, but one for a fault of every file of a session, or of the set."""
    details: dict[tuple[str, tuple[str, ...]], list[str]] = defaultdict(list)
    for remark in remarks:
        cited = tuple(remark.subjects) or subject_of.get(remark.file, ())
        details[remark.file, cited].append(remark.detail)
    lines: dict[tuple[str, tuple[str, ...]], Case] = {
        key: (f"{key[0]}: {'; '.join(texts)}", key[1]) for key, texts in details.items()
    }
    if len({tuple(texts) for texts in details.values()}) == 1:
        groups = {"every subject": dict.fromkeys(chain(*groups.values())), **groups}
    key_of = {file: (file, cited) for file, cited in lines}
    for owner, files in groups.items():
        keys = [key_of.get(file, ("", ())) for file in files]
        if len(files) > 3 and all(key in lines for key in keys):
            common = set.intersection(*(set(subjects) for _, subjects in keys))
            line = f"{owner}, all {len(files)} files, such as {lines[keys[0]][0]}"
            lines[keys[0]] = line, [subject for subject in keys[0][1] if subject in common]
            for key in keys[1:]:
                del lines[key]
    return list(lines.values())


def _is_copy(index: pd.DataFrame) -> pd.Series:
    telling = (index["fingerprint"] != "") & (index["length"] >= FEWEST_SAMPLES_OF_A_COPY)
    return telling & index.duplicated("fingerprint", keep=False)


def _duplicates(index: pd.DataFrame) -> Iterator[Remark]:
    """By pair of subjects, so that excluding one subject hides no copy among the others."""
    copies = index[_is_copy(index)]
    holders: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for samples, subject, file in copies[["fingerprint", "subject", "file"]].to_numpy().tolist():
        holders[samples][subject].append(file)
    remarks = []
    for files in holders.values():
        for one, other in combinations_with_replacement(files, 2):
            first, others = files[one][0], files[other][1:] if one == other else files[other]
            places = [name if name != first else "another of its repetitions" for name in others]
            if places:
                detail = f"same samples as {', '.join(dict.fromkeys(places))}"
                remarks.append(
                    Remark("duplicate", first, detail, tuple(dict.fromkeys([one, other])))
                )
    yield from dict.fromkeys(remarks)


def _unscored(shard: xr.Dataset) -> tuple[int, int]:
    """How many samples lie in no recording, and how many there are."""
    captures = capture_table(shard)
    samples = int(captures["length"][~captures["background"]].sum())
    return max(0, samples - int(shard["length"].values.sum())), samples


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
    everyone = {owner: (name,) for owner, name in zip(owners, index["subject"], strict=True)}
    for movement in index["movement"].unique():
        having = [owner for owner in everyone if (owner, movement) in cells]
        rare = 2 * len(having) < len(everyone)
        if rare:
            yield Remark("missing_cell", movement, f"recorded only for {'; '.join(having)}")
        for owner, cited in everyone.items():
            present = cells.get((owner, movement))
            if present is None and not rare:
                yield Remark("missing_cell", owner, f"no recording of {movement}", cited)
            elif present and len(present) < usual_count and usual - present:
                absent = ", ".join(map(str, sorted(usual - present)))
                yield Remark("missing_cell", owner, f"{movement} lacks repetition {absent}", cited)


def _missing_sessions(index: pd.DataFrame) -> Iterator[Remark]:
    sessions = index.groupby("subject", sort=False)["session"].agg(set)
    counts = Counter(session for own in sessions for session in own)
    usual = {session for session, count in counts.items() if 2 * count > len(sessions)}
    for subject, own in sessions.items():
        if absent := sorted(usual - own):
            detail = f"no session {', '.join(absent)}"
            yield Remark("missing_cell", f"subject {subject}", detail, (str(subject),))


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
