"""Reading the runs of a sweep over sets of channels."""

import pandas as pd

from myobench.errors import UnsupportedError
from myobench.experiments.common.table import Results, over_trials


def sweep_frame(results: Results, experiment: str = "channels") -> pd.DataFrame:
    """A row per subject, window and set, with its test scores and its `validation` score."""
    runs = results.runs[experiment]
    frame = results.frame(experiment).assign(members=[(*r.details["channels"],) for r in runs])
    frame = over_trials(frame, *runs[0].condition, "members")
    keys = ["subject", "window", "members"]
    inner = frame[frame["stage"] == "validation"].set_index(keys)[results.metric]
    frame = frame[frame["stage"] == "test"].drop(columns="stage")
    frame = frame.join(inner.rename("validation"), on=keys)
    return frame.assign(electrodes=frame["members"].map(len)).reset_index(drop=True)


def best_of(frame: pd.DataFrame, by: str) -> pd.DataFrame:
    """The rows of the set with the best cohort mean of `by`; a tie goes to the first."""
    scores = frame.groupby("channels", sort=False)[by].mean().round(9)
    return frame[frame["channels"] == scores.idxmax()]


def validated_sweep(results: Results, experiment: str = "channels") -> pd.DataFrame:
    frame = sweep_frame(results, experiment).dropna(subset="validation")
    if frame.empty:
        raise UnsupportedError(
            "choosing on training rows needs two training repetitions, or sliding windows"
        )
    return frame
