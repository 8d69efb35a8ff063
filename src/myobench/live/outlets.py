"""Where decisions go: a UDP address, a serial port or an LSL stream."""

import socket
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from myobench.errors import MyobenchError
from myobench.live.libraries import load_pylsl
from myobench.live.ports import UnpluggedError, is_stream, open_stream

LSL_FLUSH_S = 0.1
FORMS = "udp://HOST:PORT, a serial port or lsl:NAME"


class Message(NamedTuple):
    values: tuple[float, ...]  # for LSL
    text: str  # one line, for UDP and serial ports


Outlet = Callable[[Message], None]


@contextmanager
def open_outlet(
    address: str,
    fields: Sequence[str],
    movements: Sequence[str],
    baud: int | None = None,
    open_port: Any = None,
) -> Iterator[Outlet]:
    """A function that sends one message to `address`.

    `fields` name a message's values, and `movements` the class indexes; LSL publishes both.
    `open_port` is the source's serial port, which may also be the one to send to.
    """
    is_port = address != "-" and is_stream(address)
    if baud is not None and (baud <= 0 or not is_port):
        raise MyobenchError(f"--send-baud needs a positive speed and a serial port, not {address}.")
    with ExitStack() as stack:
        if address.startswith("udp://"):
            yield _to_udp(address, stack)
        elif address.startswith("lsl:") and address != "lsl:":
            yield _to_lsl(address.removeprefix("lsl:"), fields, movements, stack)
        elif open_port is not None and Path(address).resolve() == Path(open_port.name).resolve():
            yield _to_port(open_port)
        elif is_port and not Path(address).is_fifo():
            if (port := stack.enter_context(open_stream(address, baud)).port) is None:
                raise MyobenchError(f"--send: {address} is not a serial port. Give {FORMS}.")
            yield _to_port(port)
        else:
            raise MyobenchError(f"--send: there is no serial port '{address}'. Give {FORMS}.")


def _to_udp(address: str, stack: ExitStack) -> Outlet:
    try:
        parts = urlsplit(address)
        if not (parts.hostname and parts.port):
            raise ValueError("it lacks a host or a port")
        found = socket.getaddrinfo(parts.hostname, parts.port, type=socket.SOCK_DGRAM)
    except (ValueError, OSError) as error:
        raise MyobenchError(
            f"--send: {address} cannot be used ({error}). Write it like udp://127.0.0.1:12346."
        ) from None
    family, *_, target = min(found, key=lambda each: each[0] != socket.AF_INET)  # as LibEMG listens
    sender = stack.enter_context(socket.socket(family, socket.SOCK_DGRAM))
    sender.setblocking(False)

    def send(message: Message) -> None:
        try:
            with suppress(BlockingIOError):  # a late decision is worse than a lost one
                sender.sendto(message.text.encode(), target)
        except OSError as error:
            raise UnpluggedError(f"--send: {address} cannot be reached ({error}).") from None

    return send


def _to_port(port: Any) -> Outlet:
    def send(message: Message) -> None:
        try:
            port.write(message.text.encode())
        except OSError:
            raise UnpluggedError(
                f"--send: {port.name} was unplugged, or does not read its messages."
            ) from None

    return send


def _to_lsl(name: str, fields: Sequence[str], movements: Sequence[str], stack: ExitStack) -> Outlet:
    pylsl = load_pylsl()
    info = pylsl.StreamInfo(
        name, "Control", len(fields), pylsl.IRREGULAR_RATE, pylsl.cf_double64, f"myobench {name}"
    )
    info.set_channel_labels(list(fields))
    listed = info.desc().append_child("movements")
    for movement in movements:
        listed.append_child_value("movement", movement)
    outlet = pylsl.StreamOutlet(info)
    stack.callback(time.sleep, LSL_FLUSH_S)  # or the last message may never leave
    return lambda message: outlet.push_sample(list(message.values))
