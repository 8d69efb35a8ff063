"""What users wait for, beside release 0.1 in an environment of its own."""

import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import ROOT, Result, Session, UnavailableError
from benchmarks.studies import Cost, new_study, run, users_study, write_captures
from myobench.parameters.loading import read_yaml

BESIDE = "release 0.1"
NEWER_EXPERIMENTS = {"scaling"}
FEATURES = """
import sys, time
import numpy as np
from myobench.features.extraction import extract
signal = np.random.default_rng(0).normal(size=(60_000, 8)).astype(np.float32)
names = ["LOGBAND", "LOGCOV", "MODULATION", "LOGLEVEL", "ASYM", "REFLECT", "ZC", "SSC"]
seconds = []
for _ in range(10):
    began = time.process_time()
    values = extract(signal, np.arange(0, len(signal) - 249, 50), 250, 1000, names).values
    seconds.append(time.process_time() - began)
np.savez(sys.argv[1], seconds=min(seconds), values=values)
"""


def _pythons() -> dict[str, str]:
    if not (released := os.environ.get("MYOBENCH_RELEASE_PYTHON")):
        raise UnavailableError("it needs release 0.1. Run `nox -s bench`, which installs it")
    return {"ours": sys.executable, "release": released}


def _command(python: str) -> str:
    return str(Path(python).with_name("myobench"))


def _same_figures(ours: Path, theirs: Path) -> bool:
    paths = [
        p.relative_to(theirs)
        for name in ("leaderboard", "channels")
        for p in theirs.glob(f"results/*/tables/{name}.csv")
    ]
    return bool(paths) and all(
        pd.read_csv(ours / path)["accuracy"].equals(pd.read_csv(theirs / path)["accuracy"])
        for path in paths
    )


def default_run(session: Session) -> Iterator[Result]:
    given = read_yaml(ROOT / "params.yaml")
    datasets = {
        name: each
        | {
            "experiments": [e for e in each["experiments"] if e not in NEWER_EXPERIMENTS],
            "full": [],
        }
        for name, each in given["datasets"].items()
        if "experiments" in each
    }
    protocols = {name: p for name, p in given["protocols"].items() if p["dataset"] in datasets}
    validation = {"recipes": ["thesis", "thesis_no_pca", "thesis_scaled"]}
    params = {
        "datasets": datasets,
        "protocols": protocols,
        "experiments": {"validation": validation},
    }
    folders = {name: session.scratch / f"default_{name}" for name in _pythons()}
    costs: dict[str, list[Cost]] = {name: [] for name in folders}
    for name, python in [*_pythons().items()] * 2:
        shutil.rmtree(folders[name], ignore_errors=True)
        costs[name].append(run(new_study(folders[name], params), [_command(python), "run", "-j8"]))
    ours, peer = (min(own, key=lambda cost: cost.cpu) for own in costs.values())
    agree = _same_figures(*folders.values())
    for folder in folders.values():
        shutil.rmtree(folder)
    note = f"{ours.wall:.0f} against {peer.wall:.0f} s elapsed"
    yield Result(
        "A cold default run", BESIDE, ours.cpu, peer.cpu, "at least", 1.4, 2.5, agree, note=note
    )


def study(session: Session) -> Iterator[Result]:
    captures = write_captures(session.scratch / "captures", 8, 1000, movements=6, seconds=3)
    folders = {name: session.scratch / f"study_{name}" for name in _pythons()}
    seconds = dict.fromkeys(folders, np.inf)
    for name, python in [*_pythons().items()] * 3:  # one slow spell can last a whole study
        shutil.rmtree(folders[name], ignore_errors=True)
        cost = users_study(folders[name], captures, 1000, _command(python))
        seconds[name] = min(seconds[name], cost.wall)
    agree = _same_figures(*folders.values())
    work = "A simulated user's study (3 subjects, 8 channels), init to report"
    yield Result(work, BESIDE, seconds["ours"], seconds["release"], "at least", 1.5, 3, agree, "s")


def recommended(session: Session) -> Iterator[Result]:
    seconds, values = dict.fromkeys(_pythons(), np.inf), {}
    for name, python in [*_pythons().items()] * 3:
        run(session.scratch, [python, "-c", FEATURES, "features.npz"])
        with np.load(session.scratch / "features.npz") as stored:
            seconds[name], values[name] = (
                min(seconds[name], float(stored["seconds"])),
                stored["values"],
            )
    agree = np.allclose(values["ours"], values["release"], rtol=1e-7, atol=1e-9)
    work = "The features of recommended, 8 channels, default step"
    yield Result(work, BESIDE, seconds["ours"], seconds["release"], "at least", 2, 5, agree)
