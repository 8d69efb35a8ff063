"""Which channels of a capture a model reads, or why the capture does not suit it."""

from collections.abc import Sequence

import numpy as np

from myobench.datasets.conforming import same_rate
from myobench.errors import MyobenchError, flag
from myobench.readers.assembly import numbered
from myobench.readers.content import Capture, kind_of
from myobench.saved.input_parts import Signal
from myobench.saved.model import Model


def check_rate(signal: Signal, rate: float | None) -> None:
    """Refuse a signal at another sampling rate than the model's. None is taken on trust."""
    if rate is not None and not same_rate(rate, signal.rate):
        raise MyobenchError(
            f"the sampling rate is {rate:g} Hz, but the model's is {signal.rate:g} Hz. Record at "
            "that rate, or train a model at this one.",
            kind="other_rate",
            option="rate",
        )


def channel_positions(signal: Signal, names: Sequence[str], chosen: bool = False) -> list[int]:
    """Where the model's channels lie among `names`, which the user has `chosen` or has not.

    Real names must match. Position counts only where one side has none, or the user chose.
    """
    used = [signal.recorded.index(name) for name in signal.channels]
    unnamed = set(names) <= set(numbered(1024)) if chosen else list(names) == numbered(len(names))
    candidates = [] if unnamed and chosen else list(signal.aliases)
    for known in candidates if unnamed else [signal.recorded, *candidates]:
        if all(known[at] in names for at in used):
            return [names.index(known[at]) for at in used]
    if unnamed or chosen or signal.recorded == numbered(len(signal.recorded)):
        if len(names) == len(signal.recorded):
            return used
        if len(names) == len(used):
            return list(range(len(used)))
    whole = f", or all {len(signal.recorded)} that it was recorded with"
    raise MyobenchError(
        f"it has {len(names)} {'channel' if len(names) == 1 else 'channels'} ({', '.join(names)}), "
        f"but the model needs {len(used)} ({', '.join(signal.channels)})"
        f"{whole if len(used) < len(signal.recorded) else ''}. If they are there under other "
        f"names, list those in the model's order with {flag('channels')}.",
        kind="other_channels",
        option="channels",
    )


def worth_telling(model: Model, capture: Capture) -> list[str]:
    """The capture's warnings, without that on sensors which the model reads or predicts."""
    used = model.sensors or any(channel.name in model.targets for channel in capture.others)
    return [each for each in capture.warnings if not (used and kind_of(each) == "left_out")]


def model_samples(model: Model, capture: Capture, chosen: bool = False) -> np.ndarray:
    """The (sample, channel) values that the model reads: its EMG, and then its other sensors.

    A sensor holds its latest value at each sample of the EMG, as in training.
    """
    signal, sensors = model.signal, model.sensors
    by_name = {channel.name: channel for channel in capture.all_channels()}
    if sensors is None or not by_name.keys() >= set(sensors.channels):
        try:
            return capture.samples[:, _positions_without(model.targets, signal, capture, chosen)]
        except MyobenchError:
            if sensors is None:
                raise
        missing = ", ".join(name for name in sensors.channels if name not in by_name)
        raise MyobenchError(
            f"the model also reads {missing}, which it lacks. Record those sensors under the same "
            "names, or train a model on the EMG alone.",
            kind="missing_sensor",
        )
    for name, unit in zip(sensors.channels, sensors.units, strict=True):
        if unit and by_name[name].unit not in ("", unit):
            raise MyobenchError(
                f"its {name} is in {by_name[name].unit}, but the model was trained on {unit}. "
                "Export it in that unit.",
                kind="other_unit",
            )
    values = capture.aligned([by_name[name] for name in sensors.channels], causal=True)
    if not (emg := model.emg_channels):
        return values
    count = len(sensors.channels)
    muscles = signal.model_copy(
        update={
            "channels": signal.channels[:emg],
            "recorded": signal.recorded[:-count],
            "aliases": [names[:-count] for names in signal.aliases],
        }
    )
    positions = _positions_without([*sensors.channels, *model.targets], muscles, capture, chosen)
    return np.hstack([capture.samples[:, positions], values])


def _positions_without(
    others: Sequence[str], signal: Signal, capture: Capture, chosen: bool
) -> list[int]:
    """As `channel_positions`, where the reader may have taken these `others` for EMG too."""
    kept = [at for at, name in enumerate(capture.channels) if name not in others]
    count = len(capture.channels)
    if list(capture.channels) == numbered(count) and count <= len(signal.recorded):
        kept = list(range(count))  # it has no names, and no column to spare for those
    names = [capture.channels[at] for at in kept]
    return [kept[at] for at in channel_positions(signal, names, chosen)]
