"""Start a job's script: in a copy of the run's warm process if there is one, or else here."""

import json
import os
import runpy
import socket
import sys

ADDRESS = "_MYOBENCH_WARM"
BEHIND_A_BAR = "_MYOBENCH_BAR"  # a job then shows its warnings alone
THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMEXPR_NUM_THREADS")
STARTED = b"+"


def run_script(words: list[str]) -> None:
    sys.argv = words
    runpy.run_path(words[0], run_name="__main__")


def _delegate(words: list[str]) -> int | None:
    """The job's exit status; None if it was not started."""
    # The warm process has loaded its libraries for one thread.
    if ADDRESS not in os.environ or any(os.environ.get(name) != "1" for name in THREADS):
        return None
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[ADDRESS])
            socket.send_fds(connection, [b"."], [1, 2])
            connection.sendall(json.dumps([words, dict(os.environ)]).encode() + b"\n")
            if connection.recv(1) != STARTED:
                return None
        except OSError:
            return None
        if status := connection.recv(1):
            return status[0]
    print(
        f"ERROR: the job of {words[1]} was killed. If memory ran out, run fewer jobs at once (-j) "
        "or lower subjects_per_job; the same command resumes.",
        file=sys.stderr,
    )
    return 1


if __name__ == "__main__":
    try:
        status = _delegate(sys.argv[1:])
    except KeyboardInterrupt:
        status = 130
    if status is not None:
        sys.exit(status)
    run_script(sys.argv[1:])
