"""The public data sets: a file for each, named after it, beside its checksums.

A file defines `PUBLIC`. It is imported only when asked for, so editing it reruns no other set.
Files that begin with an underscore hold what some sets share.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from pathlib import Path, PurePosixPath
from pkgutil import iter_modules
from typing import Any, ClassVar

from myobench.datasets.capture import CutCapture
from myobench.datasets.pattern import CaptureFile
from myobench.files import read_json
from myobench.readers.content import Capture

HOST = "https://raw.githubusercontent.com"


@dataclass(frozen=True)
class FileGroup:
    """Files that are checked together: `sha256` is of their bytes, one after the other."""

    files: tuple[str, ...]
    sha256: str


@dataclass(frozen=True)
class PublicSet:
    """A set's file derives a class from this, to say how its files hold their repetitions."""

    name: str
    credit: str
    url: str
    rate: float
    channels: tuple[str, ...]
    # What `myobench.load` takes for `datasets.<name>` and `protocols` of params.yaml.
    settings: Mapping[str, Any] = field(default_factory=dict, hash=False)
    protocols: Mapping[str, Any] = field(default_factory=dict, hash=False)
    spelt_out: Mapping[str, str] = field(default_factory=dict, hash=False)  # channels, movements
    published_as: str | None = None  # where several sets are cut from one body of files

    factors: ClassVar[tuple[str, ...]] = ()  # the names of those that its captures have
    by_archive: ClassVar[bool] = True  # False if the repository is far larger than the set

    @property
    def copy_name(self) -> str:
        """Of its folder or archive in a mirror, and in the cache."""
        return self.published_as or self.name

    def parts(self) -> list[FileGroup]:
        sums = read_json(Path(__file__).with_name(f"{self.name}.json"))
        return [FileGroup(self.files_of(path), sha256) for path, sha256 in sums.items()]

    def files(self) -> list[CaptureFile]:
        return [self.label(file) for part in self.parts() for file in part.files]

    def files_of(self, path: str) -> tuple[str, ...]:
        """Those that an entry of the checksums stands for."""
        return (path,)

    def label(self, file: str) -> CaptureFile:
        return CaptureFile(file, PurePosixPath(file).stem)

    def captures(self, path: Path, file: CaptureFile) -> Iterable[CutCapture]:
        raise NotImplementedError

    def content(self, samples: Any, **details: Any) -> Capture:
        return Capture(samples, self.channels, self.rate, format=self.name, **details)


class _PublicSets(Mapping[str, PublicSet]):
    @cached_property
    def _names(self) -> list[str]:
        return [module.name for module in iter_modules(__path__) if module.name[0] != "_"]

    def module(self, name: str) -> str:
        return f"{__name__}.{name}"

    def __getitem__(self, name: str) -> PublicSet:
        if name not in self:
            raise KeyError(name)
        return import_module(self.module(name)).PUBLIC

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


PUBLIC_SETS = _PublicSets()
