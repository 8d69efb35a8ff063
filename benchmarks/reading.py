"""Captures from file to array, with detection of the format and every check."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measuring import Result, Session, in_turns
from myobench.datasets.simulate import hex_text
from myobench.readers.capture import read_capture
from myobench.readers.options import ReadOptions

OPTIONS = ReadOptions(rate=1000)
SIZES = {"5 s": 5_000, "5 min": 300_000}  # samples
CELLS = {"6 decimals": "%.6f", "17 digits": "%.17g"}


def hexadecimal(session: Session) -> Iterator[Result]:
    for size, samples in SIZES.items():
        yield _hexadecimal(session, size, samples)


def _hexadecimal(session: Session, size: str, samples: int) -> Result:
    counts = np.random.default_rng(0).normal(2048, 300, (samples, 4)).round().astype(np.uint16)
    path = session.scratch / "capture.txt"
    path.write_bytes(hex_text(counts))
    (peer, stream), (ours, capture) = in_turns(
        session, lambda: bytes.fromhex(path.read_text("ascii")), lambda: read_capture(path, OPTIONS)
    )
    agree = np.array_equal(capture.samples, np.frombuffer(stream, ">u2").reshape(-1, 5)[:, :4])
    return Result(
        f"Decoding a hex capture, {size}", "bytes.fromhex", ours, peer, "at most", 5, 2, agree
    )


def delimited(session: Session) -> Iterator[Result]:
    for cells in CELLS:
        for size, samples in SIZES.items():
            yield _delimited(session, size, samples, cells)


def _delimited(session: Session, size: str, samples: int, cells: str) -> Result:
    values = np.random.default_rng(0).normal(0, 0.3, (samples, 4))
    path = session.scratch / "capture.csv"
    np.savetxt(path, values, CELLS[cells], ",", header="TA,GM,BF,VL", comments="")
    (peer, table), (ours, capture) = in_turns(
        session, lambda: pd.read_csv(path), lambda: read_capture(path, OPTIONS)
    )
    agree = np.allclose(capture.samples, table.to_numpy(), rtol=1e-11, atol=1e-15)
    work = f"Reading a CSV capture, {size}, {cells}"
    target, aim = (1.5, 1) if samples == max(SIZES.values()) else (None, None)
    return Result(work, "pandas.read_csv", ours, peer, "at most", target, aim, agree)
