"""One subject's recordings, read afresh from the captures: nothing in between can be stale."""

import json
from dataclasses import dataclass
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
    name = _chosen(name, subject_names(settings, folder), dataset)
    recordings = load_recordings(
        settings, folder, [name], study=study, seed=params.seed, mirror=params.mirror
    )
    refuse_unreadable(remarks_of(recordings))
    return Subject(dataset, name, recordings, aliases_of(settings, recordings, folder))


def _chosen(name: str | None, subjects: list[str], dataset: str) -> str:
    if name is None and len(subjects) > 1:
        raise MyobenchError(
            f"{dataset} has several subjects. Give {flag('subject')}: {', '.join(subjects)}.",
            option="subject",
        )
    if name is not None and name not in subjects:
        raise MyobenchError(f"{dataset} has no subject '{name}'. {suggest(name, subjects)}")
    return subjects[0] if name is None else name


def aliases_of(settings: Dataset, recordings: xr.Dataset, folder: Path) -> list[list[str]]:
    if settings.captures and settings.captures.read.channels:
        return [list(settings.captures.read.channels)]
    found = [tuple(names) for _, names in json.loads(recordings.attrs["file_channels"])]
    if settings.public == "lower_limb":  # the one public set whose files are plain captures
        options, files = ReadOptions(rate=settings.rate), recordings["capture_name"].values.tolist()
        found = [read_capture(folder / name, options).channels for name in files]
    own = tuple(recordings["channel"].values.tolist())
    return [list(names) for names in dict.fromkeys(found) if names != own]
