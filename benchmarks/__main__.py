"""Measure each piece of work beside its peer, and check that their answers agree."""

import argparse
import compileall
import os
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import PAIRS, ROOT, Session, UnavailableError
from benchmarks.output import as_line, markdown, update_csv, update_page
from myobench.errors import suggest

RESULTS = ROOT / "results" / "benchmarks.csv"
THREAD_POOLS = ("OMP", "OPENBLAS", "MKL", "NUMBA")


def main() -> int:
    # One thread on both sides. The libraries read these when they are first imported.
    os.environ |= {f"{pool}_NUM_THREADS": "1" for pool in THREAD_POOLS}
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    from benchmarks.rows import ROWS

    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"by default all: {', '.join(ROWS)}")
    parser.add_argument(
        "--whole",
        action="store_true",
        help="cold and no_op run every data set; subjects and length run every default experiment",
    )
    parser.add_argument(
        "--pairs", type=int, default=PAIRS, help=f"fewer than {PAIRS} cannot confirm a floor"
    )
    parser.add_argument("--output", type=Path, default=RESULTS)
    arguments = parser.parse_args()
    if arguments.pairs < 1:
        parser.error("--pairs must be 1 or more")
    for name in arguments.rows:
        if name not in ROWS:
            parser.error(f"there is no row '{name}'. {suggest(name, ROWS)}")

    compileall.compile_dir(ROOT / "src", quiet=1)  # as pip has done for the peers
    lines, failed = [], False
    with tempfile.TemporaryDirectory() as scratch:
        session = Session(Path(scratch), arguments.whole, arguments.pairs)
        for name in dict.fromkeys(arguments.rows or ROWS):
            try:
                fresh = [as_line(name, result) for result in ROWS[name](session)]
            except UnavailableError as error:
                print(f"{name} was not measured: {error}", file=sys.stderr)
                failed = True
                continue
            for line in fresh:
                print(f"{line['work']}: {line['ratio']}", file=sys.stderr)
                failed |= line["met"] == "False" or line["answers_agree"] != "True"
            lines = update_csv(arguments.output, fresh, list(ROWS))
            if arguments.output == RESULTS:
                update_page(ROOT / "docs" / "speed.md", lines)
    if lines:
        print(markdown(lines))
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
