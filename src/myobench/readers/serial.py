"""Captures of a serial port: the frames as hex text, or dumped raw."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.assembly import choose, gather, numbered, settle_rate, take_columns
from myobench.readers.content import Capture
from myobench.readers.frames import FrameDecoder, Frames, decode_frames
from myobench.readers.options import FrameLayout, ReadOptions
from myobench.readers.text import BLOCK_CHARACTERS, TextFile

_HEX_CHARACTERS = b"0123456789ABCDEFabcdefxX \t,;:-"
_BLOCKS_AT_ONCE = 16  # whole, an intact capture decodes faster; longer ones stream, to bound memory


def is_hex(text: str, terminator: str | None = None) -> bool:
    """Whether the start of a file or stream is hex digits, and not a table of decimal numbers."""
    head = text[:2048]
    if head.count(".") > 8:
        return False
    lines = text[: 2048 if "\n" in head else 8192].splitlines()
    body = [line for line in lines[_title_lines(lines) :] if line.strip()]
    digits = "".join(body).upper().encode("ascii", "replace").replace(b"0X", b"")
    digits = digits.translate(None, b" \t,;:-")
    if len(digits.translate(None, b"0123456789ABCDEF")) > len(digits) // 50:
        return False
    # A table's header may be all hex letters ("A,B"), but each frame has a letter of its own.
    below = "".join(body[1:]).upper()
    if not any(letter in (below or digits.decode()) for letter in "ABCDF"):
        runs = [len(run) for run in re.findall(r"[0-9A-Fa-f]+", " ".join(body))]
        padded = terminator and (set(runs) == {2} or max(runs, default=0) > 24)
        return bool(padded and str(terminator).upper().encode() in digits)
    # Nor are short cells of odd lengths bytes, though a column of labels be A, B and C.
    cells = re.split(r"[ \t,;]+", " ".join(body[:8])[:256])
    is_table = max(map(len, cells)) < 8 and 10 * sum(len(cell) % 2 for cell in cells[1:-1]) > len(
        cells
    )
    return len(digits) >= 6 and not (is_table and len(cells) > len(body[:8]) + 1)


def _title_lines(lines: list[str]) -> int:
    """How many lines, such as a terminal program's banner, come before the digits."""
    for number, line in enumerate(lines):
        others = line[:1024].encode("ascii", "replace").translate(None, _HEX_CHARACTERS)
        if line.strip() and len(others) <= min(len(line), 1024) // 20:
            return number
    return len(lines)


def read_hex(text: TextFile, options: ReadOptions) -> Capture:
    blocks = text.blocks(_title_lines(text.first[:8192].split("\n")))
    chunks = (block.replace("\xa0", " ").encode("ascii", "replace") for block in blocks)
    return _capture(_decode(chunks, options.frame, hex_text=True), "hex", options)


def looks_framed(head: bytes, mark: bytes = b"") -> bool:
    """Whether `mark`, or any byte but 00 and FF, recurs as evenly as a frame's end."""
    octets = np.frombuffer(head, np.uint8)
    common = np.argsort(-np.bincount(octets, minlength=256))[:12].tolist()
    for each in [mark] if mark else [b"\r\n", *(bytes([b]) for b in common if b not in (0, 255))]:
        gaps = np.diff([found.start() for found in re.finditer(re.escape(each), head)])
        period = int(np.bincount(gaps).argmax()) if len(gaps) >= 8 else 0
        if period > 2 and np.count_nonzero(gaps == period) * period > 0.7 * len(head):
            return True
    return False


def read_dump(path: Path, options: ReadOptions) -> Capture:
    with path.open("rb") as file:
        chunks = iter(lambda: file.read(BLOCK_CHARACTERS), b"")
        return _capture(_decode(chunks, options.frame, hex_text=False), "serial", options)


def _decode(chunks: Iterator[bytes], layout: FrameLayout, hex_text: bool) -> Frames:
    held = list(islice(chunks, _BLOCKS_AT_ONCE))
    if len(held) < _BLOCKS_AT_ONCE:
        return decode_frames(b"".join(held), layout, hex_text=hex_text)
    decoder = FrameDecoder(layout, hex_text=hex_text)

    def blocks(chunks: Iterable[bytes]) -> Iterator[np.ndarray]:
        yield from map(decoder.feed, chunks)
        yield decoder.finish()

    values = gather(blocks(chain(held, chunks)))
    return Frames(values, decoder.layout, decoder.damaged)


def _capture(frames: Frames, format: str, options: ReadOptions) -> Capture:
    count, width = frames.values.shape
    if options.label_column:
        raise MyobenchError("Serial frames have no label column. Give an events file instead.")
    if frames.damaged > count or not count:
        raise MyobenchError(
            f"Only {count} of {count + frames.damaged} frames are intact. Check the layout under "
            "frame: channels, terminator, byte_order, signed, bits."
        )
    warnings = []
    if frames.damaged:
        noun = "frame" if frames.damaged == 1 else "frames"
        warnings.append(
            f"{frames.damaged} damaged {noun} (lost bytes, or values "
            f"beyond {frames.layout.bits} bits) left out; {count} are intact."
        )
    names = numbered(width)
    chosen = choose(names, range(width), options)
    return Capture(
        samples=take_columns(frames.values, chosen),
        channels=tuple(names[i] for i in chosen),
        sampling_rate=settle_rate(None, options, warnings),
        units="counts",
        format=format,
        warnings=tuple(warnings),
        damaged_frames=frames.damaged,
        limits=frames.layout.limits,
    )
