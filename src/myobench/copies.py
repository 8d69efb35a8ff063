"""The copy of a study in which `dvc exp run --temp` and `--queue` work.

It lies in the study's `.dvc/tmp`, and holds what git and DVC track. A relative path that leaves
the study would lead nowhere from there.
"""

import os
from pathlib import Path

from myobench.errors import MyobenchError
from myobench.files import replacing

SCRATCH = Path(".dvc/tmp")
LEVELS_OF_SCRATCH = 2  # so many `..` from a copy stay inside SCRATCH


def original_study() -> Path | None:
    """The study that the current folder is a copy of, if it is one."""
    if "DVC_ROOT" not in os.environ:
        return None
    root, here = Path(os.environ["DVC_ROOT"]).resolve(), Path.cwd()
    if not here.is_relative_to((root / SCRATCH).resolve()):
        return None
    return root / here.relative_to(_nearest_with(".dvc"))


def located(written: str) -> Path:
    """Where a folder that `params.yaml` or the environment names is to be read."""
    folder, original = Path(written).expanduser(), original_study()
    if original is None or _is_copied(folder):
        return folder
    return original / folder


def captures_folder(written: str) -> Path:
    """As `located`, but an experiment must record the version of captures inside its study."""
    folder, original = located(written), original_study()
    left_behind = folder != Path(written).expanduser() and folder.is_dir()
    if left_behind and original in Path(os.path.normpath(folder)).parents:
        raise MyobenchError(
            f"{written} is missing in DVC's copy of the study, as neither DVC nor git tracks it. "
            "Run `dvc add` on it, or leave out --temp and --queue."
        )
    return folder


def link_for_dvc(dependency: str) -> None:
    """DVC looks for a stage's dependency from the copy, so a link in SCRATCH leads it on."""
    original = original_study()
    if original is None or not (original / dependency).is_dir():
        return
    link = Path(os.path.normpath(Path.cwd() / dependency))
    scratch = Path(os.environ["DVC_ROOT"], SCRATCH).resolve()
    free = link.is_symlink() or not link.exists()
    if free and Path.cwd() not in link.parents and link.parent.resolve().is_relative_to(scratch):
        with replacing(link) as new:  # experiments that run side by side share it
            new.symlink_to((original / dependency).resolve())


def _is_copied(folder: Path) -> bool:
    whole = Path(os.path.normpath(folder.absolute()))
    return whole.exists() and whole.is_relative_to(_nearest_with(".git"))


def _nearest_with(name: str) -> Path:
    here = Path.cwd()
    return next(folder for folder in (here, *here.parents) if (folder / name).exists())
