"""Text files in whatever encoding and line ends they were saved with."""

import codecs
from collections.abc import Iterator
from pathlib import Path

from myobench.errors import MyobenchError

BLOCK_CHARACTERS = 2**21
_HEAD_LINES = 48
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = bytes([*range(9), *range(14, 26), *range(28, 32)])


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("myobench-cp1252", _as_windows_text)


def text_encoding(head: bytes) -> str | None:
    """The encoding that the first bytes of a file show, or None if they are not text."""
    head = head[:4096]
    for mark, encoding in _MARKS:
        # A raw dump can begin with the bytes of a UTF-16 mark; text has spaces or digits too.
        if head.startswith(mark) and (encoding == "utf-8-sig" or _is_plain(head, encoding)):
            return encoding
    if len(head) - len(head.translate(None, _CONTROLS)) <= len(head) // 50:
        return "utf-8"
    return next((name for name in ("utf-16-le", "utf-16-be") if _is_plain(head, name)), None)


def _is_plain(head: bytes, encoding: str) -> bool:
    text = head.decode(encoding, "replace")
    plain = text.encode("ascii", "ignore").translate(None, _CONTROLS)
    return len(plain) >= 0.7 * len(text) and (not text or any(c in plain for c in b"0123456789"))


def decoded(raw: bytes) -> str:
    """A name from a binary header: UTF-8 where it is valid, and else Windows-1252."""
    return raw.decode("utf-8", "myobench-cp1252")


class TextFile:
    """A text file, read in blocks of whole lines that end in a line feed."""

    def __init__(self, path: Path, encoding: str) -> None:
        self.path, self.encoding = path, encoding
        self.is_whole = path.stat().st_size <= BLOCK_CHARACTERS  # no character is under a byte
        self.first = next(self._read(), "")
        self.head = self.lines(_HEAD_LINES)

    def lines(self, count: int) -> list[str]:
        """The first lines, as far as the first block goes."""
        return self.first.split("\n", count)[:-1]

    def blocks(self, skip: int = 0) -> Iterator[str]:
        """The text after the first `skip` lines, which lie in the first block."""
        for block in [self.first] if self.is_whole else self._read():
            yield block.split("\n", skip)[-1] if skip else block
            skip = 0

    def is_guessed(self, words: str) -> bool:
        """Whether `words`, taken from this file, rest on the guess of a legacy code page."""
        if self.encoding != "utf-8" or words.isascii():
            return False
        with self.path.open("rb") as file:
            try:
                codecs.getincrementaldecoder("utf-8")().decode(file.read(BLOCK_CHARACTERS))
            except UnicodeDecodeError:
                return True
        return False

    def _read(self) -> Iterator[str]:
        errors = "myobench-cp1252" if self.encoding.startswith("utf-8") else "replace"
        try:
            with self.path.open(encoding=self.encoding, errors=errors) as file:
                while block := file.read(None if self.is_whole else BLOCK_CHARACTERS):
                    block += file.readline(BLOCK_CHARACTERS)
                    block = block.lstrip("\ufeff").rstrip("\x1a\0")
                    yield block if block.endswith("\n") else block + "\n"
        except UnicodeError as error:
            raise MyobenchError(f"The text is not {self.encoding} ({error}).") from None
