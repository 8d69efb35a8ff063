"""From the files of myo to a leaderboard figure, by the Python interface and by LibEMG."""

import sys
from collections.abc import Iterator

import numpy as np

from benchmarks.asking_libemg import ask_libemg
from benchmarks.inputs import mirror
from benchmarks.measuring import Result, Session
from benchmarks.studies import run
from myobench.datasets.fetch import fetch
from myobench.datasets.public import PUBLIC_SETS

OURS = """
import sys, time, warnings
import scipy.signal, sklearn.discriminant_analysis, sklearn.pipeline  # start-up, as for the peer
from myobench import Recipe, evaluate, load
warnings.simplefilter("ignore")
began = time.process_time()
result = evaluate(load("myo"), Recipe(features=["TDAR"], classifier="lda"), protocol="myo")
print("\\n", time.process_time() - began, result.table["accuracy"].mean(), file=sys.stderr)
"""
SUBJECTS = ["Female0", "Female1", *(f"Male{number}" for number in range(15))]


def figure(session: Session) -> Iterator[Result]:
    folder = session.scratch / "figure"
    fetch(PUBLIC_SETS["myo"], folder / "data/raw/myo", mirror())
    subjects = [str(folder / "data/raw/myo/EvaluationDataset" / name) for name in SUBJECTS]
    ask_libemg(session, "figure", subjects=subjects[:1])  # its first call fills Numba's cache
    turns = []
    for _ in range(3):  # one slow spell can last a whole job
        peer, whole_peer = ask_libemg(session, "figure", subjects=subjects)
        whole = run(folder, [sys.executable, "-c", OURS])
        seconds, accuracy = map(float, whole.output.split()[-2:])
        turns.append([(seconds, float(peer["seconds"])), (whole.cpu, whole_peer.cpu)])
    work_alone, with_start = np.min(turns, axis=0).tolist()
    agree, note = (
        abs(accuracy - peer["accuracy"]) < 0.1,
        f"{accuracy:.2f} against {peer['accuracy']:.2f} %",
    )
    work = "Files to a figure (myo, TDAR with LDA), {} start-up"
    for words, ours, theirs, target, aim in (
        ("without", *work_alone, 5, 15),
        ("with", *with_start, 1, None),
    ):
        yield Result(
            work.format(words), "LibEMG", ours, theirs, "at least", target, aim, agree, note=note
        )
