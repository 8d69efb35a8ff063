"""The way to LibEMG, which runs in an environment of its own."""

import os
from typing import Any

import numpy as np

from benchmarks.measuring import ROOT, Session, UnavailableError
from benchmarks.studies import Cost, run


def ask_libemg(session: Session, work: str, **given: Any) -> tuple[dict[str, np.ndarray], Cost]:
    """Its answer, and what the whole process cost."""
    python = os.environ.get("MYOBENCH_LIBEMG_PYTHON")
    if not python:
        raise UnavailableError("it needs LibEMG. Run `nox -s bench`, which installs it")
    path = session.scratch / "libemg.npz"
    np.savez(path, **given)
    cost = run(ROOT, [python, "-m", "benchmarks.libemg_peer", work, str(path)])
    with np.load(path) as answer:
        return dict(answer), cost
