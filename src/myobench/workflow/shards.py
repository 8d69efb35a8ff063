"""Dividing a data set's subjects among jobs, and noticing when their captures change."""

from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from myobench.config.datasets import Dataset
from myobench.datasets.cohort import LEDGER, MOVEMENTS, MUSCLES, subject_name
from myobench.datasets.listing import SIDECAR_ENDINGS, correction_files, paths_by_subject
from myobench.datasets.pattern import natural_key
from myobench.errors import MyobenchError, suggest
from myobench.files import read_json
from myobench.workflow.digests import Digests, digest_of

# Keeps a job's memory under 2 GB, whether the captures are text or binary.
BYTES_PER_JOB = 120 * 10**6
MOST_SUBJECTS_PER_JOB = 24


@dataclass(frozen=True)
class Shard:
    name: str
    subjects: list[str]
    captures: str  # changes with the content of these subjects' files
    excluded: bool  # audited, but in no experiment


def divide(
    name: str, dataset: Dataset, folder: Path, digests: Digests
) -> tuple[list[Shard], list[str]]:
    """The shards, and the files of a lab's folder that the pattern does not match."""
    paths, others = paths_by_subject(dataset, folder)
    sums: dict[str, dict[str, str | None]]
    if dataset.public:  # the fetch job vouches for these
        sums, largest, others = {subject: {} for subject in paths}, 0, []
    elif dataset.simulate:
        sums, others = _edits_to_simulated(dataset, folder, paths, digests), []
        seconds = len(MOVEMENTS) * dataset.simulate.repetitions * dataset.simulate.seconds
        largest = int(seconds * dataset.rate * len(MUSCLES) * 4)
    else:
        sidecars = [path for path in others if path.endswith(SIDECAR_ENDINGS)]
        sums = {
            subject: {path: digests.file(f"{folder}/{path}") for path in [*own, *sidecars]}
            for subject, own in paths.items()
        }
        for subject, own in paths.items():
            corrected = (each for path in own for each in correction_files(dataset, path, Path()))
            sums[subject] |= {f"corrected {each}": digests.file(each) for each in corrected}
        largest = max(sum(_size(folder / path) for path in own) for own in paths.values())
        others = [path for path in others if path not in sidecars]

    size = dataset.subjects_per_job or min(MOST_SUBJECTS_PER_JOB, BYTES_PER_JOB // (largest + 1))
    subjects = sorted(sums, key=natural_key)
    excluded = excluded_subjects(name, subjects, dataset.exclude_subjects)
    shards = []
    for prefix, left_out in (("", False), ("excluded", True)):
        members = [subject for subject in subjects if (subject in excluded) == left_out]
        for number, first in enumerate(range(0, len(members), size or 1), start=1):
            own = members[first : first + (size or 1)]
            shards.append(
                Shard(f"{prefix}{number}", own, digest_of([sums[s] for s in own]), left_out)
            )
    return shards, others


def _size(path: Path) -> int:
    return path.stat().st_size if path.is_file() else 0


def _edits_to_simulated(
    dataset: Dataset, folder: Path, paths: dict[str, list[str]], digests: Digests
) -> dict[str, dict[str, str | None]]:
    """By subject, how the folder differs from what the simulator wrote, or is about to write."""
    assert dataset.simulate
    edits: dict[str, dict[str, str | None]] = {
        subject_name(number + 1): {} for number in range(dataset.simulate.subjects)
    }
    with suppress(FileNotFoundError):
        ledger = read_json(folder / LEDGER)
        for path in sorted({*ledger, *(path for own in paths.values() for path in own)}):
            if (sha256 := digests.file(f"{folder}/{path}")) != ledger.get(path):
                edits.setdefault(path.partition("/")[0], {})[path] = sha256
    return edits


def excluded_subjects(name: str, subjects: list[str], patterns: list[str]) -> set[str]:
    excluded = set()
    for pattern in patterns:
        matches = {s for s in subjects if s == pattern or fnmatchcase(s, pattern)}
        if not matches:
            raise MyobenchError(
                f"datasets.{name}.exclude_subjects: there is no subject '{pattern}'. "
                + suggest(pattern, subjects)
            )
        excluded |= matches
    if excluded == set(subjects):
        raise MyobenchError(f"datasets.{name}.exclude_subjects leaves no subject. Remove one.")
    return excluded
