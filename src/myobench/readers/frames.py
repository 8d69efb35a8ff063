"""Serial frames, as raw bytes or hex text: encoding, and decoding of files and live streams.

The terminator also occurs inside values, so a frame is known by three things together: it follows
a terminator, it ends in one a whole period later, and its values are in range. Where lost bytes
leave two overlapping readings that both pass, neither is trusted.
"""

import binascii
import re
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.options import MAX_CHANNELS, FrameLayout

THESIS = FrameLayout()
_TERMINATORS = ("0D0A", "0D", "0A")
_DIGITS = b"0123456789ABCDEF"
_SPACING = b" \t\r\n\v\f,;:-\x1a"
# Any other character stays, as "?", and spoils the one frame that it is in.
_CLEAN = bytes(range(256)).upper()
# The layout is detected on heads of these lengths, so that chunking cannot change the verdict.
_HEADS = (256, 1024, 4096, 16384, 65536)
_RUN_FRAMES, _MOST_FRAMES_AT_ONCE = 256, 16384
_DOUBTFUL_FRAMES = 4  # how many frames that hold a terminator in a value wait to be confirmed


class NoFramesError(MyobenchError):
    """The bytes hold no frames of the layout that was given, nor of any that is detected."""


@dataclass(frozen=True, eq=False)
class Frames:
    values: np.ndarray  # (frame, channel)
    layout: FrameLayout  # with channels and terminator filled in
    damaged: int


def encode_frames(values: np.ndarray, layout: FrameLayout = THESIS) -> bytes:
    """The raw stream of integer `values` (frame, channel); `.hex()` of it is the hex text."""
    values = np.asarray(values)
    low, high = layout.limits
    if values.ndim != 2 or layout.channels not in (None, values.shape[1]):
        raise MyobenchError(f"Values of shape {values.shape} do not fit the frame layout.")
    if not ((values >= low) & (values <= high) & (values == np.round(values))).all():
        raise MyobenchError(f"Frame values must be whole numbers from {low} to {high}.")
    octets = values.astype("<i8", order="C").view(np.uint8).reshape(*values.shape, 8)
    octets = octets[..., : layout.value_bytes][..., :: -1 if layout.byte_order == "big" else 1]
    terminator = np.frombuffer(bytes.fromhex(layout.terminator or "0D0A"), np.uint8)
    data = octets.reshape(len(values), values.shape[1] * layout.value_bytes)
    return np.hstack([data, np.tile(terminator, (len(values), 1))]).tobytes()


def decode_frames(data: bytes, layout: FrameLayout = THESIS, *, hex_text: bool) -> Frames:
    """Every intact frame of a whole capture. A frame cut by either end is not counted as damage."""
    if intact := _decode_intact(data, layout, hex_text):
        return intact
    decoder = FrameDecoder(layout, hex_text=hex_text)
    first, last = decoder.feed(data), decoder.finish()
    values = np.concatenate([first, last]) if len(first) else last
    return Frames(values, decoder.layout, decoder.damaged)


class FrameDecoder:
    """Decodes a stream in chunks of any size into the frames that `decode_frames` finds.

    `feed` and `finish` return arrays of (frame, channel), often empty. A frame comes out with its
    last byte, but for the first dozen or so while the layout is being detected, and for one that
    holds the terminator inside a value, which waits for up to four more.
    """

    def __init__(self, layout: FrameLayout = THESIS, *, hex_text: bool) -> None:
        self.layout = layout
        self._hex_text = hex_text
        self._lock: _Lock | None = None
        self._pending = b""
        self._zero = b""  # a last "0", which may turn out to begin "0x"
        self._heads_tried = 0

    @property
    def damaged(self) -> int:
        return self._lock.damaged if self._lock else 0

    def feed(self, chunk: bytes) -> np.ndarray:
        if not self._hex_text:
            return self._advance(binascii.hexlify(chunk).upper(), final=False)
        digits = self._zero + chunk.translate(_CLEAN, _SPACING)
        self._zero = b"0" if digits.endswith(b"0") else b""
        digits = digits.removesuffix(b"0")
        return self._advance(digits.replace(b"0X", b"") if b"X" in digits else digits, final=False)

    def finish(self) -> np.ndarray:
        """The frames still held back when the stream ends."""
        zero, self._zero = self._zero, b""
        return self._advance(zero, final=True)

    def _advance(self, digits: bytes, final: bool) -> np.ndarray:
        if self._lock is None:
            digits = self._pending = self._pending + digits
            found = _detect(digits, self.layout, self._hex_text, final, self._heads_tried)
            self._heads_tried = sum(size <= len(digits) for size in _HEADS)
            if found is None:
                return np.empty((0, self.layout.channels or 0), _dtype(self.layout))
            self.layout, self._lock, self._pending = found, _Lock(found, self._hex_text), b""
        return _unpack(binascii.unhexlify(self._lock.take(digits, final)), self.layout)


class _Lock:
    """Keeps in step with the frames of a known layout, in a stream of upper-case hex digits."""

    def __init__(self, layout: FrameLayout, hex_text: bool) -> None:
        self.damaged = 0
        self._layout = layout
        self._mark = str(layout.terminator).upper().encode()
        self._period = 2 * _frame_bytes(layout)
        self._one, self._run = _patterns(layout)
        self._step = 1 if hex_text else 2  # text can lose half a byte
        self._buffer = self._mark  # the stream's start counts as the end of a frame
        self._skipped = 1 - self._period  # so that less than a frame at the start is no damage

    def take(self, digits: bytes, final: bool) -> bytes:
        """The digits of the frames that are certain by now."""
        buffer = self._buffer = self._buffer + digits
        period, cursor = self._period, len(self._mark)
        taken: list[bytes] = []
        while (start := self._find(cursor, len(buffer))) is not None:
            self._skipped += start - cursor
            sure = stop = self._end_of_run(start)
            doubtful = 0 if final and stop == len(buffer) else _DOUBTFUL_FRAMES
            while sure > max(start, stop - doubtful * period) and self._holds_mark(sure):
                sure -= period
            self._accept(taken, start, sure)
            cursor = sure
            if len(buffer) < stop + period and not final:
                break
            for cursor in range(sure, stop, period):
                if self._find(cursor + self._step, cursor + 2 * period - 1) is None:
                    self._accept(taken, cursor, cursor + period)
                else:
                    self._skipped += period
            cursor = stop
        else:
            hopeless = max(0, len(buffer) - cursor - period + 1) // self._step * self._step
            cursor += hopeless
            self._skipped += hopeless
        self._buffer = buffer[cursor - len(self._mark) :]
        if final:
            self._count_damage()
        return b"".join(taken)

    def _end_of_run(self, stop: int) -> int:
        """Frame by frame at first; a run that lasts is checked as arrays of growing size."""
        while run := self._run.match(self._buffer, stop):
            stop, count = run.end(), (run.end() - stop) // self._period
            wanted = _RUN_FRAMES
            while count == wanted:
                wanted = min(4 * wanted, _MOST_FRAMES_AT_ONCE)
                whole = min(wanted, (len(self._buffer) - stop) // self._period)
                count = _leading_frames(
                    self._buffer[stop : stop + whole * self._period], self._layout
                )
                stop += count * self._period
        return stop

    def _find(self, start: int, stop: int) -> int | None:
        start -= len(self._mark)
        while match := self._one.search(self._buffer, start, stop):
            if match.start() % self._step == 0:
                return match.start() + len(self._mark)
            start = match.start() + 1
        return None

    def _holds_mark(self, end: int) -> bool:
        """Whether the frame that ends here has a terminator besides its own."""
        return self._buffer.find(self._mark, end - self._period, end - 1) >= 0

    def _accept(self, taken: list[bytes], start: int, stop: int) -> None:
        if stop > start:
            self._count_damage()
            taken.append(self._buffer[start:stop])

    def _count_damage(self) -> None:
        self.damaged += max(0, -(-self._skipped // self._period))
        self._skipped = 0


def _frame_bytes(layout: FrameLayout) -> int:
    return (layout.channels or 0) * layout.value_bytes + len(layout.terminator or "") // 2


def _dtype(layout: FrameLayout) -> str:
    return f"{'i' if layout.signed else 'u'}{4 if layout.value_bytes == 3 else layout.value_bytes}"


@lru_cache(maxsize=64)
def _patterns(layout: FrameLayout) -> tuple[re.Pattern[bytes], re.Pattern[bytes]]:
    """Expressions for a terminator followed by a frame, and for a run of frames."""
    free = [
        2 ** min(4, max(0, layout.bits - layout.signed - 4 * place))
        for place in reversed(range(2 * layout.value_bytes))
    ]
    signs = []
    for digits in (_DIGITS, _DIGITS[::-1])[: 1 + layout.signed]:
        classes = [b"[%s]" % digits[:count] for count in free]
        octets = [high + low for high, low in zip(classes[::2], classes[1::2], strict=True)]
        signs.append(b"".join(octets if layout.byte_order == "big" else octets[::-1]))
    mark = str(layout.terminator).upper().encode()
    frame = b"(?:%s){%d}%s" % (b"|".join(signs), layout.channels or 0, mark)
    return re.compile(mark + frame), re.compile(b"(?:%s){1,%d}" % (frame, _RUN_FRAMES))


def _leading_frames(digits: bytes, layout: FrameLayout) -> int:
    """How many of these frames are intact before the first that is not; 0 if any is not hex."""
    try:
        raw = binascii.unhexlify(digits)
    except ValueError:
        return 0
    period, mark = _frame_bytes(layout), bytes.fromhex(layout.terminator or "")
    count = len(raw) // period
    for at, byte in enumerate(mark, period - len(mark)):
        count = min(count, len(raw) // period - len(raw[at::period].lstrip(bytes([byte]))))
    values, (low, high) = _unpack(raw, layout)[:count], layout.limits
    if count and (values.max() > high or values.min() < low):
        return int(((values > high) | (values < low)).any(axis=1).argmax())
    return count


def _unpack(raw: bytes, layout: FrameLayout) -> np.ndarray:
    channels, width, period = layout.channels or 0, layout.value_bytes, _frame_bytes(layout)
    # One opaque item a frame copies several times faster than a strided table of values.
    items: np.ndarray = np.ndarray(len(raw) // period, f"V{channels * width}", raw, 0, period)
    data, big = items.copy(), layout.byte_order == "big"
    if width == 3:
        padded = np.zeros((len(data) * channels, 4), np.uint8)
        padded[:, 1:] = data.view(np.uint8).reshape(-1, 3)[:, :: -1 if big else 1]
        values = padded.view("<" + _dtype(layout)) >> 8
    else:
        values = data.view((">" if big else "<") + _dtype(layout)).astype(_dtype(layout))
    return values.reshape(-1, channels)


def _decode_intact(data: bytes, layout: FrameLayout, hex_text: bool) -> Frames | None:
    """The usual case, nothing lost between the ends, without the search for each frame."""
    if hex_text:
        for space in (b"\n", b"\r"):
            data = data.replace(space, b"") if space in data else data
        if b" " in data:
            data = data.translate(None, b" ")
    for tried, size in enumerate(_HEADS):
        head = (data[:size] if hex_text else binascii.hexlify(data[: size // 2])).upper()
        if head.translate(None, _DIGITS):
            return None
        if found := _detect(head, layout, hex_text, len(head) < size, tried):
            break
    if not found:
        return None
    period, mark = _frame_bytes(found), bytes.fromhex(found.terminator or "")
    digits, scale = mark.hex().upper().encode(), 1 + hex_text
    first = _patterns(found)[0].search(digits + head, 0, len(digits) + 4 * period - 1)
    if not first or (first.start() % 2 and not hex_text):
        return None
    start = first.start() * scale // 2
    stop = len(data) - (len(data) - start) % (scale * period)
    try:
        raw = binascii.unhexlify(memoryview(data)[start:stop]) if hex_text else data[start:stop]
    except ValueError:
        return None
    if stop < len(data) and digits in raw[-period:].hex().upper().encode()[:-1]:
        return None  # the last whole frame may have a rival in the part that is cut
    for at, byte in enumerate(mark, period - len(mark)):
        if raw[at::period] != bytes([byte]) * (len(raw) // period):
            return None
    values, (low, high) = _unpack(raw, found), found.limits
    if values.max() > high or (found.signed and values.min() < low):
        return None
    return Frames(values, found, 0)


def _detect(
    digits: bytes, layout: FrameLayout, hex_text: bool, final: bool, heads_tried: int
) -> FrameLayout | None:
    """The complete layout, or None while more of the stream is needed."""
    if layout.channels and layout.terminator:
        return layout
    for size in _HEADS[heads_tried:]:
        if size <= len(digits) and (found := _fit(digits[:size], layout, hex_text, last=False)):
            return found
    if not final and len(digits) < _HEADS[-1]:
        return None
    if found := _fit(digits[: _HEADS[-1]], layout, hex_text, last=True):
        return found
    raise NoFramesError(
        f"No frames of {f'{layout.channels} ' if layout.channels else ''}{layout.bits}-bit "
        f"{layout.byte_order}-endian values ending in "
        f"{layout.terminator or ' or '.join(_TERMINATORS)} were found. If this is a serial "
        "capture, describe it under frame: channels, terminator, byte_order, signed, bits."
    )


@lru_cache(maxsize=256)
def _completed(layout: FrameLayout, channels: int, terminator: str) -> FrameLayout:
    return replace(layout, channels=channels, terminator=terminator)


def _fit(head: bytes, layout: FrameLayout, hex_text: bool, last: bool) -> FrameLayout | None:
    """The shortest frame that explains most of `head`; two frames also pass as one longer one."""
    best, best_share = None, 0.0
    for terminator in (layout.terminator.upper(),) if layout.terminator else _TERMINATORS:
        mark = terminator.encode()
        pieces = head.split(mark)
        # One bit a terminator: shifting by a period and masking counts the pairs that far apart.
        marks = int((b"0" * (len(mark) - 1) + b"1").join(b"0" * len(p) for p in pieces) + b"1", 2)
        marks = marks >> 1 | 1 << len(head)
        for channels in range(1, MAX_CHANNELS + 1):
            period = 2 * channels * layout.value_bytes + len(mark)
            if period * (1 if last else 8) > len(head):
                break
            if (marks & marks >> period).bit_count() * period < 0.4 * len(head):
                continue
            candidate = _completed(layout, channels, terminator)
            lock = _Lock(candidate, hex_text)
            share = len(lock.take(head, final=True)) / len(head)
            unexplained = lock.damaged or (share < 1 and len(pieces) > 8)
            if share * len(head) < 4 * period - 1 and unexplained:
                continue  # a few long frames fit by chance
            if share > 0.8:
                return _agreed(candidate, layout)
            if share > 1.15 * best_share:
                best, best_share = candidate, share
    return _agreed(best, layout) if best and last and best_share >= 0.4 else None


def _agreed(found: FrameLayout, given: FrameLayout) -> FrameLayout:
    if given.channels not in (None, found.channels):
        raise MyobenchError(
            f"The frames hold {found.channels} channels, not the {given.channels} expected. "
            "Check the capture, or give frame.channels and frame.terminator together."
        )
    return found
