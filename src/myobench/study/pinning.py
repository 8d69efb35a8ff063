"""The versions that a study's CI installs: those of this environment.

After an upgrade, `python -m myobench.study.pinning` in the study renews them.
"""

import json
import re
import shutil
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from myobench.files import write_text
from myobench.paths import workflow_folder
from myobench.study.git import git
from myobench.version import __version__

REQUIREMENTS = Path(".github/requirements.txt")
PINNED = ("numpy", "scipy", "scikit-learn", "pandas", "xarray", "pywavelets", "snakemake", "dvc")
HEADER = "# What CI installs. After an upgrade, `python -m myobench.study.pinning` renews it."
WHEEL = REQUIREMENTS.with_name(f"myobench-{__version__}-py3-none-any.whl").as_posix()


def pin(study: Path) -> list[str]:
    """Write the study's requirements. Returns lines for the user."""
    source = _source(study, _installed_from())
    lines = [HEADER, source or WHEEL]
    for package in PINNED:
        with suppress(metadata.PackageNotFoundError):
            lines.append(f"{package}=={metadata.version(package)}")
    write_text(study / REQUIREMENTS, "\n".join(lines) + "\n")
    if source and "file://" not in source:
        return []
    return [
        "CI on another machine cannot reach this myobench: in "
        f"{REQUIREMENTS.as_posix()}, name a git URL or a wheel (see docs/reviewing.md)."
    ]


def _installed_from() -> dict[str, Any]:
    """What pip recorded (PEP 610). A checkout is asked itself, as it may not be installed."""
    if (workflow_folder() / "pyproject.toml").is_file():
        return {"url": workflow_folder().as_uri(), "dir_info": {}}
    try:
        return json.loads(metadata.distribution("myobench").read_text("direct_url.json") or "{}")
    except metadata.PackageNotFoundError:
        return {}


def _source(study: Path, origin: dict[str, Any]) -> str | None:
    """Never the bare name: on a package index, it could be somebody else's."""
    url = origin.get("url")
    if not url:
        return None
    if "vcs_info" in origin:
        return f"myobench @ git+{url}@{origin['vcs_info']['commit_id']}"
    if not url.startswith("file:"):
        return f"myobench @ {url}"
    path = Path(url2pathname(urlsplit(url).path))
    if path.is_file():
        kept = REQUIREMENTS.with_name(path.name)
        if path.resolve() != (study / kept).resolve():
            (study / kept).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, study / kept)
        return kept.as_posix()
    if (path / ".git").exists() and (commit := git(path, "rev-parse", "HEAD")):
        remote = _public(git(path, "remote", "get-url", "origin") or "")
        pushed = git(path, "branch", "--remotes", "--contains", commit)
        return f"myobench @ git+{remote if remote and pushed else url}@{commit}"
    return f"myobench @ {url}" if path.is_dir() else None


def _public(remote: str) -> str | None:
    """The address by HTTPS and without credentials, which must not enter a study."""
    web = re.fullmatch(r"https?://(?:[^/]*@)?(.+)", remote)
    ssh = re.fullmatch(r"(?:ssh://)?[\w.-]+@([\w.-]+)(?::\d+/|[:/])(.+)", remote)
    found = web or ssh
    return "https://" + "/".join(found.groups()) if found else None


if __name__ == "__main__":
    if not REQUIREMENTS.is_file():
        raise SystemExit(f"There is no {REQUIREMENTS} here. Change to a study's folder.")
    print(f"Renewed {REQUIREMENTS}.", *pin(Path()), sep="\n")
