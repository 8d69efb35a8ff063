"""A model's decisions on a stream of samples, in constant memory."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from myobench.decisions.codes import REJECTED
from myobench.errors import MyobenchError, flag, suggest
from myobench.plugins import lending
from myobench.readers.content import Capture
from myobench.saved.model import Model
from myobench.saved.speed import levels_of
from myobench.signal.filtering import CausalFilter

MOST_WINDOWS = 128  # decided at once, where a file or a backlog offers more
EXTRAS = ("confidence", "speed")
DIGITS = 6  # beyond them, the rounding of a sum depends on how many windows came at once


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
        self._chain, self._speed = model.new_chain(), model.speed_range()
        self.restart(0)

    def restart(self, at: int | None = None) -> None:
        """Forget the signal so far, as after a break. The clock goes on, or is set to `at`."""
        model, channels = self._model, len(self._model.signal.channels)
        if at is not None:
            self.samples = at
        self._filter = CausalFilter(
            model.filter.sections.copy(), model.filter.subtract_first_sample, channels
        )
        self._chain.reset()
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
        ends = np.arange(self._next_end, self.samples + 1, model.step)
        # Rounded as the workflow stores them, so that the features are those of training.
        fresh = self._filter(np.concatenate(self._waiting)).astype(np.float32)
        signal = np.concatenate([self._filtered, fresh])
        starts = ends - model.window - (self.samples - len(signal))
        self._waiting, self._filtered = [], signal[-model.window :].copy()
        self._next_end = int(ends[-1]) + model.step

        gaps = np.flatnonzero(~np.isfinite(signal).all(axis=1))
        whole = gaps.searchsorted(starts) == gaps.searchsorted(starts + model.window)
        if len(gaps):
            signal = np.nan_to_num(signal, posinf=0, neginf=0)
        choices = np.full(len(ends), REJECTED)
        probabilities = np.full((len(ends), len(model.classes)), np.nan)
        if whole.any():
            rows = model.feature_rows(signal, starts[whole])
            choices[whole], probabilities[whole] = model.answers(rows)
        codes, transients, _ = self._chain.push(choices, probabilities)
        chosen = probabilities[np.arange(len(codes)), codes]
        confidences = np.where(codes == REJECTED, probabilities.max(axis=1), chosen)
        speeds = np.full(len(ends), np.nan)
        if (speed := self._speed) is not None:
            levels = levels_of(signal, starts, model.window, speed.measure)
            speeds = np.where(whole, speed(levels, codes), 0)
        # The code -1, for a rejection or for no transient, finds the last of each.
        names, changes = [*model.classes, ""], [*model.transients, ""]
        fields = ends, codes, confidences, speeds, transients
        return [
            Decision(
                end,
                round(end / model.signal.rate, 6),
                names[code],
                code,
                _rounded(confidence),
                _rounded(pace),
                changes[transient],
            )
            for end, code, confidence, pace, transient in zip(
                *(field.tolist() for field in fields), strict=True
            )
        ]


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


def decisions_on(model: Model, capture: Capture, positions: list[int]) -> Iterator[Decision]:
    """The decisions on a whole capture. Each unbroken block is filtered and windowed anew."""
    stream = Stream(model)
    for start, stop in capture.unbroken():
        stream.restart(start)
        yield from stream.push(capture.samples[start:stop, positions])
