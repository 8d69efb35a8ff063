"""A model's decisions on a stream of samples, in constant memory."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from myobench.config.protocols import Windows
from myobench.decisions.chain import Chain
from myobench.decisions.codes import REJECTED
from myobench.decisions.continuous import ValueChain
from myobench.errors import MyobenchError, flag, suggest
from myobench.plugins import lending
from myobench.readers.content import Capture
from myobench.saved.model import Model
from myobench.saved.speed import levels_of
from myobench.signal.windows import clear_of, window_starts

MOST_WINDOWS = 128  # decided at once, where a file or a backlog offers more
EXTRAS = ("confidence", "speed")
DIGITS = 6  # beyond them, the rounding of a sum depends on how many windows came at once

Fields = dict[str, list[Any]]  # for some attributes of `Decision`, their values in each window


@dataclass(frozen=True)
class Decision:
    """What a model decided when one window ended.

    Attributes
    ----------
    end, time
        When the window ended, in samples and in seconds since the stream began.
    movement, code
        The movement's name and its position in the model's movements. They are "" and -1 for a
        rejected window, and for a model of continuous targets.
    confidence
        The probability of that movement in this window, or of the likeliest one after a
        rejection. It is NaN where the classifier gives no probabilities.
    speed
        From 0 to 1. Rest and rejections have 0. It is NaN in models of format 1.
    transient
        The change of state that the automaton reports, or "".
    values
        One value for each continuous target. They are NaN if the window has missing samples.
    unfamiliar
        Whether the guard rejected the window.
    """

    end: int
    time: float
    movement: str = ""
    code: int = REJECTED
    confidence: float = np.nan
    speed: float = np.nan
    transient: str = ""
    values: tuple[float, ...] = ()
    unfamiliar: bool = False

    def row(self, model: Model, show: Sequence[str] = ()) -> list[Any]:
        """The cells under `columns(model, show)`."""
        if model.targets:
            return [self.time, *self.values]
        return [getattr(self, name) for name in _class_columns(model, show)]


def columns(model: Model, show: Sequence[str] = ()) -> list[str]:
    """The columns of a table of decisions. `show` adds `confidence`, `speed` or both."""
    for name in show:
        if name not in EXTRAS:
            problem = f"there is no column '{name}'. {suggest(name, EXTRAS)}"
        elif model.targets:
            problem = f"a model of continuous targets gives no {name}. Leave it out."
        elif name == "speed" and not model.has_speed:
            problem = "this model's file does not hold the movements' strengths. Train it again."
        else:
            continue
        raise MyobenchError(f"{flag('show')}: {problem}", kind="no_such_column", option="show")
    return ["time", *model.targets] if model.targets else _class_columns(model, show)


def _class_columns(model: Model, show: Sequence[str]) -> list[str]:
    transient = ["transient"] if model.transients else []
    return ["time", "movement", *transient, *dict.fromkeys(show)]


class Stream:
    """Turns raw samples into decisions, as `Model.stream` gives it.

    Windows begin at the first sample and then at every step, however the samples are chunked.
    A window that holds a non-finite sample is rejected.

    Attributes
    ----------
    samples
        How many samples have been pushed.
    """

    def __init__(self, model: Model, objects: dict[str, Any] | None = None) -> None:
        """`objects` are the caller's own feature functions, by the names that the model uses."""
        self._model, self._objects = model, objects
        self._windows = Windows(length=model.window, step=model.step)
        self._memory, self._speed = model.new_memory(), model.speed_range()
        self._extractor = model.new_extractor()
        self._chain: Chain | ValueChain
        if outputs := model.outputs:
            self._chain = outputs.new_chain(model.postprocess)
            self._limits = outputs.low.tolist(), outputs.high.tolist()
        else:
            self._chain = model.new_chain()
        self.restart(0)

    def restart(self, at: int | None = None) -> None:
        """Forget the signal so far, as after a break. The clock goes on, or is set to `at`."""
        model, channels = self._model, len(self._model.signal.channels)
        if at is not None:
            self.samples = at
        self._filter = model.new_filter()
        for step in (self._chain, self._memory):
            if step is not None:
                step.reset()
        self._next_end = self.samples + model.window
        self._waiting: list[np.ndarray] = []  # raw, since one call filters many as fast as one
        self._filtered = np.empty((0, channels), np.float32)

    def push(self, samples: Any) -> list[Decision]:
        """The decisions that these next raw samples complete, often none.

        `samples` is (sample, channel), or one sample of each channel. The channels are the
        model's, or all those that it was recorded with.
        """
        samples = self._own_channels(samples)
        decisions = []
        size = MOST_WINDOWS * self._model.step
        for first in range(0, len(samples), size):
            self._waiting.append(np.array(samples[first : first + size], np.float64))
            self.samples += len(self._waiting[-1])
            if self.samples >= self._next_end:
                # Absurd values end as rejected windows, not as warnings.
                with np.errstate(all="ignore"), self._own_code():
                    decisions += self._decide()
        return decisions

    def _own_code(self) -> AbstractContextManager[Any]:
        return lending(self._objects) if self._objects else nullcontext()

    def _own_channels(self, given: Any) -> np.ndarray:
        signal = self._model.signal
        samples = _as_table(given, len(signal.channels))
        if samples.shape[1] == len(signal.channels):
            return samples
        if samples.shape[1] == len(signal.recorded):
            return samples[:, [signal.recorded.index(name) for name in signal.channels]]
        raise MyobenchError(
            f"the samples have the shape {np.shape(given)}, but the model reads (sample, "
            f"{len(signal.channels)}): {', '.join(signal.channels)}. Give one row for each sample."
        )

    def _decide(self) -> list[Decision]:
        model = self._model
        signal = np.concatenate([self._filtered, self._filter(np.concatenate(self._waiting))])
        before = self.samples - len(signal)
        first = self._next_end - model.window - before
        starts = first + window_starts(len(signal) - first, self._windows)
        ends = before + starts + model.window
        self._waiting, self._filtered = [], signal[-model.window :].copy()
        self._next_end = int(ends[-1]) + model.step

        whole = np.ones(len(starts), bool)
        if not (finite := np.isfinite(signal)).all():
            whole = clear_of(np.flatnonzero(~finite.all(axis=1)), starts, model.window)
            signal = np.nan_to_num(signal, posinf=0, neginf=0)
        inputs = self._inputs(signal, starts, whole)
        if isinstance(self._chain, ValueChain):
            fields = self._values(self._chain, inputs, whole)
        else:
            fields = self._movements(self._chain, inputs, whole)
            fields["speed"] = self._speeds(signal, starts, whole, np.array(fields["code"]))
        return [
            Decision(end, round(end / model.signal.rate, 6), **dict(zip(fields, own, strict=True)))
            for end, *own in zip(ends.tolist(), *fields.values(), strict=True)
        ]

    def _inputs(self, signal: np.ndarray, starts: np.ndarray, whole: np.ndarray) -> np.ndarray:
        """The estimator's inputs in the whole windows. The memory starts afresh after a gap."""
        model, memory = self._model, self._memory
        rows = self._extractor(signal, starts[whole]).values if whole.any() else np.empty((0, 0))
        if memory is not None:
            parts: list[np.ndarray] = []
            for is_whole, run in groupby(whole.tolist()):
                if is_whole:
                    done = sum(map(len, parts))
                    parts.append(memory.push(rows[done : done + len(list(run))]))
                else:
                    memory.reset()
            rows = np.vstack(parts or [rows])
        return model.inputs(rows) if len(rows) else rows

    def _values(self, chain: ValueChain, inputs: np.ndarray, whole: np.ndarray) -> Fields:
        values = np.full((len(whole), len(self._model.targets)), np.nan)
        if len(inputs):
            values[whole] = self._model.estimator.predict(inputs)
        # As a device has them. Single precision also hides how many windows came at once.
        single = chain.push(values).astype(np.float32)
        return {"values": [tuple(map(self._within, row, *self._limits)) for row in single]}

    @staticmethod
    def _within(value: np.float32, low: float, high: float) -> float:
        """The shortest decimal of the value, which rounding must not take out of the range."""
        return min(max(float(str(value)), low), high) if value == value else np.nan

    def _movements(self, chain: Chain, inputs: np.ndarray, whole: np.ndarray) -> Fields:
        model, count = self._model, len(whole)
        choices = np.full(count, REJECTED)
        probabilities = np.full((count, len(model.classes)), np.nan)
        if len(inputs):
            scores, probabilities[whole] = model.estimator.answer(inputs)
            choices[whole] = scores.argmax(axis=1)
        rows = None
        if guard := model.postprocess.guard:
            rows = np.zeros((count, len(guard.mean)))
            if len(inputs):
                rows[whole] = model.estimator.seen(inputs)
        codes, transients, unfamiliar = chain.push(choices, probabilities, rows)
        chosen = probabilities[np.arange(count), codes]
        confidences = np.where(codes == REJECTED, probabilities.max(axis=1), chosen)
        # The code -1, for a rejection or for no transient, finds the last of each.
        names, changes = [*model.classes, ""], [*model.transients, ""]
        return {
            "movement": [names[code] for code in codes],
            "code": codes.tolist(),
            "confidence": list(map(_rounded, confidences.tolist())),
            "transient": [changes[code] for code in transients],
            "unfamiliar": unfamiliar.tolist(),
        }

    def _speeds(
        self, signal: np.ndarray, starts: np.ndarray, whole: np.ndarray, codes: np.ndarray
    ) -> list[float]:
        model, speed = self._model, self._speed
        if speed is None:
            return [np.nan] * len(starts)
        levels = levels_of(signal[:, : model.emg_channels], starts, model.window, speed.measure)
        return list(map(_rounded, np.where(whole, speed(levels, codes), 0).tolist()))


def _rounded(value: float) -> float:
    """Every NaN becomes the same object, so that equal decisions compare as equal."""
    return round(value, DIGITS) if value == value else np.nan


def _as_table(given: Any, channels: int) -> np.ndarray:
    try:
        samples = np.asarray(given)
    except ValueError:  # rows of several lengths
        samples = np.asarray(None)
    if samples.dtype.kind not in "iuf" or samples.ndim not in (1, 2):
        raise MyobenchError("the samples must be real numbers with the shape (sample, channel).")
    if not len(samples) or (samples.ndim == 1 and channels == 1):
        return samples.reshape(-1, channels)
    return np.atleast_2d(samples)


def decisions_on(model: Model, capture: Capture, samples: np.ndarray) -> Iterator[Decision]:
    """The decisions on a capture's `model_samples`. Each unbroken block starts afresh."""
    stream = Stream(model)
    for start, stop in capture.unbroken():
        stream.restart(start)
        yield from stream.push(samples[start:stop])
