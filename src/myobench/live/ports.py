"""Reading bytes as they come, from a pipe or a serial port. Imports no scientific package."""

import errno
import os
import re
import select
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from myobench.errors import MyobenchError
from myobench.readers.text import text_encoding

CHUNK_BYTES = 2**16
DEFAULT_BAUD = 115200
WAIT_S = 0.05  # the longest that a source waits for samples before it lets its reader act


class UnpluggedError(MyobenchError):
    """A device went away while it was in use."""


class ByteStream:
    """Chunks of bytes as they come, and an empty one whenever none came for `WAIT_S`.

    `port` is pyserial's object, if the bytes come from a serial port.
    """

    def __init__(self, chunks: Iterator[bytes], port: Any = None) -> None:
        self._chunks, self.port = chunks, port

    def __iter__(self) -> Iterator[bytes]:
        return self._chunks

    def __next__(self) -> bytes:
        return next(self._chunks)


def _is_windows_port(source: str) -> bool:
    return sys.platform == "win32" and bool(re.fullmatch(r"(?i)(\\\\\.\\)?COM\d+", source))


def is_stream(source: str) -> bool:
    path = Path(source)
    return source == "-" or _is_windows_port(source) or path.is_char_device() or path.is_fifo()


@contextmanager
def open_stream(source: str, baud: int | None = None) -> Iterator[ByteStream]:
    """Standard input (`-`), a named pipe or a serial port. A port is held for this program."""
    with ExitStack() as stack:
        if _is_windows_port(source):
            port = stack.enter_context(_port(source, baud or DEFAULT_BAUD))
            yield ByteStream(_from_port(port, b""), port)
            return
        if source == "-":
            descriptor = sys.stdin.fileno()
        else:
            flags = os.O_RDONLY | getattr(os, "O_NOCTTY", 0) | getattr(os, "O_BINARY", 0)
            if Path(source).is_char_device():
                flags |= getattr(os, "O_NONBLOCK", 0)  # or a port without carrier never opens
            try:
                descriptor = os.open(source, flags)
            except OSError as error:
                raise _cannot_open(source, error) from None
            stack.callback(os.close, descriptor)
        if _is_port(descriptor):
            name = os.ttyname(descriptor)
            stack.enter_context(_locked(name))  # first, or the owner's bytes would be taken
            speed, waiting = _found_on(descriptor)
            port = stack.enter_context(_port(name, baud or speed))
            _refuse_other_programs(port, stack)
            yield ByteStream(_from_port(port, waiting), port)
        elif baud:
            raise MyobenchError(f"--baud is for a serial port, and {source} is none. Remove it.")
        else:
            yield ByteStream(_chunks(descriptor))


def _cannot_open(name: str, error: OSError) -> MyobenchError:
    if error.errno in (errno.EBUSY, errno.EAGAIN):
        return MyobenchError(
            f"{name} is in use by another program. Close that one first: two readers would each "
            "get a part of the samples.",
            kind="port_in_use",
        )
    remedy = "On Linux, join the group dialout." if error.errno == errno.EACCES else ""
    return MyobenchError(f"{name} cannot be opened ({error.strerror}). {remedy}".strip())


@contextmanager
def _locked(name: str) -> Iterator[None]:
    """The lock that pyserial's `exclusive` takes, so that such programs are kept out too."""
    import fcntl

    with ExitStack() as stack:
        try:
            descriptor = os.open(name, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            raise _cannot_open(name, error) from None
        yield


def _refuse_other_programs(port: Any, stack: ExitStack) -> None:
    """Also those that ask for no lock, such as a serial monitor."""
    import fcntl
    import termios

    def set_mode(mode: int) -> None:
        with suppress(OSError):
            fcntl.ioctl(port.fileno(), mode)

    if not port.name.startswith("/dev/pts/"):  # there, the mode would outlast a killed program
        set_mode(termios.TIOCEXCL)
        stack.callback(set_mode, termios.TIOCNXCL)


def _is_port(descriptor: int) -> bool:
    """Whether it is a terminal other than the user's own, where Ctrl-C must go on working."""
    if sys.platform == "win32" or not os.isatty(descriptor):
        return False
    try:
        return os.tcgetpgrp(descriptor) <= 0
    except OSError:
        return True


def _found_on(descriptor: int) -> tuple[int, bytes]:
    """A port's present speed and the bytes that wait on it, both of which pyserial discards."""
    import termios

    input_flags, _, _, _, _, speed, _ = termios.tcgetattr(descriptor)
    speeds = {getattr(termios, n): int(n[1:]) for n in dir(termios) if re.fullmatch(r"B\d+", n)}
    waiting = b""
    with suppress(OSError):
        while len(waiting) < CHUNK_BYTES and select.select([descriptor], [], [], 0)[0]:
            if not (chunk := os.read(descriptor, CHUNK_BYTES)):
                break
            waiting += chunk
    # Until it is set up, a port turns 0D into 0A, which harms frames but not text.
    intact = not input_flags & termios.ICRNL or text_encoding(waiting)
    return speeds.get(speed) or DEFAULT_BAUD, waiting if intact else b""


def _port(name: str, baud: int) -> Any:
    import serial

    try:
        return serial.Serial(name, baud, timeout=WAIT_S, write_timeout=1)
    except (serial.SerialException, ValueError, OverflowError) as error:
        raise MyobenchError(
            f"{name} cannot be opened at {baud} baud ({error}). Check the cable and --baud, and "
            "close other programs that use the port."
        ) from None


def _from_port(port: Any, waiting: bytes) -> Iterator[bytes]:
    yield waiting
    while True:
        try:
            chunk = port.read(port.in_waiting or 1)
        except OSError:
            raise UnpluggedError(
                "the port was unplugged or closed. Plug it in, and run the same command again."
            ) from None
        with suppress(OSError):  # the next read tells of it
            chunk += port.read(port.in_waiting)
        yield chunk


def _chunks(descriptor: int) -> Iterator[bytes]:
    while True:
        # Windows can wait with a time limit only for sockets.
        if sys.platform != "win32" and not select.select([descriptor], [], [], WAIT_S)[0]:
            yield b""
        elif chunk := os.read(descriptor, CHUNK_BYTES):
            yield chunk
        else:
            return
