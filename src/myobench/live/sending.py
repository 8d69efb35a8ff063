"""Sending decisions in LibEMG's messages, and rest whenever they stop."""

import math
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from myobench.datasets.recorded import rest_among
from myobench.decisions.codes import REJECTED
from myobench.errors import MyobenchError, suggest
from myobench.live.decision_stream import Decision
from myobench.live.outlets import Message, Outlet
from myobench.saved.model import Model

STALL_S = 0.15  # without samples, after which rest is sent
REPEAT_S = 0.5  # rest is sent again this often, since UDP may lose a message


class Messages:
    """A class's index and perhaps its speed, or a list of continuous values and the time.

    `rest` overrides what is sent as rest: a movement's name, or one number for each target.
    """

    def __init__(self, model: Model, speed: bool = False, rest: str | None = None) -> None:
        self.fields = model.targets or (["movement", "speed"] if speed else ["movement"])
        self._continuous = bool(model.targets)
        indexes = (f"{code} is {name}" for code, name in enumerate(model.classes))
        self.legend = ", ".join(model.targets or [*indexes, f"{REJECTED} is no decision"])
        if self._continuous:
            self._rest = _rest_values(model.targets, rest)
        else:
            self._rest = (_rest_code(model, rest), 0.0)[: len(self.fields)]

    def of(self, decision: Decision) -> Message:
        if not self._continuous:
            return self._message((decision.code, decision.speed)[: len(self.fields)])
        return (
            self._message(decision.values)
            if all(map(math.isfinite, decision.values))
            else self.rest()
        )

    def rest(self) -> Message:
        return self._message(self._rest)

    def _message(self, values: tuple[float, ...]) -> Message:
        if self._continuous:
            return Message(values, f"{list(map(float, values))} {time.time()}\n")
        return Message(values, " ".join(map(str, values)) + "\n")


def _rest_code(model: Model, name: str | None) -> int:
    """Without a class of rest, it is LibEMG's code for a rejection."""
    if name is not None and name not in model.classes:
        raise MyobenchError(
            f"--rest: the model has no movement '{name}'. {suggest(name, model.classes)}"
        )
    name = name or model.rest or rest_among(model.classes)
    return REJECTED if name is None else model.classes.index(name)


def _rest_values(targets: Sequence[str], text: str | None) -> tuple[float, ...]:
    with suppress(ValueError):
        values = tuple(map(float, text.split(","))) if text else (0.0,) * len(targets)
        if len(values) == len(targets) and all(map(math.isfinite, values)):
            return values
    raise MyobenchError(f"--rest needs one number for each of {', '.join(targets)}, with commas.")


class Sender:
    """Sends decisions. Another thread sends rest when samples stop, whatever the reason."""

    def __init__(self, outlet: Outlet, messages: Messages, step_s: float) -> None:
        """`step_s` is the time between the model's decisions."""
        self._outlet, self._messages, self._step_s = outlet, messages, step_s
        self._lock, self._ended = threading.Lock(), threading.Event()
        self._alive = self._sent = math.inf  # nothing moves before the first decision
        self._holds = False

    def keep_alive(self) -> None:
        """Say that samples are still coming. That counts only until the next decision is due."""
        if self._sent < math.inf:
            self._alive = min(time.monotonic(), self._sent + self._step_s)

    def send(self, decisions: Iterable[Decision]) -> None:
        with self._lock:
            for decision in () if self._holds else decisions:
                self._outlet(self._messages.of(decision))
                self._alive = self._sent = time.monotonic()

    def hold(self, holds: bool) -> None:
        """While it holds, rest is sent in place of the decisions."""
        with self._lock:
            if holds and not self._holds:
                self._send_rest()
            self._holds = holds

    @contextmanager
    def guarding(self, against_stalls: bool = True) -> Iterator["Sender"]:
        """However the block ends, rest is the last message."""
        if against_stalls:
            threading.Thread(target=self._watch, daemon=True).start()
        try:
            yield self
        finally:
            self.end()

    def end(self) -> None:
        """Send rest, and nothing after it."""
        with self._lock:
            if not self._ended.is_set():
                self._holds = True
                self._send_rest()
                self._ended.set()

    def _watch(self) -> None:
        rested = -math.inf
        while True:
            with self._lock:
                now = time.monotonic()
                stalled = now - self._alive >= STALL_S
                due = rested < self._alive or now - rested >= REPEAT_S
                if stalled and due and not self._ended.is_set():
                    self._send_rest()
                    rested = now
            left = self._alive + STALL_S - now
            if self._ended.wait(left if 0 < left < math.inf else STALL_S / 2):
                return

    def _send_rest(self) -> None:
        with suppress(MyobenchError):  # the outlet's fault shows with the next decision
            self._outlet(self._messages.rest())
