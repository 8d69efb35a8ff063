"""The advised design again: on the pauses alone, and without the mains lines."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray
from scipy.linalg import orth

from myobench.config.arms import Arm
from myobench.config.filters import FilterChain
from myobench.datasets.pauses import pauses_as_movements
from myobench.datasets.ragged import capture_spans
from myobench.errors import UnsupportedError
from myobench.evaluation.compare import score
from myobench.evaluation.folds import Folds
from myobench.evaluation.runs import Outcome, Run
from myobench.evaluation.task import RECORDED, Task, by_subject
from myobench.evaluation.window_table import WindowTable, window_table
from myobench.experiments.headline import advised_arms
from myobench.experiments.negative_controls import MAINS_NOTCH, PAUSES, SINGLE_RECORDING
from myobench.signal.filtering import stream_filtered
from myobench.storage import MOST_HELD_VALUES, Streamed

FEWEST_PAUSE_WINDOWS = 8  # in all test parts; fewer could all be right by luck
MAINS_HZ = (50, 60)  # both, so that a wrong `mains` hides nothing
BLOCK_SECONDS, SHORTEST_BLOCK_SECONDS, NOTCH_WIDTH_HZ = 1, 0.1, 3


def negative_controls(
    task: Task,
    arms: list[Arm],
    headline: Mapping[str, Any],
    rest: str | None,
    mains: float | None,
    chains: Mapping[str, Any],
) -> Iterator[Outcome]:
    """`mains` is None for an envelope, which has no mains lines."""
    designs = list(advised_arms(task, arms, headline))
    if not designs:
        return
    first = designs[0][0]

    @lru_cache(maxsize=1)
    def notched(subject: str, filters: str) -> xr.Dataset:
        recorded = without_mains(task.signal(subject, RECORDED), {*MAINS_HZ, mains or 50})
        return stream_filtered(recorded, FilterChain(**chains[filters]), mains or 50).held()

    def pauses(subject: str, filters: str) -> xr.Dataset:
        return pauses_as_movements(task.signal(subject, filters), rest)

    def repeated(kind: str, signal: Callable[[str, str], xr.Dataset], subject: str) -> list[Run]:
        def load(arm: Arm, channels: list[int], name: str) -> WindowTable:
            chosen = signal(name, arm.recipe.filters).isel(channel=channels)
            if not chosen.sizes["recording"]:
                raise UnsupportedError("the recordings hold no pauses")
            return window_table(chosen, arm.windows, arm.recipe, name)

        runs = []
        for arm, channels in designs:
            windows = arm.windows.model_copy(update={"skip": 0} if kind == PAUSES else {})
            arm = arm.model_copy(update={"condition": {"control": kind}, "windows": windows})
            folds = Folds(task, arm, partial(load, arm, channels)).of(subject)
            runs += [score(task, arm, fold) for fold in folds]
        return runs

    def on_pauses(subject: str) -> list[Run]:
        own = task.subjects[0] if first.splits.subjects == "pooled" else subject
        signal = task.signal(own, first.recipe.filters)
        try:
            return _telling(
                repeated(PAUSES, pauses, subject), {*signal["movement"].values} - {rest}
            )
        except UnsupportedError as error:
            kind = SINGLE_RECORDING if _single_recordings(signal, rest, first) else None
            raise UnsupportedError("there are too few pauses to test", kind=kind) from error

    subjects, sample = Folds(task, first).subjects, task.signal(task.subjects[0], RECORDED)
    controls = {PAUSES: on_pauses} if "target" not in sample else {}
    if mains and min(MAINS_HZ) < sample.attrs["sampling_rate"] / 2:
        controls[MAINS_NOTCH] = partial(repeated, MAINS_NOTCH, notched)
    for kind, work in controls.items():
        yield from by_subject(
            subjects, first.model_copy(update={"condition": {"control": kind}}), work
        )


def _telling(runs: list[Run], movements: set[str]) -> list[Run]:
    """Pauses beside a few of the movements say little about a score on all of them."""
    tested = {run.classes[code] for run in runs for code in np.unique(run.truth)}
    windows = sum(len(run.truth) for run in runs)
    if len(tested) < max(2, len(movements) / 2) or windows < FEWEST_PAUSE_WINDOWS:
        raise UnsupportedError("too few pauses")
    return runs


def _single_recordings(signal: xr.Dataset, rest: str | None, arm: Arm) -> bool:
    """Whether each movement was made in one go, so that its repetitions share every accident."""
    if arm.splits.subjects == "others":
        return False
    names = ("movement", "from_capture", "start", "length")
    index = pd.DataFrame({name: signal[name].values for name in names}).sort_values("start")
    movements = index["movement"][index["movement"] != rest].nunique()
    if movements > 1:  # then a pause that could not be tested does not part two repetitions
        index = index[index["movement"] != rest]
    keys = index[["movement", "from_capture"]]
    begun = keys[(keys != keys.shift()).any(axis=1)]["movement"]
    return bool(begun[begun != rest].is_unique)


def without_mains(recorded: xr.Dataset, mains: Collection[float]) -> xr.Dataset:
    """The signal, less the sinusoids at these frequencies and their harmonics that fit it best.

    They are fitted to each second of each recording. A causal notch would let the hum through
    while it settles, and that is enough to tell short recordings apart.
    """
    rate, emg = recorded.attrs["sampling_rate"], recorded["emg"].variable
    samples = emg.values if emg.size <= MOST_HELD_VALUES else emg  # each read has a fixed cost
    lines = tuple(sorted({hz for each in mains for hz in np.arange(each, rate / 2, each)}))
    starts = recorded["start"].values
    marks = np.unique([starts, starts + recorded["length"].values])

    def pieces() -> Iterator[tuple[int, np.ndarray]]:
        for first, end in capture_spans(recorded):
            inside = marks[slice(*np.searchsorted(marks, [first, end]))].tolist()
            for start, stop in _blocks([first, *inside, end], rate):
                block = np.asarray(samples[start:stop]).astype(np.float32)
                known = np.isfinite(block)
                total = np.where(known, block, 0).sum(axis=0, dtype=float)
                centred = np.where(known, block - total / np.fmax(known.sum(axis=0), 1), 0)
                basis = _hum_basis(stop - start, rate, lines)
                block -= basis @ (basis.T @ centred)
                yield start, block

    sizes = {"sample": len(emg), "channel": emg.shape[1]}
    rest = recorded.drop_vars("emg")
    return Streamed(rest, "emg", sizes, np.dtype(np.float32), pieces(), emg.attrs).held()


def _blocks(marks: Sequence[int], rate: float) -> Iterator[tuple[int, int]]:
    shortest, kept = SHORTEST_BLOCK_SECONDS * rate, [marks[0]]
    for mark in marks[1:-1]:
        if min(mark - kept[-1], marks[-1] - mark) >= shortest:
            kept.append(mark)
    size = round(BLOCK_SECONDS * rate)
    for start, stop in pairwise([*kept, marks[-1]]):
        if stop > start:  # whole blocks share one basis; the last takes what is left over
            yield from pairwise([*range(start, max(stop - size // 2, start + 1), size), stop])


@lru_cache(maxsize=64)
def _hum_basis(samples: int, rate: float, lines: tuple[float, ...]) -> NDArray[np.float64]:
    """Orthonormal. Each line may swell, fade and drift a little within the block."""
    phases = 2 * np.pi * np.outer(np.arange(samples) / rate, lines)
    waves, ramp = np.hstack([np.cos(phases), np.sin(phases)]), np.linspace(-1, 1, samples)[:, None]
    orders = max(1, round(NOTCH_WIDTH_HZ * samples / rate))
    return np.asarray(orth(np.hstack([waves * ramp**order for order in range(orders)])))
