"""One subject's recordings, read afresh from the captures: nothing in between can be stale."""

import json
import tempfile
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from myobench.config.datasets import Dataset
from myobench.datasets.audit import refuse_unreadable
from myobench.datasets.cohort import cohort_files
from myobench.datasets.fetch import fetch, mirror_folder, obstacle
from myobench.datasets.ingest import ingest, remarks_of
from myobench.datasets.listing import list_files
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.public import PUBLIC_SETS
from myobench.datasets.simulate import hex_text, simulate_capture
from myobench.errors import MyobenchError, suggest
from myobench.parameters.params import Params
from myobench.paths import RAW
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
    if simulation := settings.simulate:
        name, files = _files_of(name, cohort_files(simulation), dataset)
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch, name).mkdir()
            for file in files:
                counts = simulate_capture(
                    file, simulation.seconds, settings.rate, settings.mains, params.seed
                )
                Path(scratch, file.path).write_bytes(hex_text(counts))
            return Subject(dataset, name, ingest(settings.source, Path(scratch), [name]), [])
    captures = settings.captures
    folder = study / (Path(captures.folder).expanduser() if captures else RAW / dataset)
    name, _ = _files_of(name, list_files(settings.source, folder)[0], dataset)
    if settings.public:
        public, mirror = PUBLIC_SETS[settings.public], mirror_folder(params.mirror)
        if reason := obstacle(public, folder, mirror):
            raise MyobenchError(f"{dataset} cannot be fetched: {reason}")
        fetch(public, folder, mirror)
    recordings = ingest(settings.source, folder, [name], study=study)
    refuse_unreadable(remarks_of(recordings))
    return Subject(dataset, name, recordings, aliases_of(settings, recordings, folder))


def _files_of(
    name: str | None, files: list[CaptureFile], dataset: str
) -> tuple[str, list[CaptureFile]]:
    subjects = list(dict.fromkeys(file.subject for file in files))
    if name is None and len(subjects) > 1:
        raise MyobenchError(
            f"{dataset} has several subjects. Give --subject: {', '.join(subjects)}."
        )
    if name is not None and name not in subjects:
        raise MyobenchError(f"{dataset} has no subject '{name}'. {suggest(name, subjects)}")
    name = subjects[0] if name is None else name
    return name, [file for file in files if file.subject == name]


def aliases_of(settings: Dataset, recordings: xr.Dataset, folder: Path) -> list[list[str]]:
    if settings.captures and settings.captures.read.channels:
        return [list(settings.captures.read.channels)]
    found = [tuple(names) for _, names in json.loads(recordings.attrs["file_channels"])]
    if settings.public == "lower_limb":  # the one public set whose files are plain captures
        options, files = ReadOptions(rate=settings.rate), recordings["capture_name"].values.tolist()
        found = [read_capture(folder / name, options).channels for name in files]
    own = tuple(recordings["channel"].values.tolist())
    return [list(names) for names in dict.fromkeys(found) if names != own]
