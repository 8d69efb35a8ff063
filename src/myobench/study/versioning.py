"""Making a new study ready for git and DVC. Neither has to be installed."""

import json
import os
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

from myobench.files import quoted, write_text
from myobench.parameters.loading import load_params
from myobench.paths import PARAMS
from myobench.study.dvc_file import dvc_text, link_captures
from myobench.study.git import git
from myobench.study.pinning import REQUIREMENTS, pin

WORKFLOW = Path(".github/workflows/results.yml")
FILES = {
    ".dvc/config": "[core]\n    analytics = false\n    check_update = false\n",
    ".dvc/.gitignore": "/config.local\n/tmp\n/cache\n",
    ".dvcignore": """\
__pycache__/
*.partial
.DS_Store
Thumbs.db
/results/*/predictions/
/results/*/figures/
/results/*/timings*
/results/benchmarks.csv
/results/report.html
""",
    ".gitattributes": "# DVC compares bytes, so git must not convert line ends.\n* -text\n",
    ".gitignore": """\
__pycache__/
.snakemake/
*.partial
/dvc_plots/
/logs/
/data/interim/
# With `*` alone, DVC takes the folder itself for ignored, and pushes nothing from it.
/data/raw/?*
!/data/raw/*.dvc
/results/*/predictions/
/results/*/figures/
/results/*/timings*
/results/report.html
""",
}


def add_versioning(folder: Path) -> list[str]:
    """Add the files that `folder`, with its `params.yaml`, lacks. Returns lines for the user."""
    params = load_params(folder / PARAMS)
    lines = _add_git(folder)
    for name, text in (FILES | {"dvc.yaml": dvc_text(params, folder)}).items():
        if not (folder / name).exists():
            write_text(folder / name, text)
        elif (folder / name).read_bytes() != text.encode():
            lines.append(f"Kept your {name}; see docs/reviewing.md for what DVC needs in it.")
    link_captures(params, folder.resolve())
    for captures in filter(None, (dataset.captures for dataset in params.datasets.values())):
        lines.append(_advice(folder.resolve(), captures.folder))
    install = "" if find_spec("dvc") else " (after `pip install dvc`)"
    lines.append(f"`dvc repro` runs the study and records the versions{install}.")
    return [*lines, *_add_ci(folder)]


def _add_ci(folder: Path) -> list[str]:
    for path in (WORKFLOW, REQUIREMENTS):
        if (folder / path).exists():
            return [f"Kept your {path.as_posix()}, and wrote no CI; see docs/reviewing.md."]
    below = git(folder, "rev-parse", "--show-prefix")
    text = Path(__file__).with_name(WORKFLOW.name).read_text("utf-8")
    text = text.replace("PYTHON_VERSION", '"{}.{}"'.format(*sys.version_info))
    write_text(folder / WORKFLOW, text.replace("STUDY_FOLDER", json.dumps(below or ".")))
    where = ", once you move it to the repository's root" if below else ""
    return [f"{WORKFLOW.as_posix()} reruns it on GitHub{where}.", *pin(folder)]


def _add_git(folder: Path) -> list[str]:
    if not shutil.which("git"):
        return ["DVC needs git: install it, then run `git init` in the study."]

    inside = git(folder, "rev-parse", "--git-dir") is not None
    ignored = inside and git(folder, "check-ignore", str(PARAMS)) is not None
    if (inside and not ignored) or git(folder, "init", "--quiet") is not None:
        return []
    return ["DVC needs git, and `git init` failed in the study. Run it there to see why."]


def _advice(study: Path, folder: str) -> str:
    path = Path(os.path.normpath(study / Path(folder).expanduser()))
    if study in path.parents:
        return f"`dvc add {quoted(path.relative_to(study).as_posix())}` versions the captures."
    return (
        "DVC can only keep versions of captures inside the study: for that, copy them into "
        "data/raw/, set `folder` in params.yaml, and run `dvc add` on that folder."
    )
