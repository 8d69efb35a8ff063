"""Writing a study folder, whole or not at all."""

import shutil
from pathlib import Path

from myobench.errors import MyobenchError
from myobench.files import write_text
from myobench.parameters.loading import load_params
from myobench.paths import INTERIM, PARAMS, RESULTS
from myobench.study.versioning import add_versioning


def check_free(folder: Path) -> None:
    """A folder may hold other things, such as the captures, but nothing that a study writes."""
    if folder.is_file():
        raise MyobenchError(f"{folder} is a file. Name a new folder for the study.")
    for name in (PARAMS, RESULTS, INTERIM):
        if (path := folder / name).exists() or path.is_symlink():
            raise MyobenchError(
                f"{path} already exists, and nothing is overwritten. Name a new folder."
            )


def create(folder: Path, params: str) -> list[str]:
    """Returns lines for the user. On failure, all that was made is removed again."""
    check_free(folder)
    folder = folder.resolve()
    missing = [path for path in (folder, *folder.parents) if not path.exists()]
    before = set() if missing else set(folder.iterdir())
    try:
        write_text(folder / PARAMS, params)
        load_params(folder / PARAMS)
        return add_versioning(folder)
    except BaseException:
        for path in missing[-1:] or set(folder.iterdir()) - before:
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            elif path.exists():
                path.unlink()
        raise
