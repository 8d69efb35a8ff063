"""What Snakemake and a process for each job cost: a cold run, and one with nothing to do."""

import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import ROOT, Result, Session, alternating
from benchmarks.studies import SNAKEMAKE, WORKFLOW, Cost, new_study, run, simulated, tables
from myobench.parameters.loading import read_yaml


def _study(session: Session, name: str) -> Path:
    params = read_yaml(ROOT / "params.yaml") if session.whole else simulated()
    return new_study(session.scratch / name, params)


def _scope(session: Session) -> str:
    return "the default run" if session.whole else "simulated cohort"


def _in_one_process(session: Session) -> Cost:
    alone = _study(session, "one_process")
    jobs = alone / "jobs.txt"
    jobs.write_text(run(alone, [*WORKFLOW, "--dry-run", "--printshellcmds"]).output, "utf-8")
    return run(alone, [sys.executable, "-P", str(ROOT / "benchmarks/one_process.py"), str(jobs)])


def cold(session: Session) -> Iterator[Result]:
    sides = alternating(
        session, lambda: run(_study(session, "cold"), WORKFLOW), lambda: _in_one_process(session)
    )
    ours, alone = (tables(session.scratch / name) for name in ("cold", "one_process"))
    agree = bool(ours) and ours == alone
    work, beside = f"A cold snakemake -j8 ({_scope(session)})", "the same calls in one process"
    elapsed = ([cost.wall for cost in side] for side in sides)
    yield Result(f"{work}, elapsed", beside, *elapsed, "at most", 2, 1.2, agree, "s")
    cpu = ([cost.cpu for cost in side] for side in sides)
    yield Result(f"{work}, CPU", beside, *cpu, "at most", 2, 1.2, agree)


def no_op(session: Session) -> Iterator[Result]:
    folder, empty = session.scratch / "cold", session.scratch / "empty"
    if not folder.exists():
        run(_study(session, "cold"), WORKFLOW)
    empty.mkdir()
    (empty / "Snakefile").write_text("rule all:\n    input: []\n", encoding="utf-8")
    sides = alternating(session, lambda: run(folder, WORKFLOW), lambda: run(empty, SNAKEMAKE))
    idle = all("Nothing to be done" in cost.output for cost in sides[0])
    work, cpu = f"A run with nothing to do ({_scope(session)})", ([c.cpu for c in s] for s in sides)
    yield Result(work, "an empty Snakefile", *cpu, "at most", None, None, idle)
