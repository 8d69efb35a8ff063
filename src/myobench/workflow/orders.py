"""Orders: one small JSON file per job, with all that its result depends on besides its inputs.

A job sees no other setting. An order is an input of its job and is named after its content, so
Snakemake reruns exactly the affected work, whatever the files' times.
"""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from myobench.files import read_json, write_json
from myobench.paths import DIGESTS, INTERIM, workflow_folder
from myobench.workflow.digests import Digests, digest_of

PACKAGES = ("numpy", "scipy", "scikit-learn", "pandas", "xarray", "pywavelets", "numba")


def versions(packages: Iterable[str]) -> dict[str, str]:
    found = {}
    for package in packages:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


def _placed(dataset: str) -> dict[str, Path]:
    """By job; a file's name is JOB.DIGEST-REVISION.json."""
    files = sorted((INTERIM / dataset / "orders").glob("*.json"))
    return {file.stem.rpartition(".")[0]: file for file in files}


def order_path(dataset: str, name: str) -> Path:
    """Of an order that has been placed."""
    return _placed(dataset)[name]


class Orders:
    def __init__(self) -> None:
        self.digests = Digests(DIGESTS)
        self.paths: dict[str, dict[str, str]] = {}  # by data set and job
        self._earlier: dict[str, dict[str, Path]] = {}
        self._versions = versions(PACKAGES)

    def place(
        self,
        dataset: str,
        name: str,
        settings: Mapping[str, Any],
        uses: Iterable[str] = (),
        renew: bool = False,
    ) -> str:
        """`name` begins with the script's. With `renew`, the job reruns though nothing changed.

        Returns a digest of the order's content, for orders that depend on it.
        """
        script = workflow_folder() / "scripts" / f"{name.partition('.')[0]}.py"
        content = {"dataset": dataset, **settings}
        if name != "fetch":  # checksums fix what that gives, whichever code runs
            content |= {"code": self.digests.code(script, uses), "versions": self._versions}
        digest = digest_of(content)
        if dataset not in self._earlier:
            self._earlier[dataset] = _placed(dataset)
        earlier = self._earlier[dataset].get(name)
        count = earlier.stem.rpartition("-")[2] if earlier else ""
        revision = (int(count) if count.isdecimal() else 0) + renew
        path = INTERIM / dataset / "orders" / f"{name}.{digest[:12]}-{revision}.json"
        if path != earlier:
            write_json(path, {"digest": digest, "revision": revision, **content})
            if earlier:
                earlier.unlink()
        self.paths.setdefault(dataset, {})[name] = path.as_posix()
        return digest

    def close(self) -> None:
        """Withdraw the orders that no longer hold, and remember the checksums."""
        for dataset, paths in self.paths.items():
            current = set(map(Path, paths.values()))
            for file in set((INTERIM / dataset / "orders").glob("*.json")) - current:
                file.unlink()
        self.digests.save()

    def altered(self, receipt: Path) -> bool:
        """Whether a file that a job vouched for has since been edited, replaced or removed."""
        try:
            files = read_json(receipt)["files"]
        except (OSError, json.JSONDecodeError):
            return False
        return any(self.digests.file(path) != sha256 for path, sha256 in files.items())
