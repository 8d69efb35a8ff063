"""One subject's recordings, read afresh from the captures: nothing in between can be stale."""

import json
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

import xarray as xr

from myobench.config.datasets import Dataset
from myobench.datasets.audit import refuse_unreadable
from myobench.datasets.loading import folder_of, load_recordings, subject_names
from myobench.datasets.remarks import remarks_of
from myobench.errors import MyobenchError, flag, suggest
from myobench.parameters.params import Params
from myobench.readers.capture import read_capture
from myobench.readers.options import ReadOptions

ALL = "all"


@dataclass(frozen=True, eq=False)
class Subject:
    dataset: str
    name: str
    recordings: xr.Dataset
    aliases: list[list[str]]  # what the files call the channels, where the data set renames them


def load_subject(params: Params, dataset: str, name: str | None, study: Path = Path()) -> Subject:
    """`name` may be None where there is one subject. `study` is the folder of `params.yaml`."""
    settings = params.datasets[dataset]
    folder = folder_of(settings, dataset, study)
    (name,) = chosen_subjects(name, subject_names(settings, folder), dataset)
    recordings = load_recordings(
        settings, folder, [name], study=study, seed=params.seed, mirror=params.mirror
    )
    refuse_unreadable(remarks_of(recordings))
    return Subject(dataset, name, recordings, aliases_of(settings, recordings, folder))


def chosen_subjects(
    given: object, known: Sequence[str], dataset: str, excluded: Collection[str] = ()
) -> list[str]:
    """The subjects that `given` names, in the data set's order.

    It is a name, a text that joins names by commas, a list of either, or None where there is one
    subject. The word `all` means all that match no pattern of `excluded`, unless a subject
    has that name.
    """
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    words = [str(each) for each in listed if each is not None]
    if not words and len(known) > 1:
        raise MyobenchError(
            f"{dataset} has several subjects. Give {flag('subject')}: {', '.join(known)}. A list "
            f"of them, or '{ALL}', trains one model on their pooled windows.",
            kind="several_subjects",
            option="subject",
        )
    names = set() if words else set(known)
    for name in (n for word in words for n in ([word] if word in known else word.split(","))):
        if name.strip() in known or name in known:
            names.add(name if name in known else name.strip())
        elif name == ALL:
            names |= {each for each in known if not any(fnmatchcase(each, p) for p in excluded)}
        else:
            raise MyobenchError(
                f"{dataset} has no subject '{name}'. {suggest(name, known)}",
                kind="unknown_name",
                option="subject",
            )
    return [name for name in known if name in names]


def aliases_of(settings: Dataset, recordings: xr.Dataset, folder: Path) -> list[list[str]]:
    """What the files call the channels, where the data set has other names for them."""
    if settings.captures and settings.captures.read.channels:
        return [list(settings.captures.read.channels)]
    found = [tuple(names) for _, names in json.loads(recordings.attrs["file_channels"])]
    if settings.public in ("lower_limb", "knee_angle"):  # whose files are plain captures
        options, files = ReadOptions(rate=settings.rate), recordings["capture_name"].values.tolist()
        found = [read_capture(folder / name, options).channels for name in files]
    own = tuple(recordings["channel"].values.tolist())
    return [list(names) for names in dict.fromkeys(found) if names != own]
