"""Live decisions: their cost in Python, and `myobench live` between a port and a UDP socket."""

import os
import pty
import shutil
import socket
import subprocess
import sys
import time
import tty
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
import psutil

import myobench
from benchmarks.measuring import Result, Session, UnavailableError
from myobench.readers.frames import encode_frames
from tests.browser import set_width, start_browser

RATE, WINDOW, STEP = 2000, 500, 100
MOVEMENTS = [*"abcdefgh", "rest"]
REST = b"8\n"
DECISIONS, MINUTES = 2000, 60
CHUNKS_A_STEP = 5
PATIENCE_S = 60


def counts(channels: int, movement: str, samples: int, seed: int = 0) -> np.ndarray:
    """Below 0A00, so that no frame holds a terminator and has to wait for the next ones."""
    levels = np.random.default_rng(MOVEMENTS.index(movement)).lognormal(4, 0.5, channels)
    noise = np.random.default_rng([seed, *movement.encode()]).normal(size=(samples, channels))
    return np.rint(1280 + noise * (5 if movement == "rest" else levels)).clip(1, 2559)


def trained(recipe: str, channels: int) -> myobench.Model:
    labels = MOVEMENTS * 3
    signals = [counts(channels, name, 3 * RATE, 1 + at) for at, name in enumerate(labels)]
    data = myobench.from_arrays(signals, RATE, labels, rest="rest", segment=False)
    return myobench.train(data, recipe, window_ms=250, step_ms=50)


def decision(session: Session) -> Iterator[Result]:
    stream, seconds, decided = trained("recommended", 8).stream(), [], []
    signal = counts(8, "a", WINDOW + DECISIONS * STEP)
    stream.push(signal[:WINDOW])
    for samples in np.split(signal[WINDOW:], DECISIONS):
        began = time.perf_counter()
        decided += stream.push(samples)
        seconds.append(time.perf_counter() - began)
    agree = [each.movement for each in decided] == ["a"] * DECISIONS
    work = "One live decision of recommended, 8 channels at 2 kHz, 99th percentile"
    slow = float(np.percentile(seconds, 99))
    yield Result(work, "the 50 ms step", slow, STEP / RATE, "at most", 0.1, 0.02, agree, "s")


class Rig(NamedTuple):
    board: BinaryIO
    device: socket.socket
    process: psutil.Process

    def decision(self) -> bytes:
        """The next message, but for rest, which fills any silence."""
        while (message := self.device.recv(64)) == REST:
            pass
        return message


@contextmanager
def running(model: myobench.Model, folder: Path) -> Iterator[Rig]:
    """`myobench live` on a pseudo-terminal, with its page open in Chromium."""
    if not (shutil.which("chromedriver") and shutil.which("chromium")):
        raise UnavailableError("it needs chromium and chromedriver on PATH")
    model.save(folder / "live.json")
    with ExitStack() as stack:
        board, port = (stack.enter_context(os.fdopen(end, "wb")) for end in pty.openpty())
        tty.setraw(port)
        device = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        device.bind(("127.0.0.1", 0))
        device.settimeout(PATIENCE_S)
        words = [folder / "live.json", os.ttyname(port.fileno()), "--no-browser", "--ignore-pace"]
        words += ["--send", f"udp://127.0.0.1:{device.getsockname()[1]}"]
        program = Path(sys.executable).with_name("myobench")
        command = subprocess.Popen([program, "live", *words], stdout=subprocess.PIPE, text=True)
        stack.enter_context(command)
        stack.callback(command.terminate)
        browser = stack.enter_context(start_browser(folder / "profile", loopback=True))
        set_width(browser, 1280, 720)
        browser.get(command.stdout.readline().split()[-1])
        time.sleep(2)  # for the browser to finish starting
        yield Rig(board, device, psutil.Process(command.pid))


def latency(session: Session) -> Iterator[Result]:
    """Frames are sent in real time, in chunks of 10 ms."""
    model, signal = trained("guarded", 8), counts(8, "a", WINDOW + DECISIONS * STEP)
    size, seconds, received = STEP // CHUNKS_A_STEP, [], []
    with running(model, session.scratch) as rig:
        began = time.perf_counter()
        for end in range(size, len(signal) + 1, size):
            frames = encode_frames(signal[end - size : end])
            time.sleep(max(0, began + end / RATE - time.perf_counter()))
            sent = time.perf_counter()
            rig.board.write(frames)
            rig.board.flush()
            if end >= WINDOW and end % STEP == 0:
                received.append(int(rig.decision()))
                seconds.append(time.perf_counter() - sent)
    agree = received == [each.code for each in model.stream().push(signal)]
    work = "A window's last sample to its UDP message: guarded, page open, 99th percentile"
    slow, note = float(np.percentile(seconds, 99)), f"median {1000 * np.median(seconds):.2f} ms"
    yield Result(work, "5 ms", slow, 0.005, "at most", 1, None, agree, "s", note)


def hour(session: Session) -> Iterator[Result]:
    """The hour is sent as fast as it is read. One lost sample would cost the last decision."""
    frames = encode_frames(counts(64, "a", 60 * RATE))
    expected, memory = (60 * MINUTES * RATE - WINDOW) // STEP + 1, []
    with running(trained("hudgins_lda", 64), session.scratch) as rig:

        def count() -> int:
            received = 0
            with suppress(TimeoutError):
                while received < expected and time.monotonic() < deadline:
                    received += rig.device.recv(64) != REST
            return received

        with ThreadPoolExecutor(1) as pool:
            deadline = float("inf")
            counted = pool.submit(count)
            try:
                for _ in range(MINUTES):
                    rig.board.write(frames)
                    rig.board.flush()
                    memory.append(rig.process.memory_info().rss / 1e9)
            finally:
                deadline = time.monotonic() + PATIENCE_S
        whole, cpu = counted.result() == expected, sum(rig.process.cpu_times()[:2])
    work = "An hour live of hudgins_lda, 64 channels at 2 kHz, with no sample lost"
    yield Result(f"{work}: CPU", "the hour", cpu, 60 * MINUTES, "at most", 1, None, whole)
    last, fifth = memory[-1], memory[len(memory) // 12 - 1]
    yield Result(
        f"{work}: memory", "its fifth minute", last, fifth, "at most", 1.05, None, whole, "GB"
    )
