"""Getting a public data set from a mirror, the user's cache or the network, checked by its sums."""

import hashlib
import logging
import os
import posixpath
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from urllib.parse import unquote

from platformdirs import user_cache_path

from myobench.datasets.archives import ENDINGS, Contents, members
from myobench.datasets.public import FileGroup, PublicSet
from myobench.errors import MyobenchError
from myobench.experiment_copies import located, original_study
from myobench.files import replacing, with_remedy

log = logging.getLogger(__name__)

FILE_HOST = "https://raw.githubusercontent.com"
ARCHIVE_HOST = "https://codeload.github.com"
# An archive holds its whole repository, which can dwarf a set of a few files.
MOST_SINGLE_DOWNLOADS = 30


def offline() -> bool:
    return os.environ.get("MYOBENCH_OFFLINE", "").lower() not in ("", "0", "false", "no")


def mirror_folder(configured: str | None) -> Path | None:
    chosen = os.environ.get("MYOBENCH_MIRROR", configured)
    return located(chosen) if chosen else None


def cache_folder() -> Path:
    """Where this user's downloads are kept, a folder for each set. It may not exist yet."""
    chosen = os.environ.get("MYOBENCH_CACHE")
    return located(chosen) if chosen else user_cache_path("myobench", appauthor=False)


def local_copies(public: PublicSet, folder: Path, mirror: Path | None) -> list[Path]:
    """The folders and archives that are tried before the network, whether or not they exist."""
    names = list(dict.fromkeys([public.copy_name, public.name]))
    mirrored = [mirror / (name + end) for name in names for end in ("", *ENDINGS)] if mirror else []
    copies = [*mirrored, *(cache_folder() / name for name in names)]
    if original := original_study():
        copies.insert(0, original / folder)
    return [copy for copy in copies if copy != folder]


def obstacle(public: PublicSet, folder: Path, mirror: Path | None) -> str | None:
    """Why the set cannot be had now, and the remedy; None if it can. Answers within seconds."""
    copies = local_copies(public, folder, mirror)
    if any(map(os.path.isfile, copies)) or all(
        any(_holds(place, part) for place in (folder, *copies)) for part in public.parts()
    ):
        return None
    network: str | None = "MYOBENCH_OFFLINE forbids the network"
    if not offline():
        from myobench.datasets.download import why_unreachable

        if not (network := why_unreachable("/".join(public.url.split("/")[:3]))):
            return None
    copy = f"{mirror / public.copy_name} holds no whole copy" if mirror else "no mirror is set"
    return f"{copy} and {network}. {_remedy(public)}"


def fetch(public: PublicSet, folder: Path, mirror: Path | None, *, share: bool = False) -> None:
    """Complete `folder`. A file appears there only once its checksum has been confirmed.

    Nothing is written elsewhere, unless `share` asks that downloads also go to the user's cache.
    """
    delivery = _Delivery(public, folder)
    lacking = len(delivery.missing)
    for copy in local_copies(public, folder, mirror):
        if delivery.missing and os.path.exists(copy):  # noqa: PTH110
            delivery.take(str(copy), _read_copy(public, copy, list(delivery.missing)))
    if delivery.missing and not offline():
        if share:
            delivery.spare = cache_folder() / public.copy_name
        _download(public, delivery)
    total = len(public.parts())
    if delivery.missing:
        reasons = [f"{origin}: {reason}" for origin, reason in delivery.failures.items()]
        if offline():
            reasons.append("MYOBENCH_OFFLINE forbids the network")
        raise MyobenchError(
            f"cannot get {_name(delivery.missing[0])} of {public.name} ({'; '.join(reasons)}). "
            f"{total - len(delivery.missing)} of its {total} parts are checked and kept. "
            + _remedy(public)
        )
    log.info("fetched %d of %d parts; all checksums agree", lacking, total)


def cached(public: PublicSet) -> Path:
    """The set's folder in the user's cache, completed first if need be."""
    folder, mirror = cache_folder() / public.copy_name, mirror_folder(None)
    if reason := obstacle(public, folder, mirror):
        raise MyobenchError(f"{public.name} cannot be fetched: {reason}")
    fetch(public, folder, mirror)
    return folder


class _Delivery:
    """The parts that a folder still lacks. Each is written as soon as it is whole and right."""

    def __init__(self, public: PublicSet, folder: Path) -> None:
        self.folder = folder
        self.spare: Path | None = None  # gets a copy of what arrives
        self.failures: dict[str, OSError | str] = {}  # by origin
        self.missing = []
        for part in public.parts():
            if not _holds(folder, part):
                self.missing.append(part)
            elif not _agrees(part, ((folder / file).read_bytes() for file in part.files)):
                raise self._altered(part)

    def take(self, origin: str, contents: Contents) -> None:
        part_of = {file: part for part in self.missing for file in part.files}
        arrived: dict[str, dict[str, bytes]] = {}
        try:
            for file, content in contents:
                part = part_of.get(file)
                if part is None:
                    continue
                own = arrived.setdefault(part.files[0], {})
                own[file] = content
                if len(own) < len(part.files):
                    continue
                del arrived[part.files[0]]
                if _agrees(part, (own[name] for name in part.files)):
                    self._keep(part, own)
                    for name in part.files:
                        del part_of[name]
                else:
                    self.failures.setdefault(
                        origin, f"{_name(part)} has a wrong checksum, so it is damaged or cut short"
                    )
        except OSError as error:
            self.failures[origin] = error
        finally:
            contents.close()
        self.failures.setdefault(origin, "files are missing")

    def _keep(self, part: FileGroup, contents: Mapping[str, bytes]) -> None:
        try:
            present = {file for file in contents if (self.folder / file).is_file()}
            if any((self.folder / file).read_bytes() != contents[file] for file in present):
                raise self._altered(part)
            _write(self.folder, {f: c for f, c in contents.items() if f not in present})
        except OSError as error:
            raise MyobenchError(
                f"cannot write to {self.folder}: {with_remedy(error)} What was checked is kept."
            ) from error
        self.missing.remove(part)
        if self.spare and self.spare != self.folder:
            try:
                _write(self.spare, contents)
            except OSError as error:
                log.warning(
                    "the download is not kept in %s (%s); MYOBENCH_CACHE chooses another folder",
                    self.spare,
                    error.strerror or error,
                )
                self.spare = None

    def _altered(self, part: FileGroup) -> MyobenchError:
        return MyobenchError(
            f"{self.folder / _name(part)} differs from the published data. "
            "Move it away and run again to fetch the published version."
        )


def _download(public: PublicSet, delivery: _Delivery) -> None:
    # Imported late: planning asks this module for obstacles in every run.
    from myobench.datasets.download import BusyError, files_at, files_in_archive

    archive, inside = _repository_archive(public.url)
    files = _files(delivery.missing)
    if archive and public.by_archive and len(files) > MOST_SINGLE_DOWNLOADS:
        delivery.take(archive, files_in_archive(archive, files, inside, public.name))
        if not delivery.missing or isinstance(delivery.failures[archive], BusyError):
            return
        log.warning("%s: %s; asking for single files", archive, delivery.failures[archive])
    delivery.take(public.url, files_at(public.url, _files(delivery.missing), public.name))


def _repository_archive(url: str) -> tuple[str | None, str]:
    """The address of the archive of the commit that `url` lies in, and the folder inside it."""
    if not url.startswith(f"{FILE_HOST}/"):
        return None, ""
    owner, repository, commit, *folder = url.removeprefix(f"{FILE_HOST}/").split("/")
    return f"{ARCHIVE_HOST}/{owner}/{repository}/tar.gz/{commit}", unquote("/".join(folder))


def _read_copy(public: PublicSet, copy: Path, parts: Sequence[FileGroup]) -> Contents:
    if copy.is_dir():
        for file in _files(part for part in parts if _holds(copy, part)):
            yield file, (copy / file).read_bytes()
    else:
        with copy.open("rb") as stream:
            yield from members(stream, _files(parts), _repository_archive(public.url)[1])


def _write(folder: Path, contents: Mapping[str, bytes]) -> None:
    for file, content in contents.items():
        with replacing(folder / file) as scratch:
            scratch.write_bytes(content)


def _files(parts: Iterable[FileGroup]) -> list[str]:
    return [file for part in parts for file in part.files]


def _name(part: FileGroup) -> str:
    return posixpath.commonpath(part.files)


def _holds(folder: Path, part: FileGroup) -> bool:
    # Thousands of calls in every run; and a folder that may not be read holds nothing.
    return all(os.path.isfile(f"{folder}/{file}") for file in part.files)  # noqa: PTH113


def _agrees(part: FileGroup, contents: Iterable[bytes]) -> bool:
    digest = hashlib.sha256()
    for content in contents:
        digest.update(content)
    return digest.hexdigest() == part.sha256


def _remedy(public: PublicSet) -> str:
    again = "online with MYOBENCH_OFFLINE unset" if offline() else "later"
    return (
        f"Run again {again}, or point MYOBENCH_MIRROR at a folder that holds "
        f"{public.copy_name}/ or {public.copy_name}.tar.xz."
    )
