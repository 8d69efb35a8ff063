"""What a result was made from: data, parameters and software."""

import hashlib
import platform
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from myobench.version import __version__

FORMAT_VERSION = 1
FILES_LISTED = 200


def _of_listing(files: Mapping[str, str]) -> str:
    """The SHA-256 of what `sha256sum` prints for these files, sorted by path."""
    listing = "".join(f"{files[path]}  {path}\n" for path in sorted(files))
    return hashlib.sha256(listing.encode(errors="surrogateescape")).hexdigest()


def provenance(
    checksums: Sequence[Sequence[str]], parameters: Mapping[str, Any], versions: Mapping[str, str]
) -> dict[str, Any]:
    """`checksums` holds (subject, path, SHA-256). A large set is listed by subject."""
    files = {path: sha256 for _, path, sha256 in checksums}
    by_subject: dict[str, dict[str, str]] = defaultdict(dict)
    for subject, path, sha256 in checksums:
        by_subject[subject][path] = sha256
    data: dict[str, Any] = {"file_count": len(files), "sha256": _of_listing(files)}
    if len(files) <= FILES_LISTED:
        data["files"] = files
    else:
        data["subjects"] = {subject: _of_listing(own) for subject, own in by_subject.items()}
    python = ".".join(platform.python_version_tuple()[:2])
    return {
        "format_version": FORMAT_VERSION,
        "data": data,
        "parameters": parameters,
        "versions": {"myobench": __version__, "python": python, **versions},
    }
