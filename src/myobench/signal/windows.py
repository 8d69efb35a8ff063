"""Where windows lie, and the data frame that describes them.

Windows are whole. They never cross the end of the span that they are placed in, which is a
repetition or a capture. The frame has a row for each window, with these columns:

subject, session, and a column for each factor and each grouping of subjects
    Those of the window's capture.
movement
    The label of the window's last sample, or "" if it has none.
repetition
    `NONE` for a window that does not begin and end in one repetition.
capture, background
    The capture's name, and whether it is one in which nothing should move.
time
    The end of the window, in seconds from the beginning of its capture.
phase
    `steady` inside a repetition's cut, `unlabelled` without a movement, and else `transition`.
start
    The window's first sample, counted within its subject's signal.
offset, span
    The same sample counted within the span, and the length of the span.
recording, fingerprint
    The cut that holds the whole window, counted within the subject, or `NONE`; and a number that
    is equal for cuts with equal samples, or 0 for a constant cut.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from myobench.config.protocols import Windows
from myobench.datasets.capture import UNLABELLED
from myobench.datasets.ragged import annotation_table, capture_table, factors_of, groups_of

Indices = NDArray[np.int64]

NONE = -1
STEADY, TRANSITION = "steady", "transition"
# These columns locate a window in the signal. The others describe it to a reader.
BOOKKEEPING = ("background", "start", "offset", "span", "recording", "fingerprint")


def window_starts(samples: int, windows: Windows) -> Indices:
    """Offsets from the beginning of a span of that many samples."""
    last = samples - windows.length
    if last < windows.skip:
        return np.empty(0, np.int64)
    if windows.step is None:
        return np.array([(windows.skip + last) // 2])
    return np.arange(windows.skip, last + 1, windows.step)


def place_windows(starts: Indices, lengths: Indices, windows: Windows) -> tuple[Indices, Indices]:
    """For spans at `starts`: the span that each window lies in, and its first sample."""
    offsets = [window_starts(length, windows) for length in lengths.tolist()]
    owners = np.repeat(np.arange(len(offsets)), [len(each) for each in offsets])
    return owners, starts[owners] + np.concatenate([np.empty(0, np.int64), *offsets])


def clear_of(gaps: Indices, starts: Indices, length: int) -> NDArray[np.bool_]:
    """Which windows hold none of the sorted sample positions `gaps`."""
    return np.searchsorted(gaps, starts) == np.searchsorted(gaps, starts + length)


def window_frame(dataset: xr.Dataset, windows: Windows) -> pd.DataFrame:
    """Place windows in a data set, and describe each in a row.

    The index holds each window's first sample, counted within the data set's `emg`.
    """
    captures = capture_table(dataset)
    cuts = dataset["start"].values, dataset["length"].values
    movements = dataset["movement"].values
    # The last entry of each serves the windows whose recording is NONE.
    repetitions = np.append(dataset["repetition"].values, NONE)
    prints = np.array([int(text[:15] or "0", 16) for text in [*dataset["fingerprint"].values, ""]])
    in_subject = np.append(_sum_before(dataset["subject"].values, 1), NONE)

    if windows.through == "repetitions":
        spans = cuts
        span, starts = place_windows(*spans, windows)
        capture, recording, repetition = (
            dataset["from_capture"].values[span],
            span,
            repetitions[span],
        )
        movement = _levels(movements, span)
    else:
        spans = captures["start"].to_numpy(), captures["length"].to_numpy()
        span, starts = place_windows(*spans, windows)
        capture, lasts = span, starts + windows.length - 1
        first, last = _holder(*cuts, starts), _holder(*cuts, lasts)
        recording = np.where(first == last, last, NONE)
        repetition = np.where(repetitions[first] == repetitions[last], repetitions[last], NONE)
        labels = annotation_table(dataset)
        label = _holder(labels["start"].to_numpy(), labels["length"].to_numpy(), lasts)
        # A cut knows its movement even where the labels do not, as in a pause that was found.
        label = np.where(last == NONE, label, len(labels) + last)
        movement = _levels([*labels["movement"], *movements, ""], label)

    in_capture = starts - captures["start"].to_numpy()[capture]
    before = _sum_before(captures["subject"].to_numpy(), captures["length"].to_numpy())
    phase = np.where(movement.isin(["", UNLABELLED]), 2, recording == NONE)
    factors = [*factors_of(dataset), *groups_of(dataset)]
    columns = {
        "subject": _levels(captures["subject"], capture),
        "session": _levels(captures["session"], capture),
        "movement": movement,
        "repetition": repetition,
        "capture": _levels(captures["name"], capture),
        "time": (in_capture + windows.length) / dataset.attrs["sampling_rate"],
        "phase": _levels([STEADY, TRANSITION, UNLABELLED], phase),
        **{name: _levels(captures[name], capture) for name in factors},
        "background": captures["background"].to_numpy()[capture],
        "start": before[capture] + in_capture,
        "offset": starts - spans[0][span],
        "span": spans[1][span],
        "recording": in_subject[recording],
        "fingerprint": prints[recording],
    }
    return pd.DataFrame(columns, index=starts)


def _levels(names: Sequence[str] | NDArray[Any] | pd.Series, chosen: Indices) -> pd.Categorical:
    """`names[chosen]`, without a copy of the text for each window."""
    distinct, codes = np.unique(np.asarray(names, str), return_inverse=True)
    return pd.Categorical.from_codes(codes[chosen], pd.Index(distinct))


def _holder(starts: Indices, lengths: Indices, samples: Indices) -> Indices:
    """The span that holds each sample, or NONE. The spans do not overlap."""
    order = np.argsort(starts, kind="stable")
    latest = np.append(order, NONE)[np.searchsorted(starts[order], samples, side="right") - 1]
    return np.where(samples < np.append(starts + lengths, 0)[latest], latest, NONE)


def _sum_before(subjects: NDArray[Any], sizes: Indices | int) -> Indices:
    """For each entry, the total size of the earlier entries of its subject."""
    each = pd.Series(np.broadcast_to(sizes, len(subjects)))
    return (each.groupby(subjects).cumsum() - each).to_numpy()
