"""The training signal that a model file keeps, and the table of windows that it gives back."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from myobench.adaptation.memory import MOST_VALUES, worth_keeping
from myobench.evaluation.splits import training_groups
from myobench.evaluation.targets import Classes, Continuous, Target
from myobench.evaluation.window_table import WindowTable, bare_frame, codes
from myobench.saved.model import Model, Training
from myobench.signal.windows import NONE

PIECE_SECONDS = 5  # the longest run of windows that is kept or dropped as one
BACKGROUND_VALUES = MOST_VALUES // 3


class SignalWindows(NamedTuple):
    """Windows of a signal, in unbroken stretches."""

    signal: np.ndarray  # (sample, channel), filtered
    starts: np.ndarray
    stretches: Sequence[int]  # how many windows each has


def kept_signal(
    filtered: np.ndarray,
    train: WindowTable,
    in_order: bool,
    background: SignalWindows | None = None,
) -> dict[str, Any]:
    """The fields of `Training` that hold signal and windows, within a bound on the file's size.

    With `in_order`, whole stretches of windows are kept, as a memory or a guard needs them.
    """
    labels = train.labels if train.classes else np.zeros(len(train), int)
    stretches = None
    if in_order:
        whole = SignalWindows(filtered, train["start"], train.stretches())
        chosen, stretches = _pieces(whole, labels, train.length, train.rate, MOST_VALUES)
    else:
        chosen = worth_keeping(labels, filtered.shape[1] * train.length)
    kept = train.take(chosen)
    signal, starts = _covered(filtered, kept["start"], train.length)
    subjects = codes(kept.subject)
    fields = {
        "signal": signal,
        "starts": starts,
        "labels": labels[chosen],
        "groups": training_groups(kept),
        "stretches": stretches,
        "values": None if train.classes else kept.truth,
        "subjects": subjects if subjects.any() else None,
    }
    if in_order and train.classes and (steady := kept.recording != NONE).any() and not steady.all():
        fields["steady"] = steady.astype(int)
    if background is not None:
        one_class = 0 * background.starts
        chosen, counts = _pieces(background, one_class, train.length, train.rate, BACKGROUND_VALUES)
        more, starts = _covered(background.signal, background.starts[chosen], train.length)
        fields["signal"] = np.concatenate([signal, more])
        fields |= {"background_starts": len(signal) + starts, "background_stretches": counts}
    return fields


def _covered(signal: np.ndarray, starts: np.ndarray, length: int) -> tuple[np.ndarray, np.ndarray]:
    """Only the samples that these windows hold, and the windows' starts among them."""
    edges = np.zeros(len(signal) + 1, int)
    np.add.at(edges, starts, 1)
    np.add.at(edges, starts + length, -1)
    covered = np.flatnonzero(edges.cumsum()[:-1])
    return signal[covered].astype(np.float32), np.searchsorted(covered, starts)


def _pieces(
    windows: SignalWindows, labels: np.ndarray, length: int, rate: float, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """The positions of the windows to keep, and how many of them each kept stretch has.

    The stretches are cut into pieces of one label, of which each label keeps an even share.
    """
    signal, starts, counts = windows
    stretch = np.repeat(np.arange(len(counts)), counts)
    since = starts - starts[np.cumsum([0, *counts[:-1]])][stretch]
    piece = codes(stretch, labels, since // max(length, round(PIECE_SECONDS * rate)))
    samples = np.minimum(np.abs(np.diff(starts)), length).sum() + piece.max() * length + length
    share = most / (samples * signal.shape[1])
    wanted = []
    for label in np.unique(labels):
        own = np.unique(piece[labels == label])
        count = min(len(own), max(2, int(share * len(own))))  # the guard holds one out
        wanted.append(own[np.arange(count) * len(own) // count])
    chosen = np.flatnonzero(np.isin(piece, np.concatenate(wanted)))
    breaks = (np.diff(chosen) != 1) | (np.diff(stretch[chosen]) != 0)
    return chosen, np.diff([0, *np.flatnonzero(breaks) + 1, len(chosen)])


def training_table(
    model: Model, training: Training, signal: np.ndarray | None = None
) -> WindowTable:
    """The kept windows with the model's features and memory, as `fitted_model` takes them.

    `signal` stands in for `training.signal`, and must have the channels that the model reads.
    """
    signal = training.signal if signal is None else signal
    starts = training.starts
    counts = np.ones(len(starts), int) if training.stretches is None else training.stretches
    table, memory = model.feature_table(signal, starts), model.new_memory()
    stretch = np.repeat(np.arange(len(counts)), counts)
    subjects = 0 * starts if training.subjects is None else training.subjects
    recording = codes(subjects, training.groups, training.labels)
    frame = bare_frame(
        model.window,
        subject=subjects.astype(str),
        repetition=training.groups,
        start=starts,
        offset=starts - starts[np.cumsum([0, *counts[:-1]])][stretch],
        recording=recording
        if training.steady is None
        else np.where(training.steady, recording, NONE),
    )
    target: Target = Classes(tuple(model.classes))
    if model.outputs:
        target = Continuous(tuple(model.outputs.names), tuple(model.outputs.units))
    return WindowTable(
        values=model.remembering(table.values, counts.tolist()),
        truth=training.labels if training.values is None else training.values,
        frame=frame,
        target=target,
        columns=memory.described(table.columns) if memory else table.columns,
        channels=tuple(model.signal.channels[: model.emg_channels]),
        rate=model.signal.rate,
        length=model.window,
    )


def kept_background(training: Training, signal: np.ndarray | None = None) -> SignalWindows | None:
    """The background windows that the file holds, in `signal` or else in its own."""
    if training.background_starts is None or training.background_stretches is None:
        return None
    signal = training.signal if signal is None else signal
    return SignalWindows(signal, training.background_starts, training.background_stretches.tolist())


def background_rows(model: Model, background: SignalWindows | None) -> np.ndarray | None:
    """The (window, column) features of background windows, as `fitted_model` takes them."""
    if background is None:
        return None
    rows = model.feature_rows(background.signal, background.starts)
    return model.remembering(rows, background.stretches)
