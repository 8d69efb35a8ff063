"""Stand-ins for a board and for a prosthesis, on this machine only. Their data are simulated."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path

import numpy as np

import myobench
from myobench.live.recorder import Recorder
from myobench.live.sources.base import Chunk, Source
from myobench.live.sources.simulated import Wearer
from myobench.readers.options import ReadOptions

RATE = 1000
MOVEMENTS = ["left", "rest", "right"]
PATIENCE_S = 120


def held(*movements, seconds=1.0, seed=0, rate=RATE):
    """ADC counts of these movements, one after another."""
    wearer, parts = Wearer("sim1", 4, rate, seed), []
    for movement in movements:
        wearer.ask(movement, 1)
        parts.append(wearer.take(round(seconds * rate)))
    return np.concatenate(parts)


@cache
def model_of(rate=RATE, **postprocess):
    labels = MOVEMENTS * 4
    signals = [held(name, seed=seed, rate=rate)[rate // 10 :] for seed, name in enumerate(labels)]
    data = myobench.from_arrays(signals, rate, labels, rest="rest", segment=False)
    return myobench.train(data, myobench.Recipe(based_on="hudgins_lda", postprocess=postprocess))


@cache
def regressor():
    """A model of two continuous targets: the efforts to the left and to the right."""
    labels = MOVEMENTS * 2
    signals = [held(name, seed=seed)[RATE // 10 :] for seed, name in enumerate(labels)]
    efforts = [
        np.tile([name == "left", name == "right"], (900, 1)).astype(float) for name in labels
    ]
    data = myobench.from_arrays(signals, RATE, target=efforts)
    return myobench.train(data, "hudgins_linear")


def lines(values, header=""):
    return "".join([header, *(",".join(map(str, row)) + "\n" for row in values.tolist())]).encode()


class QuickWearer(Source):
    """The simulated wearer, without waiting for time to pass."""

    has_own_pace, simulated = False, True

    def __init__(self, size=37, rate=RATE):
        super().__init__("quick", ReadOptions(rate=rate), print)
        self.channels, self.emg, self.given = ("ch1", "ch2", "ch3", "ch4"), 4, []
        self._wearer, self._size, self._cue = Wearer("sim1", 4, rate, 1), size, None

    def cue(self, movement, effort=None):
        if (movement, effort) != self._cue:
            self._cue = movement, effort
            self._wearer.ask(movement, effort)

    def _read(self, model):
        while True:
            self.given.append(self._wearer.take(self._size))
            yield Chunk(self.given[-1], time.perf_counter())


def recorded(plan, steps=(), source=None, has_keys=False):
    """Runs the plan. Each step is a condition on the cue, and what to do once it holds."""
    source, steps = source or QuickWearer(), list(steps)
    recorder = Recorder(plan, source, [], has_keys)
    with source.reading() as chunks:
        for chunk in chunks:
            recorder.push(chunk)
            recorder.command("start")
            if recorder.screen == "ended":
                break
            cue = recorder.view()["cue"]
            if steps and steps[0][0].items() <= cue.items():
                action = steps.pop(0)[1]
                action() if callable(action) else recorder.command(action)
    assert not steps
    return recorder.written


class Board:
    """The device's end of a pseudo-terminal. `port` is the name of the other end."""

    def __init__(self):
        import pty
        import tty

        self.end, self._host = pty.openpty()
        tty.setraw(self._host)
        os.set_blocking(self.end, False)
        self.port, self.sent, self._plugged = os.ttyname(self._host), 0, True
        self._stop = threading.Event()
        self._thread = None

    def stream(self, encode, values, rate):
        """Send `values` over and over. As on a real line, what nobody reads is lost."""

        def run():
            began, first = time.monotonic(), self.sent
            while not self._stop.wait(0.01):
                due = first + int((time.monotonic() - began) * rate)
                with suppress(BlockingIOError):
                    os.write(self.end, encode(values[np.arange(self.sent, due) % len(values)]))
                self.sent = due

        self._stop.clear()
        self._thread = threading.Thread(target=run)
        self._thread.start()

    def stall(self):
        self._stop.set()
        if self._thread:
            self._thread.join()

    def unplug(self):
        self.stall()
        if self._plugged:
            self._plugged = False
            os.close(self.end)
            os.close(self._host)


class Listener:
    """Receives UDP messages on 127.0.0.1."""

    def __init__(self):
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.address = f"udp://127.0.0.1:{self.socket.getsockname()[1]}"

    def next(self):
        self.socket.settimeout(PATIENCE_S)
        return self.socket.recv(1024).decode()

    def until(self, message):
        while self.next() != message:
            pass

    def waiting(self):
        self.socket.setblocking(False)
        messages = []
        with suppress(BlockingIOError):
            while True:
                messages.append(self.socket.recv(1024).decode())
        return messages


@contextmanager
def started(*words, cwd=None):
    """The command, running. It opens no browser."""
    process = subprocess.Popen(
        [Path(sys.executable).with_name("myobench"), *map(str, words)],
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"BROWSER": "true"},
        preexec_fn=partial(signal.signal, signal.SIGINT, signal.SIG_DFL),
    )
    with process:
        try:
            yield process
        finally:
            process.kill()


def line_with(process, text):
    """The command's next line of output that holds `text`."""
    for line in process.stdout:
        if text in line:
            return line
    raise AssertionError(process.stderr.read())
