"""Released names of `myobench.workflow.fingerprint`."""

import hashlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any


def fingerprint(paths: Iterable[str], overrides: Mapping[str, Any], since_ns: int) -> str | None:
    """Changes with any file under `paths`. None if one has changed after `since_ns`."""
    found = [file for root in map(Path, paths) for file in (root, *sorted(root.rglob("*")))]
    stats = {str(file): file.stat() for file in found if file.is_file()}
    if any(stat.st_ctime_ns > since_ns for stat in stats.values()):
        return None
    marks = [(path, stat.st_size, stat.st_ctime_ns, stat.st_ino) for path, stat in stats.items()]
    return hashlib.sha256(ascii([overrides, marks]).encode()).hexdigest()
