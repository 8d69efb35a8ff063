"""The windows that `train` fits on and tests on, of one subject or several."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from myobench.config.filters import FilterChain
from myobench.config.protocols import Protocol, Splits
from myobench.config.recipes import Recipe
from myobench.errors import MyobenchError, flag
from myobench.evaluation.splits import check_sides, make_splits
from myobench.evaluation.targets import Classes
from myobench.evaluation.window_table import WindowTable, join, window_table
from myobench.features.sensors import filtered_sensors, sensor_names
from myobench.saved.subjects import Subject
from myobench.signal.filtering import filter_dataset
from myobench.signal.windows import NONE


@dataclass(frozen=True, eq=False)
class TrainingWindows:
    """The subjects' signals lie end to end, and each table's column `start` counts within them.

    The signals are (sample, channel): the EMG that the recipe reads, and then its other sensors.
    """

    raw: np.ndarray
    filtered: np.ndarray
    train: WindowTable  # its classes are only those that it holds
    test: WindowTable | None  # its classes begin with those of `train`


def training_windows(
    subjects: Sequence[Subject],
    recipe: Recipe,
    protocol: Protocol,
    filters: tuple[FilterChain, float],
    hold_out: str | None,
    seed: int,
) -> TrainingWindows:
    """`filters` are the EMG's chain and the mains frequency. `hold_out` is as in `Choices`."""
    raws: list[np.ndarray] = []
    signals, trains, tests = [], [], []
    for subject in subjects:
        _check_length(subject, protocol)
        raw = subject.recordings
        filtered = filter_dataset(raw, *filters)
        rows = window_table(filtered, protocol.windows, recipe, subject.name).with_truth()
        before = sum(map(len, raws))
        rows = replace(rows, frame=rows.frame.assign(start=rows["start"] + before))
        train, test = _sides(rows, protocol.splits, hold_out, seed)
        trains.append(train)
        tests += [] if test is None else [test]
        pairs = [(raw["emg"].values, filtered["emg"].values)] if recipe.reads_emg else []
        if recipe.other_kinds:
            names = sensor_names(raw, recipe.other_kinds)
            others = raw["other"].sel(other_channel=names).values
            pairs.append((others, filtered_sensors(raw, names, recipe.sensors)))
        raws.append(np.hstack([each for each, _ in pairs]))
        signals.append(np.hstack([each for _, each in pairs]))
    train = _own_classes(join(trains))
    test = join(tests).with_classes(train.classes) if tests else None
    if test is not None:
        check_sides(train, test)
    return TrainingWindows(np.concatenate(raws), np.concatenate(signals), train, test)


def _check_length(subject: Subject, protocol: Protocol) -> None:
    windows = protocol.windows
    noun, key = "repetition", "length"
    if windows.through == "captures":
        noun, key = "capture", "capture_length"
    if windows.length + windows.skip > (longest := int(subject.recordings[key].max())):
        raise MyobenchError(
            f"no {noun} of {subject.name} holds a window of {windows.length} samples; the longest "
            f"has {longest}. Give a shorter {flag('window_ms')}.",
            kind="window_too_long",
            option="window_ms",
        )


def _own_classes(train: WindowTable) -> WindowTable:
    if not train.classes:
        return train
    present, labels = np.unique(train.labels, return_inverse=True)
    return replace(train, truth=labels, target=Classes(tuple(train.classes[at] for at in present)))


def _sides(
    rows: WindowTable, splits: Splits, hold_out: str | None, seed: int
) -> tuple[WindowTable, WindowTable | None]:
    if hold_out is None:
        return rows, None
    split = make_splits(rows, _listed(rows, hold_out) if hold_out else splits, seed)[0]
    return rows.take(split.train), rows.take(split.test)


def _listed(rows: WindowTable, listed: str) -> Splits:
    """The split that tests these sessions, where there are several, or else these repetitions."""
    noun = "session" if len(set(rows.session)) > 1 else "repetition"
    units = rows.session if noun == "session" else rows.repetition[rows.repetition != NONE]
    known, names = list(map(str, dict.fromkeys(units.tolist()))), []
    for word in map(str.strip, listed.split(",")):
        span = None if word in known else re.fullmatch(r"(\d{1,4})-(\d{1,4})", word)
        names += [str(n) for n in range(int(span[1]), int(span[2]) + 1)] if span else [word]
    for name in (name for name in names or [listed] if name not in known):
        raise MyobenchError(
            f"{flag('hold_out')}: there is no {noun} '{name}'. Choose from: {', '.join(known)}.",
            kind="unknown_name",
            option="hold_out",
        )
    if not (others := [name for name in known if name not in names]):
        raise MyobenchError(
            f"{flag('hold_out', listed)} leaves nothing to train on. List fewer, or none to use "
            "the protocol's split.",
            kind="nothing_to_train_on",
            option="hold_out",
        )
    return Splits(kind="listed", by=noun, train=[others])


def in_words(rows: WindowTable) -> str:
    """Which repetitions and sessions these windows come from, and which seconds if not all."""
    runs: list[list[int]] = []
    for number in np.setdiff1d(rows.repetition, NONE).tolist():
        if runs and runs[-1][-1] == number - 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    listed = ",".join("-".join(map(str, run)) for run in runs)
    sessions = ", ".join(dict.fromkeys(rows.session.tolist()))
    if rows.classes or len(np.setdiff1d(rows.repetition, NONE)) > 1:
        return f"repetitions {listed} of session {sessions}"
    first, last = rows["time"].min() - rows.length / rows.rate, rows["time"].max()
    captures = list(dict.fromkeys(rows["capture"].tolist()))
    where = captures[0] if len(captures) == 1 else f"{len(captures)} captures"
    return f"seconds {first:.1f} to {last:.1f} of {where}"
