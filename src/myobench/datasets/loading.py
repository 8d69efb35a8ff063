"""Loading a data set outside the workflow, afresh from its captures: nothing can be stale."""

from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path

import xarray as xr

from myobench.config.datasets import Dataset
from myobench.datasets.cohort import MUSCLES, cohort_files
from myobench.datasets.fetch import fetch, mirror_folder, obstacle
from myobench.datasets.ingest import ingest
from myobench.datasets.listing import paths_by_subject
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.public import PUBLIC_SETS
from myobench.datasets.simulate import simulate_capture
from myobench.errors import MyobenchError
from myobench.paths import RAW
from myobench.readers.content import Capture
from myobench.readers.options import FrameLayout

Progress = Callable[[Sequence[CaptureFile]], Iterable[CaptureFile]]


def folder_of(settings: Dataset, name: str, study: Path) -> Path:
    """Where the captures of a study's data set lie."""
    return study / (
        Path(settings.captures.folder).expanduser() if settings.captures else RAW / name
    )


def subject_names(settings: Dataset, folder: Path) -> list[str]:
    """The data set's subjects, whether or not it has been fetched or simulated yet."""
    if settings.simulate:
        return list(dict.fromkeys(file.subject for file in cohort_files(settings.simulate)))
    return list(paths_by_subject(settings, folder)[0])


def load_recordings(
    settings: Dataset,
    folder: Path,
    subjects: Collection[str] | None = None,
    *,
    study: Path = Path(),
    seed: int = 0,
    mirror: str | None = None,
    progress: Progress = iter,
) -> xr.Dataset:
    """What the workflow would store. A public set is fetched into `folder` if need be.

    `study` is the folder of `params.yaml`, and `seed` and `mirror` are keys of that file.
    """
    given = None
    if simulation := settings.simulate:
        files = [f for f in cohort_files(simulation) if subjects is None or f.subject in subjects]
        made = simulation.seconds, settings.rate, settings.mains, seed
        given = {
            file: Capture(
                simulate_capture(file, *made),
                MUSCLES,
                settings.rate,
                units="counts",
                limits=FrameLayout().limits,
            )
            for file in progress(files)
        }
    if settings.public:
        public = PUBLIC_SETS[settings.public]
        copies = mirror_folder(str(study / Path(mirror).expanduser()) if mirror else None)
        if reason := obstacle(public, folder, copies):
            raise MyobenchError(f"{settings.public} cannot be fetched: {reason}")
        fetch(public, folder, copies)
    return ingest(settings.source, folder, subjects, given, study)
