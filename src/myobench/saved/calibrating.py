"""A saved model, fitted to how the electrodes lie today."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError
from sklearn.pipeline import Pipeline

from myobench.adaptation.adapting import adapt
from myobench.adaptation.checking import refuse_mistaken
from myobench.adaptation.joining import join_today, reads_one_window
from myobench.adaptation.memory import Memory, features_of
from myobench.adaptation.today import Today
from myobench.adaptation.transport import as_worn_today
from myobench.config.datasets import ring_size
from myobench.config.protocols import Windows
from myobench.config.recipes import Recipe
from myobench.errors import MyobenchError, flag
from myobench.evaluation.targets import Classes
from myobench.evaluation.window_table import WindowTable, bare_frame
from myobench.readers.options import ReadOptions
from myobench.saved.calibration_captures import (
    CalibrationSignal,
    Captures,
    calibration_signal,
    read_captures,
)
from myobench.saved.calibration_words import adapted_in_words, joined_in_words
from myobench.saved.fitting import fitted_model
from myobench.saved.freezing import check_savable
from myobench.saved.model import Model, Training
from myobench.saved.training_signal import background_rows, kept_background, training_table
from myobench.signal.windows import clear_of, place_windows

UNTESTED = dict.fromkeys(("held_out", "test_windows", "accuracy"))
LONGEST_STEP_SECONDS = 0.05  # whatever the model's own, so that one second gives enough windows
SHORTEST_SECONDS = 0.5
MOST_WARNINGS = 5


class Calibrated(NamedTuple):
    model: Model
    warnings: list[str]


def training_of(model: Model) -> Training:
    """What the model keeps of its training, without which it cannot be calibrated."""
    if model.training is None:
        raise MyobenchError(
            "this model file has format version 1, which holds no training signal to calibrate "
            "from. Train it again with `myobench train`."
        )
    return model.training


def calibrate(
    model: Model,
    captures: Path | Captures,
    options: ReadOptions,
    pattern: str | None = None,
    events: Path | None = None,
    ring: bool | int | None = None,
    savable: bool = True,
) -> Calibrated:
    """A model for today's captures, or the same one if a new one does not test as well.

    It always starts from the training signal, so that one calibration does not build on another's
    errors. `ring` None is as in training.
    """
    training = training_of(model)
    try:
        recipe = Recipe.model_validate(training.recipe)
    except ValidationError:
        raise MyobenchError("the model's recipe is not valid. Train it again.") from None
    if savable:
        check_savable(recipe, "the model's recipe")  # a file must not name code to run
    size = training.ring if ring is None else ring_size(ring, len(model.signal.recorded))
    if training.channels[:size] != model.signal.recorded[:size]:
        raise MyobenchError(
            f"the model reads only some electrodes of the ring. Leave out {flag('ring')}."
        )
    if isinstance(captures, Path):
        captures = read_captures(model, captures.expanduser(), pattern, options, events)
    # An earlier calibration may have left channels out.
    reader = model.model_copy(update={"signal": _with_channels(model, training.channels)})
    chosen = options.channels is not None
    signal = calibration_signal(reader, training, captures, options.target, chosen)
    training = training.model_copy(update={"ring": size})
    calibration = _Calibration(model, training, recipe, signal, savable)
    calibrated = calibration.placed() if reads_one_window(recipe) else calibration.joined()
    return Calibrated(calibrated, signal.warnings[-MOST_WARNINGS:])


def _with_channels(model: Model, channels: list[str]) -> Any:
    return model.signal.model_copy(update={"channels": channels})


@dataclass(frozen=True, eq=False)
class _Calibration:
    model: Model
    training: Training
    recipe: Recipe
    signal: CalibrationSignal
    savable: bool

    def placed(self) -> Model:
        """By a search for today's placement of the electrodes."""
        model, training, signal = self.model, self.training, self.signal
        rate = model.signal.rate
        step = min(model.step, max(1, round(LONGEST_STEP_SECONDS * rate)))
        stretch, starts = self._windows_in(signal.labelled, step)
        labels = None if signal.truth is None else signal.truth[starts]
        today = Today.placed(self._cut(signal.filtered, starts), labels, stretch, starts, rate)
        read = [training.channels.index(name) for name in model.signal.channels]
        old = model.classify(model.feature_rows(signal.filtered[:, read], starts))
        subjects = 0 * training.labels if training.subjects is None else training.subjects
        windows = self._cut(training.signal, training.starts)
        memory = Memory(windows, training.labels, training.groups, subjects, rate)

        adapted = adapt(self.recipe, memory, today, old, training.ring, training.seed)
        refuse_mistaken(adapted.finding.mistaken, model.classes)
        told = adapted_in_words(adapted, labels, self._seconds, model.classes, training.channels)
        if adapted.pipeline is None or adapted.table is None:
            return self._kept(told)
        changes, background = adapted.finding.changes, None
        if training.background_starts is not None:
            idle = self._cut(training.signal, training.background_starts)
            background = features_of(as_worn_today(idle, changes, rate), rate, self.recipe)
        table = replace(adapted.table, target=Classes(tuple(model.classes)))
        fitted = self._refitted(adapted.pipeline, table, changes.live, background, told)
        learnt = np.full(len(today), -1) if adapted.doubt else adapted.finding.labels
        return self._with_speed(fitted, today.windows, learnt, changes.live)

    def joined(self) -> Model:
        """By joining today's rows of features to those of training."""
        model, training, signal = self.model, self.training, self.signal
        if signal.truth is None:
            raise MyobenchError(
                "a model with a memory or other sensors is calibrated with labels. Give "
                f"{flag('pattern')} a {{movement}} field, or name the {flag('label_column')}."
            )
        trained = training_table(model, training)
        part, starts = self._windows_in(signal.unbroken, model.step)
        # A window that was left out at a gap restarts the memory, as it does in a stream.
        breaks = np.flatnonzero((np.diff(part) != 0) | (np.diff(starts) != model.step)) + 1
        sizes = np.diff([0, *breaks, len(starts)]).tolist()
        frame = bare_frame(
            model.window,
            subject=np.full(len(starts), "today"),
            repetition=part,
            recording=part,
            start=starts,
            offset=starts - signal.unbroken[part, 0],
        )
        values = model.remembering(model.feature_rows(signal.filtered, starts), sizes)
        truth = signal.truth[starts + model.window - 1]
        today = replace(trained, values=values, truth=truth, frame=frame).with_truth()
        if not len(today):
            raise MyobenchError("no window of the captures has a label or a value of the target.")

        old = (model.regress if model.targets else model.classify)(today.values)
        joined = join_today(self.recipe, trained, today, old, training.seed)
        refuse_mistaken(joined.mistaken, model.classes)
        told = joined_in_words(joined, self._seconds, bool(model.targets))
        if joined.pipeline is None or joined.table is None:
            return self._kept(told)
        background = background_rows(model, kept_background(training))
        every = list(range(len(training.channels)))
        fitted = self._refitted(joined.pipeline, joined.table, every, background, told)
        if old_range := model.outputs:
            assert fitted.outputs
            low = np.minimum(old_range.low, fitted.outputs.low)
            high = np.maximum(old_range.high, fitted.outputs.high)
            outputs = old_range.model_copy(update={"low": low, "high": high})
            return fitted.model_copy(update={"outputs": outputs})
        emg = self._cut(signal.filtered[:, : model.emg_channels], today["start"])
        return self._with_speed(fitted, emg, today.labels, every[: model.emg_channels])

    @property
    def _seconds(self) -> float:
        return float(self.signal.labelled[:, 1].sum() / self.model.signal.rate)

    def _windows_in(self, spans: np.ndarray, step: int) -> tuple[np.ndarray, np.ndarray]:
        """Each whole window's span, and its first sample."""
        length = self.model.window
        span, starts = place_windows(spans[:, 0], spans[:, 1], Windows(length=length, step=step))
        gaps = np.flatnonzero(np.isnan(self.signal.filtered).any(axis=1))
        whole = clear_of(gaps, starts, length)
        if self._seconds < SHORTEST_SECONDS or not whole.any():
            raise MyobenchError(
                f"the captures are too short: their {self._seconds:.2g} s fill {whole.sum()} "
                f"window(s) of {length} samples. Record about one second of each movement."
            )
        return span[whole], starts[whole]

    def _cut(self, signal: np.ndarray, starts: np.ndarray) -> np.ndarray:
        return signal[starts[:, None] + np.arange(self.model.window)].swapaxes(1, 2)

    def _kept(self, told: list[str]) -> Model:
        training = self.training.model_copy(update={"calibration": told})
        speed = self.model.speed_range()
        return self.model.model_copy(update={"training": training, "speed": speed})

    def _refitted(
        self,
        pipeline: Pipeline,
        table: WindowTable,
        live: list[int],
        background: np.ndarray | None,
        told: list[str],
    ) -> Model:
        model, training = self.model, self.training
        parts = dict(model) | {
            "origin": model.origin.model_copy(update=UNTESTED),
            "signal": _with_channels(model, [training.channels[channel] for channel in live]),
            "example": self.signal.raw[:, live],
            "training": training.model_copy(update={"calibration": told}),
            "speed": None,
        }
        fitted = fitted_model(self.recipe, pipeline, table, parts, self.savable, background)
        # How often movements follow each other is a fact of training, which cues would distort.
        steps = fitted.postprocess.model_copy(update={"filter": model.postprocess.filter})
        return fitted.model_copy(update={"postprocess": steps})

    def _with_speed(
        self, fitted: Model, windows: np.ndarray, labels: np.ndarray, live: list[int]
    ) -> Model:
        if not live:
            return fitted
        speed = self.model.speed_in(self.training).calibrated(windows, labels, live)
        return fitted.model_copy(update={"speed": speed})
