"""Reading bytes as they come, from a pipe or a serial port. Imports no scientific package."""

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


class UnpluggedError(MyobenchError):
    """A serial port went away while it was read."""


def _is_windows_port(source: str) -> bool:
    return sys.platform == "win32" and bool(re.fullmatch(r"(?i)(\\\\\.\\)?COM\d+", source))


def is_stream(source: str) -> bool:
    path = Path(source)
    return source == "-" or _is_windows_port(source) or path.is_char_device() or path.is_fifo()


@contextmanager
def open_stream(source: str, baud: int | None = None) -> Iterator[Iterator[bytes]]:
    """The chunks of standard input (`-`), a named pipe or a serial port, until it ends."""
    with ExitStack() as stack:
        if _is_windows_port(source):
            yield _from_port(stack.enter_context(_port(source, baud or DEFAULT_BAUD)), b"")
            return
        if source == "-":
            descriptor = sys.stdin.fileno()
        else:
            flags = os.O_RDONLY | getattr(os, "O_NOCTTY", 0) | getattr(os, "O_BINARY", 0)
            if Path(source).is_char_device():
                flags |= getattr(os, "O_NONBLOCK", 0)  # or a port without carrier never opens
            descriptor = os.open(source, flags)
            stack.callback(os.close, descriptor)
        if _is_port(descriptor):
            speed, waiting = _found_on(descriptor)
            port = stack.enter_context(_port(os.ttyname(descriptor), baud or speed))
            yield _from_port(port, waiting)
        elif baud:
            raise MyobenchError(f"--baud is for a serial port, and {source} is none. Remove it.")
        else:
            yield _chunks(descriptor)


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
        return serial.Serial(name, baud)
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
                "the port was unplugged or closed. The decisions so far stand; plug it in and "
                "start again."
            ) from None
        yield chunk


def _chunks(descriptor: int) -> Iterator[bytes]:
    while True:
        try:
            chunk = os.read(descriptor, CHUNK_BYTES)
        except BlockingIOError:
            select.select([descriptor], [], [])
            continue
        if not chunk:
            return
        yield chunk
