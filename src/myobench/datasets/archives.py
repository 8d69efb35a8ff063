"""Reading chosen files out of a tar archive in one pass. Nothing is written here."""

import gzip
import lzma
import tarfile
import zlib
from collections.abc import Collection, Generator
from io import BufferedReader
from typing import Any

ENDINGS = (".tar.xz", ".tar.gz")
LARGEST_MEMBER = 2**28  # bytes; members are held in memory, and no set's file comes near this

Contents = Generator[tuple[str, bytes], None, None]  # files, each with its bytes


class DamagedArchiveError(OSError):
    pass


def members(stream: BufferedReader, files: Collection[str], folder: str = "") -> Contents:
    """The content of those of `files` that the archive holds, in its own order.

    They may lie below one top folder of any name, and below `folder`. A member's name only
    selects among `files`, and links are passed over, so an archive cannot choose a path.
    """
    wanted = {name: file for file in files for name in (file, f"{folder}/{file}")}
    unseen = set(files)
    try:
        with tarfile.open(fileobj=_decompressed(stream), mode="r|") as archive:
            for member in archive:
                name = member.name.removeprefix("./")
                file = wanted.get(name) or wanted.get(name.partition("/")[2])
                if file in unseen and member.isfile() and member.size <= LARGEST_MEMBER:
                    content = archive.extractfile(member)
                    assert content
                    yield file, content.read()
                    unseen.remove(file)
                if not unseen:
                    return
    except EOFError:
        raise DamagedArchiveError("the archive is cut short") from None
    except (tarfile.TarError, gzip.BadGzipFile, lzma.LZMAError, zlib.error):
        raise DamagedArchiveError("it is damaged, or no tar archive") from None


def _decompressed(stream: BufferedReader) -> Any:
    # Left to itself, tarfile can take a cut stream for the archive's end.
    start = stream.peek(8)
    if start.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=stream)
    if start.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile(stream)
    return stream
