"""What users wait for, beside the last release in an environment of its own."""

import os
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import yaml

from benchmarks.measuring import RELEASE, ROOT, Result, Session, UnavailableError, alternating
from benchmarks.studies import MYOBENCH, new_study, run, users_study, write_captures

RELEASED = "cc17cdc"


def _python() -> str:
    if not (python := os.environ.get("MYOBENCH_RELEASE_PYTHON")):
        raise UnavailableError(f"it needs {RELEASE}. Run `nox -s bench`, which installs it")
    return python


def _command() -> str:
    return str(Path(_python()).with_name("myobench"))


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
    """Both run the release's own params.yaml, so both run the same experiments."""
    release = _command()
    show = ["git", "show", f"{RELEASED}:params.yaml"]
    params = yaml.safe_load(subprocess.check_output(show, cwd=ROOT))
    folders = session.scratch / "default_ours", session.scratch / "default_release"
    ours, theirs = alternating(
        session,
        lambda: run(new_study(folders[0], params), [MYOBENCH, "run", "-j8"]),
        lambda: run(new_study(folders[1], params), [release, "run", "-j8"]),
    )
    work = "A cold default run, on the experiments that both have"
    note = f"{ours[-1].wall:.0f} against {theirs[-1].wall:.0f} s elapsed"
    cpu = [cost.cpu for cost in ours], [cost.cpu for cost in theirs]
    yield Result(work, RELEASE, *cpu, "at most", 1.1, 0.6, _same_figures(*folders), note=note)


def study(session: Session) -> Iterator[Result]:
    captures = write_captures(session.scratch / "captures", 8, 1000, movements=6, seconds=3)
    old, same, new = (session.scratch / f"study_{name}" for name in ("release", "same", "new"))
    theirs, shared, whole = alternating(
        session,
        lambda: users_study(old, captures, 1000, _command()),
        lambda: users_study(same, captures, 1000, params=(old / "params.yaml").read_text("utf-8")),
        lambda: users_study(new, captures, 1000),
    )
    work = "A simulated user's study (3 subjects, 8 channels), init to report"
    cpu = [cost.cpu for cost in shared], [cost.cpu for cost in theirs]
    title, agree = f"{work}, on the experiments that both have", _same_figures(same, old)
    yield Result(title, RELEASE, *cpu, "at most", 1.1, 0.6, agree)
    elapsed = [cost.wall for cost in whole], [cost.wall for cost in theirs]
    title, agree = f"{work}, with all that init turns on", _same_figures(new, old)
    yield Result(title, RELEASE, *elapsed, "at most", 1.5, 1, agree, "s")
