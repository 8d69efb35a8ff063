"""Writing a study folder, whole or not at all."""

import shutil
from pathlib import Path

from myobench.errors import MyobenchError
from myobench.files import write_text
from myobench.parameters.loading import load_params
from myobench.paths import INTERIM, PARAMS, RESULTS, workflow_folder
from myobench.study.versioning import add_versioning

SNAKEFILE = """\
# With this file `snakemake -j8` does what `myobench run` does. Rules of your own can follow.
from myobench.paths import workflow_folder


module myobench:
    snakefile:
        str(workflow_folder() / "Snakefile")
    config:
        config


use rule * from myobench
"""
PROFILE = "profiles/default/config.yaml"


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
        return [*_add_workflow(folder), *add_versioning(folder)]
    except BaseException:
        for path in missing[-1:] or set(folder.iterdir()) - before:
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            elif path.exists():
                path.unlink()
        raise


def _add_workflow(folder: Path) -> list[str]:
    if any((folder / name).exists() for name in ("Snakefile", "workflow/Snakefile")):
        return ["Kept your Snakefile; docs/architecture.md shows how it can use myobench's rules."]
    write_text(folder / "Snakefile", SNAKEFILE)
    if not (folder / PROFILE).exists():
        write_text(folder / PROFILE, (workflow_folder() / PROFILE).read_text("utf-8"))
    return []
