"""Taking over a study from a run that was killed, so that the same command just finishes."""

import os
import platform
import sys
import time
from pathlib import Path

from myobench.paths import INTERIM, RAW, RESULTS

LOCK = Path(".snakemake/myobench.lock")
SNAKEMAKE_LOCKS = Path(".snakemake/locks")
PATIENCE_SECONDS = 5  # the jobs of a killed run need a moment to follow it


class Busy(Exception):
    """Another run is going in this study."""


def claim(patient: bool) -> int | None:
    """Hold the study until this process ends, however it ends. None where that cannot be done.

    Snakemake's own lock is a file that outlives a killed run; this one is the kernel's.
    """
    if sys.platform == "win32":
        return None
    import fcntl

    LOCK.parent.mkdir(exist_ok=True)
    descriptor = os.open(LOCK, os.O_RDWR | os.O_CREAT, 0o666)
    deadline = time.monotonic() + PATIENCE_SECONDS * patient
    while True:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            break
        except BlockingIOError:
            if time.monotonic() >= deadline:
                raise Busy from None
            time.sleep(0.1)
        except OSError:  # some cluster file systems have no locks
            return None
    # Others keep locks per machine, so a run that began elsewhere may still be alive.
    host = platform.node().encode()
    if LOCK.read_bytes() == host:
        for stale in SNAKEMAKE_LOCKS.glob("*.lock"):
            stale.unlink()
    elif not any(SNAKEMAKE_LOCKS.glob("*.lock")):
        LOCK.write_bytes(host)
    return descriptor


def remove_partial_files(datasets: list[str]) -> None:
    """Those that killed jobs left. A lab's own folders are not among these."""
    for folder in (INTERIM, RESULTS, *(RAW / name for name in datasets)):
        for path in folder.rglob(".*.partial"):
            if path.is_file():
                path.unlink(missing_ok=True)
