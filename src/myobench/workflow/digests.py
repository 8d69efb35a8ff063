"""Checksums of files and of the code that a job imports, remembered between runs."""

import ast
import hashlib
import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from myobench.files import read_json, sha256_of, write_text

PACKAGE_ROOT = Path(__file__).resolve().parents[2]
# A file changed twice within one tick of the file system's clock would look unchanged.
SETTLED_NANOSECONDS = 2 * 10**9
# The package's own file only names the Python interface, which no job uses.
INTERFACE = "myobench"


def digest_of(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


class Digests:
    """A file is read again whenever its size, inode, or either of its times has changed."""

    def __init__(self, memory: Path) -> None:
        self._memory, self._known = memory, {}
        with suppress(OSError, ValueError):
            self._known = read_json(memory)
        self._used: dict[str, Any] = {}
        self._closures: dict[tuple[str, ...], str] = {}
        self.own_code: set[str] = set()  # the user's modules that some job imports

    def _remembered(self, kind: str, path: str, compute: Callable[[str], Any]) -> Any:
        key = f"{kind}:{path}"
        if key not in self._used:
            stat = os.stat(path)  # noqa: PTH116 (thousands of calls, in every run)
            mark = [stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino]
            known = self._known.get(key)
            value = known[1] if known and known[0] == mark else compute(path)
            settled = time.time_ns() - stat.st_ctime_ns > SETTLED_NANOSECONDS
            self._used[key] = [mark if settled else None, value]
        return self._used[key][1]

    def file(self, path: str | Path) -> str | None:
        """None for a file that cannot be read; the job that needs it will say why."""
        try:
            return self._remembered("sha256", str(path), sha256_of)
        except OSError:
            return None

    def code(self, script: Path, import_paths: Iterable[str] = ()) -> str:
        """Of a script, these modules, and all of our and the user's code that they import."""
        key = (str(script), *sorted(set(import_paths)))
        if key not in self._closures:
            sums = {script.name: self.file(script)}
            waiting = [*self._remembered("imports", str(script), _imports), *key[1:]]
            while waiting:
                for module, source in _sources(waiting.pop()):
                    if module not in sums and module != INTERFACE:
                        sums[module] = self.file(source)
                        if module.partition(".")[0] != "myobench":
                            self.own_code.add(source)
                        package = module if source.endswith("__init__.py") else _parent(module)
                        found = self._remembered("imports", source, _imports)
                        waiting += [_absolute(name, package) for name in found]
            self._closures[key] = digest_of(sorted(sums.items()))
        return self._closures[key]

    def save(self) -> None:
        if self._used != self._known:
            write_text(self._memory, json.dumps(self._used))


def _parent(module: str) -> str:
    return module.rpartition(".")[0]


def _absolute(name: str, package: str) -> str:
    if not name.startswith("."):
        return name
    while name.startswith(".."):
        name, package = name[1:], _parent(package)
    return package + name


def _imports(source: str) -> list[str]:
    """Also those inside functions. Catalogues name modules that the plan lists where used."""
    try:
        tree = ast.parse(Path(source).read_bytes())
    except (SyntaxError, ValueError):
        return []
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            prefix = "." * node.level + (f"{node.module}." if node.module else "")
            names += [prefix + alias.name for alias in node.names]
        elif isinstance(node, ast.Constant) and not source.endswith("catalogue.py"):
            names += [str(node.value)] if str(node.value).startswith("myobench.") else []
    return sorted(set(names))


@cache
def _user_roots(folder: str) -> list[str]:
    installed = (sys.prefix, sys.base_prefix)
    others = [p for p in sys.path if p and not p.startswith(installed)]
    return [folder, *(p for p in others if Path(p).name not in ("site-packages", "dist-packages"))]


def _sources(import_path: str) -> list[tuple[str, str]]:
    return _sources_from(import_path, os.getcwd())  # noqa: PTH109


@cache
def _sources_from(import_path: str, folder: str) -> list[tuple[str, str]]:
    words = import_path.partition(":")[0].split(".")
    roots = [str(PACKAGE_ROOT)] if words[0] == "myobench" else _user_roots(folder)
    return [found for root in roots for found in _along(root, words)]


def _along(root: str, words: list[str]) -> Iterator[tuple[str, str]]:
    """The modules that importing this dotted name runs: its packages, then itself."""
    for count in range(1, len(words) + 1):
        stem = "/".join([root, *words[:count]])
        for source in (f"{stem}/__init__.py", f"{stem}.py"):
            if os.path.isfile(source):  # noqa: PTH113
                yield ".".join(words[:count]), source
        if not os.path.isdir(stem):  # noqa: PTH112
            return
