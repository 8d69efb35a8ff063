"""Repetitions whose signal is that of another movement, as a misnamed file's is."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from myobench.datasets.capture import BLOCK, PAUSE
from myobench.datasets.ragged import factors_of
from myobench.datasets.remarks import Remark

KIND = "mislabelled_repetition"
WINDOW_SECONDS, MOST_WINDOWS, MOST_CHANNELS = 0.25, 12, 32
FOLDS, FEWEST_REPETITIONS = 3, 3
SHRINKAGE = 0.25
CACHED_VALUES = 2**16
# The share of its windows that must go to one other movement, and the share of both movements'
# other repetitions that must be recognised. Movements that are often confused prove nothing.
ASSIGNED, RECOGNISED = 0.75, 0.9

Values = NDArray[np.float64]
Indices = NDArray[np.intp]


def mislabelled(shard: xr.Dataset) -> Iterator[Remark]:
    """A remark for each repetition that every fold assigns to the same other movement.

    A small discriminant is cross-validated within each session and level of the factors, so that
    moved electrodes are not taken for a wrong label.
    """
    keys = ["subject", "session", *factors_of(shard)]
    names = [*keys, "movement", "repetition", "cut", "from_capture", "start", "length"]
    index = pd.DataFrame({name: shard[name].values for name in names})
    size = max(4, round(WINDOW_SECONDS * shard.attrs["sampling_rate"]))
    index = index[~index["cut"].isin([BLOCK, PAUSE]) & (index["length"] >= size)]
    files, emg = shard["capture_name"].values, shard["emg"].variable
    alike = index.groupby([*keys, "movement"], sort=False)
    index = index.assign(fold=alike.cumcount() % FOLDS)
    index = index[alike["movement"].transform("size") >= FEWEST_REPETITIONS]
    for _, sitting in index.groupby(keys, sort=False):
        labels, movements = pd.factorize(sitting["movement"].to_numpy())
        if len(movements) < 2:
            continue
        starts, lengths, folds = (sitting[name].to_numpy() for name in ("start", "length", "fold"))
        for position, other in _strays(*_levels(emg, starts, lengths, size), labels, folds):
            own = sitting.iloc[position]
            detail = f"repetition {own['repetition']} of {own['movement']} is classified as "
            yield Remark(KIND, str(files[own["from_capture"]]), detail + movements[other])


def _levels(
    emg: xr.Variable, starts: Indices, lengths: Indices, size: int
) -> tuple[Values, Indices]:
    """(window, column) log spreads of the channels and their differences, and windows' owners."""
    first, last = starts.min(), (starts + lengths).max()
    emg = emg[first:last, :: -(-emg.shape[1] // MOST_CHANNELS)]
    samples = emg.values if emg.size <= 2**25 else emg  # each read has a fixed cost
    most, levels = max(1, CACHED_VALUES // (MOST_WINDOWS * size * emg.shape[1])), []
    counts: list[int] = []
    spans = list(zip((starts - first).tolist(), (lengths // size).tolist(), strict=True))
    for at in range(0, len(spans), most):
        parts = []
        for start, count in spans[at : at + most]:
            own = np.asarray(samples[start : start + count * size]).reshape(count, size, -1)
            parts.append(own[:: -(-count // MOST_WINDOWS)])
        counts += map(len, parts)
        windows = np.ascontiguousarray(np.concatenate(parts).swapaxes(1, 2), float)
        levels.append(np.hstack([_spreads(windows), _spreads(np.diff(windows))]))
    return np.log(np.fmax(np.vstack(levels), 1e-12)), np.repeat(np.arange(len(spans)), counts)


def _spreads(windows: Values) -> Values:
    """As `std` along the last axis, which is slow where that axis is short."""
    size = windows.shape[-1]
    centred = windows - (windows @ np.ones(size) / size)[..., None]
    return np.sqrt(np.vecdot(centred, centred) / size)


def _strays(
    values: Values, owners: Indices, labels: Indices, folds: Indices
) -> Iterator[tuple[int, int]]:
    """Each stray recording's position, and the movement that it is taken for.

    `values` and `owners` describe windows; `labels` and `folds`, recordings.
    """
    truth, folds = labels[owners], folds[owners]

    def crossed(used: NDArray[np.bool_], suspect: NDArray[np.bool_]) -> tuple[Values, Values]:
        """The decisions on held-out windows, and each fold's decisions on the suspect's."""
        held, verdicts = np.empty(len(values)), []
        for fold in range(FOLDS):
            train = used & (folds != fold)
            decided = _discriminant(values[train], truth[train], values)
            held[folds == fold] = decided[folds == fold]
            verdicts.append(decided[suspect])
        return held, np.array(verdicts)

    def errors(held: Values) -> Values:
        return np.bincount(owners, held != truth) / np.bincount(owners)

    everything = np.ones(len(values), bool)
    wrong = errors(crossed(everything, ~everything)[0])
    for position in np.flatnonzero(wrong > 0.5).tolist():
        suspect = owners == position
        _, verdicts = crossed(~suspect, suspect)
        other = int(np.bincount(verdicts.ravel()).argmax())
        if other == labels[position] or (verdicts == other).mean(axis=1).min() < ASSIGNED:
            continue
        spared = np.arange(len(labels)) == position
        partner = np.where(labels == other, wrong, 0)  # of two swapped files, both are wrong
        spared[partner.argmax()] |= partner.max() >= ASSIGNED
        recognised = errors(crossed(~spared[owners], suspect)[0]) < 0.5
        rivals = ((labels == label) & ~spared for label in (labels[position], other))
        if all(recognised[own].mean() >= RECOGNISED for own in rivals):
            yield position, other


def _discriminant(train: Values, labels: Indices, test: Values) -> Indices:
    classes = np.flatnonzero(np.bincount(labels))
    members = labels == classes[:, None]
    means = members @ train / members.sum(axis=1)[:, None]
    residuals = train - means[np.searchsorted(classes, labels)]
    covariance = residuals.T @ residuals / len(train)
    covariance = (1 - SHRINKAGE) * covariance + np.diag(SHRINKAGE * np.diag(covariance) + 1e-6)
    weights = np.linalg.solve(covariance, means.T)
    return classes[(test @ weights - np.sum(means.T * weights, axis=0) / 2).argmax(axis=1)]
