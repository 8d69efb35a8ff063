"""Training one recipe, and using the model."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from myobench.api.arrays import labelled_arrays
from myobench.api.captures import as_capture, read_options
from myobench.api.data import Data, check_data, with_channels
from myobench.api.evaluating import samples
from myobench.api.progress import warn
from myobench.api.recipes import bind
from myobench.datasets.ragged import select_subject
from myobench.errors import MyobenchError, in_python_terms
from myobench.experiments.common.design import Study
from myobench.live.decision_stream import Stream, columns, decisions_on
from myobench.live.watching import ChannelWatch
from myobench.plugins import lending
from myobench.readers.capture import read_capture
from myobench.readers.content import Capture
from myobench.readers.options import ReadOptions
from myobench.saved import model as stored
from myobench.saved import model_file, skops_file
from myobench.saved.background import read_background
from myobench.saved.calibrating import calibrate
from myobench.saved.calibration_captures import Captures, with_target_values
from myobench.saved.freezing import check_savable
from myobench.saved.matching import check_rate, model_samples, worth_telling
from myobench.saved.subjects import Subject, aliases_of, chosen_subjects
from myobench.saved.summary import describe
from myobench.saved.training import Choices, train_model, untrained_warnings

MOST_WARNINGS = 8


class Model:
    """A trained chain from raw samples to decisions, as `train` and `load_model` give it.

    Attributes
    ----------
    movements, targets
        The names of the movements that it decides among, or of the continuous targets that it
        predicts. The other list is empty.
    channels
        The names of what it reads: the EMG, and then any other sensors.
    rate
        The sampling rate in Hz.
    window_ms, step_ms
        The length of a window, and the time between decisions.
    accuracy, r2
        The score on what `hold_out` kept back, or else None. The accuracy is in percent.
    found
        After `calibrate`, what had changed, in words.

    Examples
    --------
    >>> import myobench, numpy as np
    >>> gains = np.array([[3, 1], [1, 3]] * 4)[:, None]
    >>> signals = gains * np.random.default_rng(0).normal(size=(8, 1000, 2))
    >>> data = myobench.from_arrays(signals, rate=1000, movement=["fist", "open"] * 4)
    >>> myobench.train(data, "hudgins_lda").predict(signals[1]).head(2)
       time movement
    0  0.25     open
    1  0.30     open
    """

    def __init__(
        self, model: stored.Model, objects: dict[str, Any] | None = None, unsavable: str = ""
    ) -> None:
        self._model, self._objects, self._unsavable = model, objects or {}, unsavable
        self.movements, self.channels = list(model.classes), list(model.signal.channels)
        self.rate, self.accuracy = model.signal.rate, model.origin.accuracy
        self.targets, self.r2 = model.targets, model.origin.r2
        self.found = model.training.calibration[1:] if model.training else []
        self.window_ms, self.step_ms = (1000 * n / self.rate for n in (model.window, model.step))

    def predict(self, capture: Any, show: str | Sequence[str] = ()) -> pd.DataFrame:
        """The decisions on a capture, as `myobench predict` prints them.

        `capture` is what `read` returns, a path, or raw (sample, channel) values at the model's
        rate. There is a row for each window: `time`, its end in seconds, and `movement`, which
        is empty where the model makes no decision. `show` adds `confidence`, `speed` or both.
        A model of continuous targets gives a column for each target in place of `movement`.
        """
        model = self._model
        show = show.replace(",", " ").split() if isinstance(show, str) else list(show)
        with in_python_terms(), lending(self._objects):
            names = columns(model, show)
            content = self._read(capture)
            values = model_samples(model, content)
            if len(content.samples) < model.window:
                raise MyobenchError(
                    f"the capture's {len(content.samples)} samples do not fill one window of "
                    f"{model.window}. Record for longer."
                )
            decisions = list(decisions_on(model, content, values))
        watch = ChannelWatch(model, content.limits)
        for news in watch.push(values)[:MOST_WARNINGS]:
            warn(news)
        return pd.DataFrame([each.row(model, show) for each in decisions], columns=names)

    def stream(self) -> Stream:
        """A new stream, whose `push(samples)` returns the decisions that the samples complete.

        Chunks of any size give the same decisions as `predict` does on the whole capture. Each
        decision has `time`, `movement`, `confidence` and `speed`, or else the targets' `values`.

        Examples
        --------
        >>> import myobench, numpy as np
        >>> gains = np.array([[3, 1], [1, 3]] * 4)[:, None]
        >>> signals = gains * np.random.default_rng(0).normal(size=(8, 1000, 2))
        >>> data = myobench.from_arrays(signals, rate=1000, movement=["fist", "open"] * 4)
        >>> stream = myobench.train(data, "hudgins_lda").stream()
        >>> stream.push(signals[1, :200])
        []
        >>> [(each.time, each.movement) for each in stream.push(signals[1, 200:300])]
        [(0.25, 'open'), (0.3, 'open')]
        """
        return Stream(self._model, self._objects)

    def calibrate(
        self,
        captures: Any,
        movement: Any = None,
        *,
        pattern: str | None = None,
        ring: bool | int | None = None,
        **reading: Any,
    ) -> "Model":
        """A new model that suits how the electrodes lie today. This one stays as it is.

        `captures` hold about one second of each movement: a file or a folder (with `pattern` and
        the reading flags), raw (sample, channel) values, what `read` returns, or a list of those.
        `movement` names each capture of a list, or each sample of one array. Without it, a
        `{movement}` field or a label column, no label is used. `ring` is as in training unless
        given. A model of continuous targets reads them from the captures' columns; for one array,
        `target=` holds their values, a row for each sample.

        The new model's `found` says what had changed, and how it tested on held-back signal. It
        decides as this one does unless it tested at least as well. Labels that contradict the
        signal are an error.
        """
        model = self._model
        given: Path | Captures
        with in_python_terms(), lending(self._objects):
            if isinstance(captures, str | os.PathLike) and movement is None:
                given = Path(captures)
            else:
                given = labelled_arrays(captures, movement, self._read)
                if not isinstance(reading.get("target", ""), str | list | tuple):
                    given = with_target_values(model, given, reading.pop("target"))
            options, savable = read_options(**reading), not self._unsavable
            calibrated, warnings = calibrate(model, given, options, pattern, None, ring, savable)
        for warning in warnings:
            warn(warning)
        return Model(calibrated, self._objects, self._unsavable)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file that `load_model`, `myobench predict` and `myobench export` read.

        A model with a function or an estimator of your own is written with skops instead, under
        a name such as `model.skops`. Only `load_model(path, trust=True)` opens that file.
        """
        file = Path(path).expanduser()
        if not self._unsavable:
            model_file.save_model(self._model, file)
        elif file.suffix.lower() == ".json":
            raise MyobenchError(
                f"{self._unsavable} Or save the model as {file.with_suffix('.skops').name}, "
                "which load_model opens with trust=True.",
                kind="unsavable",
                option="path",
            )
        else:
            model_file.check_target(file)
            skops_file.save_with_code(self._model, self._objects, file)

    def _read(self, capture: Any) -> Capture:
        signal = self._model.signal
        if isinstance(capture, str | os.PathLike):
            options = ReadOptions(frame=signal.frame).with_fallback(signal.rate)
            content = read_capture(Path(capture).expanduser(), options)
        else:
            content = as_capture(capture, signal.rate, "the capture")
        check_rate(signal, content.sampling_rate)
        for warning in worth_telling(self._model, content):
            warn(f"{capture}: {warning}")
        if signal.units and content.units not in ("", signal.units):
            warn(f"the capture is in {content.units}, but the model learnt on {signal.units}.")
        return content

    def __repr__(self) -> str:
        with in_python_terms():
            return describe(self._model)


def train(
    data: Data,
    recipe: Any = "recommended",
    subject: str | Sequence[str] | None = None,
    *,
    protocol: str | None = None,
    window_ms: float | None = None,
    step_ms: float | None = None,
    channels: str | Sequence[str] | None = None,
    hold_out: bool | Sequence[int | str] | str = False,
    background: Any = None,
    inputs: str | Sequence[str] | None = None,
    dead_band: float | None = None,
) -> Model:
    """Fit one recipe on one subject or several, as `myobench train` does.

    Parameters
    ----------
    data
        What `load` or `from_arrays` returns.
    recipe
        A recipe's name or a `Recipe`. With a function or an estimator of your own, the model can
        be pickled or saved with skops (see `Model.save`), but not exported to C. For a continuous
        target, "recommended" stands for "recommended_regression".
    subject
        Needed if the data have several. A list of subjects, or "all", pools their windows.
    protocol, window_ms, step_ms, channels
        As for `evaluate`; by default the first protocol with sliding windows, and all channels.
    hold_out
        Repetitions (or sessions, if there are several) to test on instead of training on; True
        takes the protocol's first split.
    background
        Captures in which nothing should move, for a recipe with a guard such as "guarded": a
        file, a folder, raw (sample, channel) values, what `read` returns, or a list of those.
    inputs
        The kinds of channel to read, such as "emg" or "emg,motion". By default the data's.
    dead_band
        For a continuous target: values nearer to 0 than this, in its unit, become 0.

    Returns
    -------
    Model

    Examples
    --------
    >>> import myobench, numpy as np
    >>> gains = np.array([[3, 1], [1, 3]] * 4)[:, None]
    >>> signals = gains * np.random.default_rng(0).normal(size=(8, 1000, 2))
    >>> data = myobench.from_arrays(signals, rate=1000, movement=["fist", "open"] * 4)
    >>> model = myobench.train(data, "recommended", hold_out=[4])
    >>> model.accuracy
    100.0
    >>> model.save("model.json")
    """
    check_data(data)
    with in_python_terms():
        if isinstance(recipe, str) and recipe == "recommended":
            (recipe,) = Study(data._params, data.name).suited(recipe)
        bound = bind(data, [recipe])
        name, study = next(iter(bound.names.values())), Study(bound.params, data.name)
        choices = Choices(
            protocol=protocol,
            channels=None if channels is None else "+".join(with_channels(data, channels).channels),
            window=None if window_ms is None else samples(study, "window_ms", window_ms),
            step=None if step_ms is None else samples(study, "step_ms", step_ms),
            hold_out=_listed(hold_out),
            inputs=inputs if inputs is None or isinstance(inputs, str) else ",".join(inputs),
            dead_band=dead_band,
        )
        try:
            check_savable(study.recipe(name).reading(study.dataset.source.inputs), name)
            unsavable = ""
        except MyobenchError as error:
            unsavable = str(error)
        subjects, captures = _subjects(data, subject), _background(study, background)
        with lending(bound.objects):
            model = train_model(
                bound.params, subjects, name, choices, not unsavable, captures
            ).model
    for warning in untrained_warnings(model, subjects):
        warn(warning)
    return Model(model, bound.objects, unsavable)


def _listed(hold_out: Any) -> str | None:
    """As the flag --hold-out takes it."""
    if hold_out is None or isinstance(hold_out, bool):
        return "" if hold_out else None
    return str(hold_out) if isinstance(hold_out, str | int) else ",".join(map(str, hold_out))


def _subjects(data: Data, given: object) -> list[Subject]:
    known, settings = data.audit["subjects"], data._params.datasets[data.name]
    subjects = []
    for name in chosen_subjects(given, known, data.name, set(known) - set(data.subjects)):
        recordings = select_subject(data.recordings, name)
        aliases = aliases_of(settings, recordings, data._folder)
        subjects.append(Subject(data.name, name, recordings, aliases))
    return subjects


def _background(study: Study, given: Any) -> dict[str, Capture]:
    settings, captures = study.dataset, dict[str, Capture]()
    options = settings.captures.read if settings.captures else ReadOptions()
    listed = given if isinstance(given, list | tuple) else [] if given is None else [given]
    for number, each in enumerate(listed):
        if isinstance(each, str | os.PathLike):
            captures |= read_background(Path(each).expanduser(), options, settings.rate)
        else:
            name = f"background[{number}]" if listed is given else "background"
            captures[name] = as_capture(each, settings.rate, name)
    for name, capture in captures.items():
        for warning in capture.warnings:
            warn(f"{name}: {warning}")
    return captures


def load_model(path: str | os.PathLike[str], *, trust: bool = False) -> Model:
    """Open a model file. An ordinary one runs no code, whatever `trust` says.

    Parameters
    ----------
    path
        A file that `Model.save`, `myobench train` or `myobench calibrate` wrote.
    trust
        Must be True to open a model with its author's own estimator or feature. Opening such a
        file runs code that it names, so trust only your own files and those of people you know.

    Returns
    -------
    Model

    Examples
    --------
    >>> import myobench, numpy as np
    >>> signals = np.random.default_rng(0).normal(size=(4, 1000, 2))
    >>> data = myobench.from_arrays(signals, rate=1000, movement=["fist", "open"] * 2)
    >>> myobench.train(data, "hudgins_lda").save("model.json")
    >>> model = myobench.load_model("model.json")
    >>> model.movements, model.rate, model.window_ms
    (['fist', 'open'], 1000.0, 250.0)
    """
    file = Path(path).expanduser()
    with in_python_terms():
        if trust is True and skops_file.is_skops_model(file):
            reason = "this model holds code of its author's own, which a JSON file cannot hold."
            return Model(*skops_file.load_with_code(file), reason)
        return Model(model_file.load_model(file))
