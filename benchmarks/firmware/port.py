"""`myobench predict` behind a pseudo-terminal, as behind a serial port."""

import os
import pty
import select
import signal
import subprocess
import sys
import termios
import time
import tty
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

PATIENCE_SECONDS = 120


class Port:
    """The board's end of the line. The port starts as a new one does, garbling binary data."""

    def __init__(self, model: Path, *flags: str, by_name: bool = False) -> None:
        self._board, self._host = pty.openpty()
        source = os.ttyname(self._host) if by_name else "-"
        program = Path(sys.executable).with_name("myobench")
        self.process = subprocess.Popen(
            [program, "predict", model, source, *flags],
            stdin=subprocess.DEVNULL if by_name else self._host,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            bufsize=0,
            # As at a terminal. A shell's background job ignores Ctrl-C, and so would its children.
            preexec_fn=partial(signal.signal, signal.SIGINT, signal.SIG_DFL),
        )

    def wait_until_set_up(self) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while termios.tcgetattr(self._host)[tty.LFLAG] & termios.ICANON:
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("myobench predict did not set the port up")
            time.sleep(0.01)
        time.sleep(0.2)  # it then drops what had come before

    def send(self, data: bytes) -> None:
        while data:
            data = data[os.write(self._board, data) :]

    def line(self) -> str:
        if not select.select([self.process.stdout], [], [], PATIENCE_SECONDS)[0]:
            raise TimeoutError("myobench predict printed no decision")
        return self.process.stdout.readline().decode().rstrip("\n")

    def unplug(self) -> tuple[str, str]:
        """What was still printed, and the warnings."""
        os.close(self._board)
        os.close(self._host)
        output, errors = self.process.communicate(timeout=PATIENCE_SECONDS)
        return output.decode(), errors.decode()


@contextmanager
def open_port(model: Path, *flags: str, by_name: bool = False) -> Iterator[Port]:
    port = Port(model, *flags, by_name=by_name)
    try:
        port.wait_until_set_up()
        yield port
    finally:
        port.process.kill()
        port.process.wait()
