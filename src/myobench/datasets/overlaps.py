"""Finding repetitions that share a run of samples, as overlapping windows of one signal do."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from myobench.datasets.ragged import blocks_of
from myobench.datasets.remarks import Remark

RUN = 16  # samples, a power of two
FEWEST_DIFFERENT = 8  # rows in a run; a quieter run can recur by chance
CHANNELS = 4  # enough to tell rows apart
SIEVE_BITS, CACHED_ROWS = 19, 2**15
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def shared_samples(shard: xr.Dataset, emg: Any) -> Iterator[Remark]:
    """Where two repetitions overlap, the first samples of one occur in the other.

    `emg` is the shard's samples. Whole copies and overlapping events have findings of their own.
    """
    starts, lengths, owners, prints = (
        shard[name].values for name in ("start", "length", "from_capture", "fingerprint")
    )
    names, subjects = shard["capture_name"].values[owners], shard["subject"].values
    rows = np.concatenate([_row_hashes(emg[b]) for b in blocks_of(0, len(emg), emg.shape[1])])
    long = np.flatnonzero(lengths >= RUN)
    firsts = rows[starts[long] + np.arange(RUN)[:, None]]
    varied = 1 + (np.diff(np.sort(firsts, axis=0), axis=0) != 0).sum(axis=0) >= FEWEST_DIFFERENT
    openings: dict[int, list[int]] = {}
    for at, run in zip(long[varied].tolist(), _run_hashes(firsts)[0, varied].tolist(), strict=True):
        openings.setdefault(run, []).append(at)
    if not openings:
        return
    found, runs = _occurrences(rows, np.array(list(openings), np.uint64))
    order, reported = np.argsort(starts, kind="stable"), set()
    holders = order[np.maximum(np.searchsorted(starts[order], found, "right") - 1, 0)]
    for position, run, holder in zip(found.tolist(), runs.tolist(), holders.tolist(), strict=True):
        room = starts[holder] + lengths[holder] - position
        for at in openings[run] if RUN <= room <= lengths[holder] else ():
            if at in reported or starts[at] == position or prints[at] == prints[holder]:
                continue
            count = min(room, lengths[at])
            if (rows[position:][:count] == rows[starts[at] :][:count]).all():
                reported.add(at)
                place = (
                    "another of its repetitions" if names[holder] == names[at] else names[holder]
                )
                cited = tuple(dict.fromkeys(subjects[[at, holder]].tolist()))
                detail = f"shares {count} samples with {place}"
                yield Remark("shared_samples", str(names[at]), detail, cited)


def _occurrences(
    rows: NDArray[np.uint64], wanted: NDArray[np.uint64]
) -> tuple[NDArray[np.intp], NDArray[np.uint64]]:
    """Where the runs with these hashes begin, and the hash of each."""
    # A table of their leading bits rules out nearly every run, far faster than a search does.
    shift, possible = np.uint64(64 - SIEVE_BITS), np.zeros(2**SIEVE_BITS, bool)
    possible[wanted >> shift] = True
    places, hashes = [], []
    for first in range(0, len(rows) - RUN + 1, CACHED_ROWS):
        runs = _run_hashes(rows[first : first + CACHED_ROWS + RUN - 1])
        own = np.flatnonzero(possible.take((runs >> shift).view(np.int64)))
        places.append(first + own)
        hashes.append(runs[own])
    found, runs = np.concatenate(places), np.concatenate(hashes)
    return found[kept := np.isin(runs, wanted)], runs[kept]


def _row_hashes(samples: Any) -> NDArray[np.uint64]:
    values = np.asarray(samples)
    hashes = np.zeros(len(values), np.uint64)
    for column in values.T[:: max(1, values.shape[1] // CHANNELS)]:
        hashes += np.add(column, 0, dtype=np.float32).view(np.uint32)
        hashes *= _MIXER
        hashes ^= hashes >> np.uint64(32)
    return hashes


def _run_hashes(rows: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """A hash of the RUN rows from each position on, built by doubling the run."""
    hashes, length = rows, 1
    while length < RUN:
        hashes = hashes[:-length] * (_MIXER + np.uint64(2 * length)) + hashes[length:]
        length *= 2
    return hashes
