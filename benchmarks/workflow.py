"""What Snakemake and a process for each job cost: a cold run, and one with nothing to do."""

import shutil
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from benchmarks.measuring import ROOT, Result, Session
from benchmarks.studies import SNAKEMAKE, WORKFLOW, Cost, new_study, run, simulated, tables
from myobench.parameters.loading import read_yaml

NO_OP_RUNS = 5


def _study(session: Session, name: str) -> Path:
    params = read_yaml(ROOT / "params.yaml") if session.whole else simulated()
    return new_study(session.scratch / name, params)


def _scope(session: Session) -> str:
    return "the default run" if session.whole else "simulated cohort"


@cache
def _finished(session: Session) -> tuple[Path, Cost]:
    folder = _study(session, "cold")
    return folder, run(folder, WORKFLOW)


def cold(session: Session) -> Iterator[Result]:
    folder, ours = _finished(session)
    alone = _study(session, "one_process")
    jobs = alone / "jobs.txt"
    jobs.write_text(run(alone, [*WORKFLOW, "--dry-run", "--printshellcmds"]).output, "utf-8")
    peer = run(alone, [sys.executable, "-P", str(ROOT / "benchmarks/one_process.py"), str(jobs)])
    agree = bool(tables(folder)) and tables(folder) == tables(alone)
    shutil.rmtree(alone)
    work, beside = f"A cold snakemake -j8 ({_scope(session)})", "the same calls in one process"
    yield Result(f"{work}, elapsed", beside, ours.wall, peer.wall, "at most", 2, 1.2, agree, "s")
    yield Result(f"{work}, CPU", beside, ours.cpu, peer.cpu, "at most", 2, 1.2, agree)


def no_op(session: Session) -> Iterator[Result]:
    folder, _ = _finished(session)
    empty = session.scratch / "empty"
    empty.mkdir()
    (empty / "Snakefile").write_text("rule all:\n    input: []\n", encoding="utf-8")
    pairs = [(run(folder, WORKFLOW), run(empty, SNAKEMAKE)) for _ in range(NO_OP_RUNS)]
    ours, peer = (min(cost.cpu for cost in side) for side in zip(*pairs, strict=True))
    idle = all("Nothing to be done" in cost.output for cost, _ in pairs)
    work = f"A run with nothing to do ({_scope(session)})"
    yield Result(work, "an empty Snakefile", ours, peer, "at most", None, None, idle)
