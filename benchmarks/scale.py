"""Whole runs on ten times the data, and on one very long, wide capture. All are simulated."""

import shutil
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import myobench
from benchmarks.measuring import Result, Session, alternating, in_turns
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
from myobench.readers.assembly import numbered

MOST_GIGABYTES = 2
RATE, CHANNELS, SECONDS = 2000, 64, 3600
HOLD_SECONDS, MOVEMENTS = 5, 6


def _leaderboard(folder: Path, dataset: str) -> pd.DataFrame:
    return pd.read_csv(folder / "results" / dataset / "tables" / "leaderboard.csv")


def _memory(work: str, costs: list[Cost], agree: bool, aim: float | None = None) -> Result:
    cost = max(costs, key=lambda cost: cost.gigabytes)
    work, note = f"{work}: a job's peak memory", f"{cost.wall:.0f} s elapsed"
    return Result(
        work, "2 GB", cost.gigabytes, MOST_GIGABYTES, "at most", 1, aim, agree, "GB", note
    )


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


def _beside_usual(session: Session, **size: Any) -> tuple[list[list[Cost]], list[pd.DataFrame]]:
    """The costs and the scores of a cohort of this size, then those of the usual one."""
    sides = alternating(session, partial(_cohort, session, **size), partial(_cohort, session))
    return [[cost for cost, _ in side] for side in sides], [side[-1][1] for side in sides]


def _growth(work: str, costs: list[list[Cost]], agree: bool) -> Iterator[Result]:
    cpu = ([cost.cpu for cost in side] for side in costs)
    yield Result(f"{work}: time", "the usual size", *cpu, "at most", 12, None, agree)
    yield _memory(work, costs[0], agree)


def subjects(session: Session) -> Iterator[Result]:
    costs, (many, few) = _beside_usual(session, subjects=10 * Simulation().subjects)
    # A simulated subject is drawn from its name, so the usual ones recur with the same scores.
    recurring = few.merge(many, on=["protocol", "recipe", "subject", "accuracy"])
    agree = len(many) == 10 * len(few) and len(recurring) == len(few)
    yield from _growth("80 simulated subjects", costs, agree)


def length(session: Session) -> Iterator[Result]:
    costs, (long, short) = _beside_usual(session, seconds=10 * Simulation().seconds)
    agree = len(long) == len(short) and long["accuracy"].mean() > short["accuracy"].mean() - 10
    yield from _growth("Simulated recordings ten times as long", costs, bool(agree))


def new_users(session: Session) -> Iterator[Result]:
    """Each subject is tested on a model of all the others. All share each movement's levels."""
    random = np.random.default_rng(0)
    levels = random.lognormal(0, 0.5, (MOVEMENTS, 8))

    def scores(count: int) -> Callable[[], pd.DataFrame]:
        cells = list(product(range(count), range(MOVEMENTS), range(4)))
        signals = [levels[cell[1]] * random.normal(size=(2000, 8)) for cell in cells]
        subject, movement, _ = (list(map(str, field)) for field in zip(*cells, strict=True))
        data = myobench.from_arrays(signals, 1000, movement, subject=subject, segment=False)
        return lambda: myobench.evaluate(data, "hudgins_lda", splits={"subjects": "others"}).table

    (ours, many), (peer, few) = in_turns(session, scores(150), scores(15))
    agree = len(many) == 10 * len(few) == 150 and bool(many["accuracy"].min() > 99)
    work = "Testing each of 150 simulated subjects on the others, hudgins_lda"
    yield Result(work, "the same with 15", ours, peer, "at most", 12, 10, agree)


def hour(session: Session) -> Iterator[Result]:
    """The leaderboard scores repetitions; `use` and `regression` go through the whole capture."""
    _write_hour(captures := session.scratch / "hour_captures")
    labelled = {"folder": str(captures), "pattern": "{subject}.npy", "events": "{stem}_events.csv"}
    with_target = {"folder": str(captures), "pattern": "{subject}.npy"}
    continuous = {"captures": with_target, "target": [f"ch{CHANNELS + 1}"]}
    emg = {"read": {"channels": numbered(CHANNELS)}}
    for experiment, source, recipes, score, least in (
        ("leaderboard", {"captures": labelled | emg}, ["hudgins_lda"], "accuracy", 99),
        ("use", {"captures": labelled | emg}, ["guarded"], "balanced_accuracy", 80),
        ("regression", continuous, ["recommended_regression"], "r2", 0.8),
    ):
        params = {
            "format_version": 1,
            "experiments": {experiment: {"recipes": recipes}},
            "datasets": {"hour": source | {"rate": RATE, "experiments": [experiment]}},
        }
        folder = new_study(session.scratch / "hour", params)
        cost = run(folder, WORKFLOW)
        scores = pd.read_csv(folder / f"results/hour/tables/{experiment}.csv")[score]
        shutil.rmtree(folder)
        work = f"One simulated hour of 64 channels at 2 kHz, {experiment} with {recipes[0]}"
        yield _memory(work, [cost], bool(scores.min() > least), aim=0.5)
    shutil.rmtree(captures)


def _write_hour(folder: Path) -> None:
    """16-bit noise in which each movement doubles its own channels, so it cannot be mistaken.

    A last column, which counts the movements, serves as a continuous target.
    """
    folder.mkdir()
    random, samples = np.random.default_rng(0), HOLD_SECONDS * RATE
    header = {"descr": "<i2", "fortran_order": False, "shape": (SECONDS * RATE, CHANNELS + 1)}
    events = ["label,onset,duration"]
    with (folder / "S1.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(file, header)
        for hold in range(SECONDS // HOLD_SECONDS):
            counts = random.integers(-1000, 1000, (samples, CHANNELS + 1), np.int16)
            counts[:, hold % MOVEMENTS :: MOVEMENTS] *= 2
            counts[:, CHANNELS] = hold % MOVEMENTS
            file.write(counts.astype("<i2").tobytes())
            events.append(f"movement{hold % MOVEMENTS},{hold * HOLD_SECONDS},{HOLD_SECONDS}")
    (folder / "S1_events.csv").write_text("\n".join(events) + "\n", encoding="utf-8")


def channels(session: Session) -> Iterator[Result]:
    def study(count: int) -> Callable[[], Cost]:
        captures = write_captures(session.scratch / f"wide{count}", count, RATE, 10, seconds=5)
        return partial(users_study, session.scratch / f"study{count}", captures, RATE)

    costs = alternating(session, study(CHANNELS), study(8))
    wide, narrow = (
        _leaderboard(session.scratch / f"study{count}", "captures")["accuracy"].mean()
        for count in (CHANNELS, 8)
    )
    work, agree = "A simulated default study of 64 channels at 2 kHz", bool(wide >= narrow > 50)
    cpu = ([cost.cpu for cost in side] for side in costs)
    yield Result(f"{work}: time", "the same with 8 channels", *cpu, "at most", 16, 8, agree)
    yield _memory(work, costs[0], agree)
