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
# The share of its windows that must go to one other movement, and the share of both movements'
# other repetitions that must be recognised. Movements that are often confused prove nothing.
ASSIGNED, RECOGNISED = 0.75, 0.9

Values = NDArray[np.float64]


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
    for _, sitting in index.groupby(keys, sort=False):
        counts = sitting.groupby("movement")["movement"].transform("size")
        sitting = sitting[counts >= FEWEST_REPETITIONS]
        if sitting["movement"].nunique() < 2:
            continue
        windows = _levels_of_recordings(emg, sitting, size)
        labels, movements = pd.factorize(sitting["movement"])
        for position, other in _strays(windows, labels):
            own = sitting.iloc[position]
            detail = f"repetition {own['repetition']} of {own['movement']} is classified as "
            yield Remark(KIND, str(files[own["from_capture"]]), detail + movements[other])


def _levels_of_recordings(emg: xr.Variable, index: pd.DataFrame, size: int) -> list[Values]:
    first, last = index["start"].min(), (index["start"] + index["length"]).max()
    emg = emg[first:last, :: -(-emg.shape[1] // MOST_CHANNELS)]
    samples = emg.values if emg.size <= 2**25 else emg  # each read has a fixed cost
    return [
        _levels(np.asarray(samples[start : start + length // size * size], float), size)
        for start, length in zip(index["start"] - first, index["length"], strict=True)
    ]


def _levels(samples: Values, size: int) -> Values:
    """(window, column): the log spread of each channel and of its differences."""
    windows = samples.reshape(-1, size, samples.shape[1])
    windows = np.ascontiguousarray(windows[:: -(-len(windows) // MOST_WINDOWS)].swapaxes(1, 2))
    spreads = np.hstack([windows.std(axis=2), np.diff(windows).std(axis=2)])
    return np.log(np.fmax(spreads, 1e-12))


def _strays(windows: list[Values], labels: NDArray[np.intp]) -> Iterator[tuple[int, int]]:
    """Each stray recording's position, and the movement that it is taken for."""
    values = np.vstack(windows)
    owners = np.repeat(np.arange(len(windows)), [len(each) for each in windows])
    truth = labels[owners]
    folds = (pd.Series(labels).groupby(labels).cumcount().to_numpy() % FOLDS)[owners]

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


def _discriminant(train: Values, labels: NDArray[np.intp], test: Values) -> NDArray[np.intp]:
    classes, codes = np.unique(labels, return_inverse=True)
    means = np.array([train[codes == code].mean(axis=0) for code in range(len(classes))])
    residuals = train - means[codes]
    covariance = residuals.T @ residuals / len(train)
    covariance = (1 - SHRINKAGE) * covariance + np.diag(SHRINKAGE * np.diag(covariance) + 1e-6)
    weights = np.linalg.solve(covariance, means.T)
    return classes[(test @ weights - np.sum(means.T * weights, axis=0) / 2).argmax(axis=1)]
