"""Any order of work, a kill or a full disk: the results are the same bytes."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from studies import edit_params, myobench, published, simulated, write_params

pytestmark = [
    pytest.mark.workflow,
    pytest.mark.skipif(sys.platform != "linux", reason="looks at Linux's processes and mounts"),
]

MYOBENCH = str(Path(sys.executable).with_name("myobench"))
PARAMS = {"datasets": {"sim": simulated(["kernels", "splits", "classifiers"], subjects=3)}}


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    study = write_params(tmp_path_factory.mktemp("undisturbed"), PARAMS)
    myobench(study, "run", "-j1", "sim")
    assert len(published(study)) > 15
    return study


def test_eight_jobs_and_a_shard_per_subject_give_the_bytes_of_one(undisturbed, tmp_path):
    edit_params(write_params(tmp_path, PARAMS), "datasets.sim.subjects_per_job", 1)
    myobench(tmp_path, "run", "-j8", "sim")
    assert len(list(tmp_path.glob("results/sim/predictions/kernels/*.nc"))) == 3
    assert published(tmp_path) == published(undisturbed)


def test_a_second_run_does_nothing(undisturbed):
    def times():
        files = [*undisturbed.glob("data/*/*/**/*"), *undisturbed.glob("results/**/*")]
        return {path: path.stat().st_mtime_ns for path in files}

    before = times()
    assert "Nothing to be done" in myobench(undisturbed, "run", "-j1", "sim").stdout
    assert times() == before


def processes_in(study):
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            found += [entry.name] * ((entry / "cwd").readlink() == study)
    return found


def wait_until(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def test_killed_again_and_again_the_same_command_finishes(undisturbed, tmp_path):
    study, command = write_params(tmp_path, PARAMS), [MYOBENCH, "run", "-j2", "sim"]
    moments = [
        ("data/raw/.sim.new.partial/*/*.txt", os.killpg),  # amid the simulated captures
        ("data/interim/sim/recordings/*", os.killpg),  # amid a NetCDF file
        ("logs/sim/evaluate.*", os.kill),  # Snakemake alone, while its jobs work
        ("results/sim/tables/*", os.killpg),  # amid the tables
    ]
    for sign, kill in moments:
        run = subprocess.Popen(
            command, cwd=study, stderr=subprocess.DEVNULL, start_new_session=True
        )
        wait_until(lambda: any(study.glob(sign)) or run.poll() is not None)  # noqa: B023
        kill(run.pid, signal.SIGKILL)
        assert run.wait() == -signal.SIGKILL
        wait_until(lambda: not processes_in(study))
        assert any(study.glob(".snakemake/locks/*"))
        whole = {name: text for name, text in published(study).items() if ".partial" not in name}
        assert whole.items() <= published(undisturbed).items()
    myobench(study, *command[1:])
    assert published(study) == published(undisturbed)
    assert not list(study.rglob("*.partial"))


def test_a_run_that_is_going_is_not_taken_over(undisturbed):
    import fcntl

    with (undisturbed / ".snakemake/myobench.lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        done = myobench(undisturbed, "run", "sim", check=False)
    assert done.returncode == 1 and "another run is going" in done.stdout


def test_after_a_full_disk_the_same_command_finishes(undisturbed, tmp_path):
    private = ["unshare", "--map-root-user", "--mount"]
    mount = ["mount", "-t", "tmpfs", "none", str(tmp_path)]
    if not shutil.which("unshare") or subprocess.run([*private, *mount]).returncode:
        pytest.skip("this system lets a test mount no small disk of its own")

    def kilobytes(*folders):
        files = [path for each in folders for path in (undisturbed / each).rglob("*")]
        return sum(4 * -(-path.stat().st_size // 4096) for path in files if path.is_file())

    # Full amid the captures, then amid the filtered signals, and then no more.
    raw = kilobytes("data/raw")
    sizes = [raw // 2, raw + kilobytes("data/interim/sim/recordings") * 3 // 2 + 300, 10**5]
    script = "mount -t tmpfs none disk && cp params.yaml disk && cd disk || exit; for size; do\n"
    script += 'mount -o "remount,size=${size}k" . && "$0" run sim > "../$size.log" 2>&1\n'
    script += "done && cp -a . ../copy"
    (write_params(tmp_path, PARAMS) / "disk").mkdir()
    subprocess.run([*private, "sh", "-c", script, MYOBENCH, *map(str, sizes)], cwd=tmp_path)

    for size, job in zip(sizes, ["simulate", "filter"], strict=False):
        said = (tmp_path / f"{size}.log").read_text()
        assert re.search(rf"ERROR \[sim {job}.*disk is full.*same command", said), said
        assert "Traceback" not in said
    assert published(tmp_path / "copy") == published(undisturbed)
    assert not list((tmp_path / "copy").rglob("*.partial"))
