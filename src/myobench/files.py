"""Writing files so that a killed run or a full disk never leaves one that only looks whole."""

import errno
import hashlib
import json
import os
import shlex
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which takes its place once the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with Unix line ends on every system, so that results compare byte for byte."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())


def write_json(path: Path, content: Any) -> None:
    write_text(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def with_remedy(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full. Free some space, then run the same command again."
    return f"{error}. Mend that, then run the same command again."


def read_json(path: Path) -> Any:
    return json.loads(path.read_bytes())


def sha256_of(path: str | Path) -> str:
    digest = hashlib.sha256()
    with open(path, "rb", buffering=0) as file:  # noqa: PTH123
        while block := file.read(2**16):  # `file_digest` sets up more than a short file costs
            digest.update(block)
    return digest.hexdigest()


def path_from(folder: Path, path: Path) -> str:
    """With forward slashes, and relative unless the two lie on different drives of Windows."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:
        return path.as_posix()


def quoted(word: str) -> str:
    """For a command that the user is to type: Windows's shells take no single quotes."""
    return subprocess.list2cmdline([word]) if os.name == "nt" else shlex.quote(word)
