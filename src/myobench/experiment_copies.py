"""The copy of a study in which `dvc exp run --temp` and `--queue` work.

It lies in the study's `.dvc/tmp`, and holds what git and DVC track. A relative path that leaves
the study would lead nowhere from there.
"""

import os
from pathlib import Path

from myobench.errors import MyobenchError
from myobench.files import replacing

SCRATCH = Path(".dvc/tmp")
COPIES = ("exps", "exps/standalone")  # those of --queue and of --temp lie in these
LEVELS_OF_SCRATCH = 2  # so many `..` from a copy stay inside SCRATCH


def original_study() -> Path | None:
    """The study that the current folder is a copy of, if it is one."""
    if "DVC_ROOT" not in os.environ:
        return None
    root, here = Path(os.environ["DVC_ROOT"]).resolve(), Path.cwd()
    if not here.is_relative_to((root / SCRATCH).resolve()):
        return None
    return root / here.relative_to(_nearest_with(".dvc", here) or here)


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


def link_for_dvc(study: Path, dependency: str) -> None:
    """DVC looks for a stage's dependency from the copy before it runs it, so links lead it on."""
    target = (study / dependency).resolve()
    root, repository = (_nearest_with(name, study) for name in (".dvc", ".git"))
    if not (root and repository and target.is_dir()):
        return
    for place in COPIES:
        copy = root / SCRATCH / place / "copy"
        link = Path(os.path.normpath(copy / study.relative_to(repository) / dependency))
        outside = not link.is_relative_to(copy) and link.is_relative_to(root / SCRATCH)
        free = link.resolve() != target and (link.is_symlink() or not link.exists())
        # Never through another link, which would lead into somebody's captures.
        if outside and free and link.parent.resolve().is_relative_to((root / SCRATCH).resolve()):
            with replacing(link) as new:
                new.symlink_to(target)


def _is_copied(folder: Path) -> bool:
    whole = Path(os.path.normpath(folder.absolute()))
    return whole.exists() and whole.is_relative_to(_nearest_with(".git", Path.cwd()) or Path.cwd())


def _nearest_with(name: str, start: Path) -> Path | None:
    return next((folder for folder in (start, *start.parents) if (folder / name).exists()), None)
