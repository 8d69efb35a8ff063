"""Snakemake's checksums of large inputs, read in pieces and once a file.

By itself it loads an input whole for every output of every job that used it, while no job can
start: a twentieth of a default run. This wraps a private method, which stays in charge of small
files, and of all files unless its first answer is the plain SHA-256.
"""

from collections.abc import Awaitable, Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any

from myobench.files import sha256_of

LARGE = 10**6  # bytes
Method = Callable[..., Awaitable[str | None]]


@cache
def _sha256(path: str, *state: int) -> str:
    return sha256_of(path)


def remembering(plain: Method) -> Method:
    agrees: bool | None = None

    @wraps(plain)
    async def checksum(file: Any, *limit: Any, **options: Any) -> str | None:
        nonlocal agrees
        path = Path(str(file))
        usual = not options and len(limit) == 1 and isinstance(limit[0], int) and path.is_file()
        if agrees is False or not usual or not LARGE < (stat := path.stat()).st_size < limit[0]:
            return await plain(file, *limit, **options)
        known = _sha256(str(path), stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
        if agrees:
            return known
        agrees = (own := await plain(file, *limit)) == known
        return own

    return checksum


@cache
def remember_checksums() -> None:
    from snakemake import io

    if hasattr(owner := getattr(io, "_IOFile", None), "checksum"):
        owner.checksum = remembering(owner.checksum)  # type: ignore[union-attr]
