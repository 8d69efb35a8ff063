"""A process that imports the scientific packages once, and forks a copy of itself for each job.

Importing takes longer than most jobs' work. The process computes nothing itself, so every job
starts from the same state; and it ends, with its jobs, when the run does.
"""

import atexit
import gc
import json
import os
import runpy
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

from myobench.paths import workflow_folder
from myobench.workflow.launch import ADDRESS, STARTED, THREADS, run_script

RUN = 0  # standard input: a pipe that closes when the run ends
# The scripts in the order of a run, each with what it imports only once it works.
LATE_IMPORTS = {
    "ingest": ("h5netcdf", "h5py", "xarray.backends.h5netcdf_", "scipy.signal"),
    "audit": (),
    "filter": (),
    "features": ("myobench.features.numba_kernels",),
    "evaluate": (
        "h5netcdf",
        "h5py",
        "scipy.signal",
        "sklearn.decomposition",
        "sklearn.discriminant_analysis",
        "sklearn.pipeline",
        "sklearn.svm",
        "myobench.features.numba_kernels",
    ),
    "tables": (),
    "figures": ("matplotlib.backends.backend_pdf", "matplotlib.backends.backend_svg"),
}
# glibc then keeps freed arrays for the next ones, which spares four in five page faults.
ALLOCATOR = {"hugetlb": 1, "top_pad": 2**24, "mmap_threshold": 2**25, "trim_threshold": 2**28}


def start_server(keep_open: int | None, ahead: bool = False) -> subprocess.Popen[bytes] | None:
    """Jobs that find no server start by themselves. `keep_open` stays open while any job runs.

    With `ahead`, it imports for every script while it has nothing else to do.
    """
    if sys.platform != "linux":  # elsewhere, system libraries do not survive a fork
        return None
    tunables = ":".join(f"glibc.malloc.{name}={value}" for name, value in ALLOCATOR.items())
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        address = str(Path(tempfile.mkdtemp(prefix="myobench-")) / "jobs")  # for this user only
        listener.bind(address)
        listener.listen(socket.SOMAXCONN)
        scripts = [workflow_folder() / "scripts" / f"{name}.py" for name in LATE_IMPORTS if ahead]
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno()), *map(str, scripts)],
            stdin=subprocess.PIPE,
            env={"GLIBC_TUNABLES": tunables} | os.environ | dict.fromkeys(THREADS, "1"),
            pass_fds=[listener.fileno(), *filter(None, [keep_open])],
        )
        os.environ[ADDRESS] = address
        atexit.register(stop_server, server)
        return server
    return None


def stop_server(server: subprocess.Popen[bytes]) -> None:
    if os.environ.pop(ADDRESS, None):
        server.communicate()


@cache
def _import_for(script: str) -> None:
    gc.disable()
    with suppress(Exception):  # the job will meet the same fault, and report it
        runpy.run_path(script)
        for module in LATE_IMPORTS.get(Path(script).stem, ()):
            import_module(module)
    gc.freeze()  # or each job's collector would copy every page
    gc.enable()
    gc.set_threshold(100_000)  # figures and tables make many objects, and little garbage


def _serve(listener: socket.socket, ahead: list[str]) -> tuple[socket.socket, list[str]] | None:
    """Returns in each job's process, with its connection and command; in the server, None."""
    watched = [listener.fileno(), RUN]
    while RUN not in (ready := select.select(watched, [], [], 0 if ahead else None)[0]):
        if not ready:
            _import_for(ahead.pop(0))
            continue
        connection = listener.accept()[0]
        streams: list[int] = []
        with suppress(OSError, ValueError):  # the caller has gone, or will run the job itself
            streams = socket.recv_fds(connection, 1, 2)[1]
            with connection.makefile("rb") as request:
                words, environment = json.loads(request.readline())
            _import_for(words[0])
            if os.fork() == 0:
                break
        connection.close()
        for stream in streams:
            os.close(stream)
        _reap(os.WNOHANG)
    else:
        shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
        _reap(0)
        return None
    listener.close()
    for number, stream in enumerate(streams, start=1):
        os.dup2(stream, number)
    os.environ.update(environment)
    return connection, words


def _reap(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _end_with(connection: socket.socket) -> None:
    select.select([connection.fileno(), RUN], [], [])
    os._exit(1)


def _main() -> None:
    status, connection = 1, None

    @atexit.register  # first, so it runs last; taking the modules apart would only cost time
    def leave() -> None:
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
        with suppress(OSError):
            if connection:
                connection.sendall(bytes([status]))
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # an interrupted job ends with its caller
    if job := _serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:]):
        connection, words = job
        threading.Thread(target=_end_with, args=[connection], daemon=True).start()
        with suppress(OSError):
            connection.sendall(STARTED)
        try:
            run_script(words)
            status = 0
        except SystemExit as stop:
            status = int(bool(stop.code))
            raise


if __name__ == "__main__":
    _main()
