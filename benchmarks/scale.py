"""Whole runs on ten times the data, and on one very long, wide capture. All are simulated."""

import shutil
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measuring import Result, Session
from benchmarks.studies import (
    WORKFLOW,
    Cost,
    new_study,
    run,
    simulated,
    users_study,
    write_captures,
)
from myobench.config.datasets import Simulation

MOST_GIGABYTES = 2
RATE, CHANNELS, SECONDS = 2000, 64, 3600
HOLD_SECONDS, MOVEMENTS = 5, 6


def _leaderboard(folder: Path, dataset: str) -> pd.DataFrame:
    return pd.read_csv(folder / "results" / dataset / "tables" / "leaderboard.csv")


def _memory(work: str, cost: Cost, agree: bool) -> Result:
    work, note = f"{work}: a job's peak memory", f"{cost.wall:.0f} s elapsed"
    return Result(
        work, "2 GB", cost.gigabytes, MOST_GIGABYTES, "at most", 1, None, agree, "GB", note
    )


@cache
def _cohort(session: Session, **size: Any) -> tuple[Cost, pd.DataFrame]:
    params = simulated(simulate=Simulation(**size).model_dump())
    if not session.whole:
        params["datasets"]["simulated"] |= {"experiments": ["channels", "leaderboard"], "full": []}
        params["recipes"] = {"hudgins_thesis": {"based_on": "hudgins_lda", "filters": "thesis"}}
        params["experiments"] = {"leaderboard": {"recipes": ["hudgins_thesis", "thesis_scaled"]}}
    folder = new_study(session.scratch / "scale", params)
    cost, scores = run(folder, WORKFLOW), _leaderboard(folder, "simulated")
    shutil.rmtree(folder)
    return cost, scores


def _growth(work: str, cost: Cost, usual: Cost, agree: bool) -> Iterator[Result]:
    yield Result(f"{work}: time", "the usual size", cost.cpu, usual.cpu, "at most", 12, None, agree)
    yield _memory(work, cost, agree)


def subjects(session: Session) -> Iterator[Result]:
    usual, few = _cohort(session)
    cost, many = _cohort(session, subjects=10 * Simulation().subjects)
    # A simulated subject is drawn from its name, so the usual ones recur with the same scores.
    recurring = few.merge(many, on=["protocol", "recipe", "subject", "accuracy"])
    agree = len(many) == 10 * len(few) and len(recurring) == len(few)
    yield from _growth("80 simulated subjects", cost, usual, agree)


def length(session: Session) -> Iterator[Result]:
    usual, short = _cohort(session)
    cost, long = _cohort(session, seconds=10 * Simulation().seconds)
    agree = len(long) == len(short) and long["accuracy"].mean() > short["accuracy"].mean() - 10
    yield from _growth("Simulated recordings ten times as long", cost, usual, bool(agree))


def hour(session: Session) -> Iterator[Result]:
    captures = {"folder": "captures", "pattern": "{subject}.npy", "events": "{stem}_events.csv"}
    params = {
        "format_version": 1,
        "experiments": {"leaderboard": {"recipes": ["hudgins_lda"]}},
        "datasets": {"hour": {"captures": captures, "rate": RATE, "experiments": ["leaderboard"]}},
    }
    folder = new_study(session.scratch / "hour", params)
    _write_hour(folder / "captures")
    cost = run(folder, WORKFLOW)
    agree = _leaderboard(folder, "hour")["accuracy"].min() > 99
    shutil.rmtree(folder)
    yield _memory("One simulated hour of 64 channels at 2 kHz", cost, bool(agree))


def _write_hour(folder: Path) -> None:
    """16-bit noise in which each movement doubles its own channels, so it cannot be mistaken."""
    folder.mkdir()
    random, samples = np.random.default_rng(0), HOLD_SECONDS * RATE
    header = {"descr": "<i2", "fortran_order": False, "shape": (SECONDS * RATE, CHANNELS)}
    events = ["label,onset,duration"]
    with (folder / "S1.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(file, header)
        for hold in range(SECONDS // HOLD_SECONDS):
            counts = random.integers(-1000, 1000, (samples, CHANNELS), np.int16)
            counts[:, hold % MOVEMENTS :: MOVEMENTS] *= 2
            file.write(counts.astype("<i2").tobytes())
            events.append(f"movement{hold % MOVEMENTS},{hold * HOLD_SECONDS},{HOLD_SECONDS}")
    (folder / "S1_events.csv").write_text("\n".join(events) + "\n", encoding="utf-8")


def channels(session: Session) -> Iterator[Result]:
    costs, scores = [], []
    for count in (CHANNELS, 8):
        captures = write_captures(session.scratch / "wide", count, RATE, movements=10, seconds=5)
        costs.append(users_study(session.scratch / "wide_study", captures, RATE))
        scores.append(_leaderboard(session.scratch / "wide_study", "captures")["accuracy"].mean())
        shutil.rmtree(session.scratch / "wide_study")
    work, agree = (
        "A simulated default study of 64 channels at 2 kHz",
        bool(scores[0] >= scores[1] > 50),
    )
    beside = "the same with 8 channels"
    yield Result(f"{work}: time", beside, costs[0].cpu, costs[1].cpu, "at most", 16, 8, agree)
    yield _memory(work, costs[0], agree)
