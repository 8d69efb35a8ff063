"""Whether anything that a plan was made from has changed, told without reading any file."""

import hashlib
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from stat import S_ISDIR
from typing import Any

from myobench.paths import DIGESTS, INTERIM, PLAN

VARIABLES = ("MYOBENCH_MIRROR", "MYOBENCH_OFFLINE", "PYTHONPATH", "HOME")
# A file changed twice within one tick of the file system's clock would look unchanged.
FINE_TICK_NS, COARSE_TICK_NS = 20 * 10**6, 2 * 10**9
WRITTEN_BY_PLANNING = (str(INTERIM), "dvc.yaml")
IGNORED = {str(PLAN), str(DIGESTS)}


def fingerprint(paths: Iterable[str], overrides: Mapping[str, Any], since_ns: int) -> str | None:
    """None if a file changed after `since_ns`, or too shortly before to be sure."""
    marks: list[Any] = [sys.executable, __file__, os.getcwd(), overrides]  # noqa: PTH109
    marks += map(os.environ.get, VARIABLES)
    # Installing or upgrading a package changes the time of its parent folder.
    installed = [path for path in sys.path if path.endswith("-packages")]
    marks += [stat.st_mtime_ns for stat in map(_stat, installed) if stat]
    for root in paths:
        for path, stat in _files(root, set()):
            tick = FINE_TICK_NS if stat.st_ctime_ns % 10**9 else COARSE_TICK_NS
            if stat.st_ctime_ns > since_ns - tick and root not in WRITTEN_BY_PLANNING:
                return None
            marks.append((path, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino))
    return hashlib.sha256(ascii(marks).encode()).hexdigest()


def _stat(path: str) -> os.stat_result | None:
    try:
        return os.stat(path)  # noqa: PTH116 (thousands of calls, in every run)
    except OSError:
        return None


def _files(path: str, visited: set[tuple[int, int]]) -> Iterator[tuple[str, os.stat_result]]:
    if path in IGNORED or (stat := _stat(path)) is None:
        return
    if not S_ISDIR(stat.st_mode):
        yield path, stat
    elif (stat.st_dev, stat.st_ino) not in visited and os.access(path, os.R_OK):
        visited.add((stat.st_dev, stat.st_ino))
        for name in sorted(os.listdir(path)):  # noqa: PTH208
            if name[0] != "." and name != "__pycache__":
                yield from _files(path + os.sep + name, visited)
