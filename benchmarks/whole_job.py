"""From a public set's files to a figure, by the Python interface and by LibEMG."""

import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.asking_libemg import ask_libemg
from benchmarks.inputs import mirror
from benchmarks.measuring import Result, Session, alternating
from benchmarks.studies import run
from myobench.datasets.fetch import fetch
from myobench.datasets.public import PUBLIC_SETS

OURS = """
import sys, time, warnings
import scipy.signal, sklearn.discriminant_analysis, sklearn.pipeline  # start-up, as for the peer
import myobench.features.numba_kernels  # LibEMG loads Numba at start-up too
from myobench import Recipe, evaluate, load
warnings.simplefilter("ignore")
began = time.process_time()
result = evaluate(load("{name}"), Recipe({recipe}), protocol="{name}")
print("\\n", time.process_time() - began, result.table["{score}"].mean(), file=sys.stderr)
"""
SUBJECTS = ["Female0", "Female1", *(f"Male{number}" for number in range(15))]


def figure(session: Session) -> Iterator[Result]:
    script = OURS.format(name="myo", recipe='features=["TDAR"], classifier="lda"', score="accuracy")
    folder = _fetched(session, "myo") / "EvaluationDataset"
    subjects = [folder / name for name in SUBJECTS]
    work = "Files to a figure (myo, TDAR with LDA)"
    yield from _beside_libemg(session, work, script, "figure", subjects, tolerance=0.1)


def regression_figure(session: Session) -> Iterator[Result]:
    script = OURS.format(name="glove", recipe='features=["HTD"], regressor="linear"', score="r2")
    files = sorted(_fetched(session, "glove").rglob("*.mat"))
    work = "Files to a regression figure (glove, Hudgins's features with least squares)"
    yield from _beside_libemg(session, work, script, "regression_figure", files, tolerance=0.002)


def _fetched(session: Session, name: str) -> Path:
    fetch(PUBLIC_SETS[name], folder := session.scratch / "data/raw" / name, mirror())
    return folder


def _beside_libemg(
    session: Session, work: str, script: str, peers: str, subjects: list[Path], tolerance: float
) -> Iterator[Result]:
    paths = list(map(str, subjects))
    ask_libemg(session, peers, subjects=paths[:1])  # its first call fills Numba's cache
    asked, costs = alternating(
        session,
        lambda: ask_libemg(session, peers, subjects=paths),
        lambda: run(session.scratch, [sys.executable, "-c", script]),
    )
    score, theirs = float(costs[-1].output.split()[-1]), float(asked[-1][0]["score"])
    agree, note = abs(score - theirs) < tolerance, f"{score:.4g} against {theirs:.4g}"
    alone = [float(c.output.split()[-2]) for c in costs], [float(a["seconds"]) for a, _ in asked]
    whole = [cost.cpu for cost in costs], [cost.cpu for _, cost in asked]
    for words, sides, bounds in (("without", alone, (7, 15)), ("with", whole, (1, None))):
        title = f"{work}, {words} start-up"
        yield Result(title, "LibEMG", *sides, "at least", *bounds, agree, note=note)
