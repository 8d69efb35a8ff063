"""The pauses of a data set as a data set of their own, for the negative control.

A pause holds no movement. If a classifier can tell from a pause which movement it lies beside,
then something other than the muscles tells the recordings apart.
"""

import numpy as np
import pandas as pd
import xarray as xr

from myobench.datasets.capture import PAUSE
from myobench.datasets.ragged import annotation_table

# Labelled rest is not trimmed, so it holds the release of one movement and the onset of the next.
STEADY_PART = 0.4, 0.85


def pauses_as_movements(dataset: xr.Dataset, rest: str | None = None) -> xr.Dataset:
    """The same samples, with the pauses as the only recordings.

    Each pause takes the movement, repetition, session and factors of the contraction before it in
    its capture, and a lead-in takes those of the first. So the study's splits apply unchanged.
    The result has no recordings if there are no pauses. `rest` names the class of rest; its
    stretches count as pauses where they share a capture with a movement.
    """
    names = ["from_capture", "movement", "start", "length"]
    recordings = pd.DataFrame({name: dataset[name].values for name in names})
    recordings = recordings.rename(columns={"from_capture": "capture"})
    recordings["kind"] = dataset["cut"].values if "cut" in dataset.coords else ""
    pauses = _pauses(recordings, annotation_table(dataset), rest)
    resting = (recordings["kind"] == PAUSE) | recordings["movement"].isin(pauses["movement"])
    made = recordings[~resting].rename_axis("position").reset_index().sort_values("start")
    pauses = pauses[pauses["capture"].isin(made["capture"])].sort_values("start")
    beside = pd.merge_asof(
        pauses[["capture", "start", "length"]],
        made[["capture", "start", "position"]],
        on="start",
        by="capture",
    )
    first = beside["capture"].map(made.groupby("capture")["position"].first())
    chosen = dataset.isel(recording=beside["position"].fillna(first).to_numpy(int))
    return chosen.drop_dims("annotation", errors="ignore").assign_coords(
        start=("recording", beside["start"].to_numpy(np.int64)),
        length=("recording", beside["length"].to_numpy(np.int64)),
        fingerprint=("recording", np.full(len(beside), "")),
    )


def _pauses(recordings: pd.DataFrame, labels: pd.DataFrame, rest: str | None) -> pd.DataFrame:
    """Those that cutting found, else those that a public set marks, else the labelled rest."""
    found = recordings[recordings["kind"] == PAUSE]
    if len(found):
        return found
    marked = labels[labels["kind"] == PAUSE]
    if len(marked):
        return marked
    labelled = labels[labels["movement"] == rest]
    first, last = ((share * labelled["length"]).astype(np.int64) for share in STEADY_PART)
    return labelled.assign(start=labelled["start"] + first, length=last - first)[last > first]
