"""The flags and the set-up of the commands that read a source."""

import argparse
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from myobench.cli.reading import add_read_arguments, read_options
from myobench.errors import MyobenchError
from myobench.live.sources import open_source
from myobench.live.timing import Durations

if TYPE_CHECKING:
    from myobench.live.page.running import Page
    from myobench.live.sending import Sender
    from myobench.live.sources.base import Source
    from myobench.saved.model import Model

SOURCES = "a serial port, lsl:NAME, brainflow:BOARD, replay:FILE, simulated, a file, or - for stdin"
KEPT_WARNINGS = 100


def add_source_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the source").add_argument
    add("--baud", type=int, metavar="N", help="a serial port's speed (default: its present one)")
    add("--ignore-pace", action="store_true", help="accept samples that come at another rate")
    add_read_arguments(parser)


def add_send_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("decisions").add_argument
    add("--show", metavar="A,B", help="also give confidence, speed or both; speed is sent too")
    add("--timing", action="store_true", help="report the time per decision on standard error")
    add("--send", metavar="ADDRESS", help="udp://HOST:PORT, a serial port or lsl:NAME")
    add("--send-baud", type=int, metavar="N", help="that port's speed (default: its present one)")
    add(
        "--rest",
        metavar="VALUE",
        help="what to send when decisions stop: a movement, or a number for each continuous "
        "target (default: the class of rest, or zeros)",
    )


def add_page_arguments(parser: argparse.ArgumentParser, no_browser: str) -> None:
    add = parser.add_argument_group("the page").add_argument
    add("--no-browser", action="store_true", help=no_browser)
    add("--port", type=int, default=0, metavar="N", help="its port (default: any free one)")
    add("--pictures", type=Path, metavar="DIR", help="a folder of pictures, named like movements")


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr, flush=True)


class Warnings:
    """Prints each warning, and keeps the `recent` ones for the page and a capture's note."""

    def __init__(self, before: Callable[[], None] = lambda: None) -> None:
        self.recent, self._before = deque[str](maxlen=KEPT_WARNINGS), before

    def add(self, message: str) -> None:
        self._before()
        self.recent.append(message)
        warn(message)


def shown(arguments: argparse.Namespace) -> list[str]:
    """The names that --show lists."""
    return (getattr(arguments, "show", None) or "").replace(",", " ").split()


@contextmanager
def source_of(
    name: str,
    arguments: argparse.Namespace,
    tell: Callable[[str], None] = warn,
    pace_files: bool = True,
) -> Iterator["Source"]:
    """The open source. Meanwhile, a request to terminate ends the command as Ctrl-C does."""
    baud, events = getattr(arguments, "baud", None), getattr(arguments, "events", None)
    options = read_options(arguments)
    with (
        _handling(lambda number, _: sys.exit(128 + number), "SIGTERM", "SIGHUP", "SIGQUIT"),
        open_source(name, options, tell, baud=baud, events=events, pace_files=pace_files) as source,
    ):
        source.checks_rate = not getattr(arguments, "ignore_pace", False)
        yield source


@contextmanager
def sender_of(
    arguments: argparse.Namespace, model: "Model", source: "Source"
) -> Iterator["Sender | None"]:
    """What sends to --send, if it is given. Rest is its last message."""
    address, baud, rest = (getattr(arguments, key, None) for key in ("send", "send_baud", "rest"))
    if address is None:
        if baud is not None or rest is not None:
            raise MyobenchError("--send-baud and --rest are for sending. Add --send ADDRESS.")
        yield None
        return
    from myobench.live.outlets import open_outlet
    from myobench.live.sending import Messages, Sender

    messages = Messages(model, "speed" in shown(arguments), rest)
    with ExitStack() as stack:
        outlet = open_outlet(address, messages.fields, model.classes, baud, source.port)
        sender = Sender(stack.enter_context(outlet), messages, model.step / model.signal.rate)
        print(f"Sending to {address}: {messages.legend}.", file=sys.stderr)
        # Ctrl-Z would stop the thread that sends rest.
        stack.enter_context(_handling(lambda *_: None, "SIGTSTP"))
        yield stack.enter_context(sender.guarding(against_stalls=source.is_live))


@contextmanager
def timing_of(arguments: argparse.Namespace, model: "Model") -> Iterator[Durations | None]:
    """What collects the time per decision, if --timing is given. It is reported at the end."""
    durations = Durations() if arguments.timing else None
    try:
        yield durations
    finally:
        if durations:
            window_ms = 1000 * model.window / model.signal.rate
            print(durations.summary(window_ms, model.origin.deadline_ms), file=sys.stderr)


@contextmanager
def page_of(
    arguments: argparse.Namespace, source: "Source", warnings: Warnings, movements: Sequence[str]
) -> Iterator["Page"]:
    """The page, served and opened."""
    from myobench.live.page.running import Page, find_pictures

    page = Page(source, warnings.recent, find_pictures(arguments.pictures, movements))
    with page.open(arguments.port, in_browser=not arguments.no_browser):
        yield page


@contextmanager
def _handling(handler: Callable[..., object], *names: str) -> Iterator[None]:
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name) for name in names if hasattr(signal, name)):
                if signal.getsignal(number) == signal.SIG_DFL:  # nohup's choice stands
                    stack.callback(signal.signal, number, signal.signal(number, handler))
        yield
