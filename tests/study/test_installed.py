"""A lab's whole path: install, init and run, with no checkout in sight."""

import csv
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import numpy as np
import pytest
import yaml
from captures import PATTERN, signal, write_cohort, write_csv
from studies import ROOT, metrics, myobench, write_params

pytestmark = pytest.mark.workflow

SUBJECTS = ['José "Q" $(touch ran)', "=1+1", "{a}"]
MOVEMENTS = ["=cmd|x", "flexión & 50%_#"]
CHANNELS = ["=A1", "tibial, {x}", *(f"m{number}" for number in range(3, 10))]
ODD_FOLDER = "it's $(touch ran) {x} é"


def call(*words, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(words, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def install(folder, requirement):
    """The `myobench` of a new environment, which borrows this one's packages but for myobench."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(folder)}))
    for package in Path(sysconfig.get_path("purelib")).iterdir():
        if "myobench" not in package.name:
            (packages / package.name).symlink_to(package)
    python = folder / "bin/python"
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    call(python, "-m", "pip", "install", *offline, requirement, cwd=folder)
    where = "from myobench.paths import workflow_folder; print(workflow_folder())"
    assert Path(call(python, "-c", where, cwd=folder).strip()).is_relative_to(packages.resolve())
    return folder / "bin/myobench"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Awkward captures, run by a wheel: odd names, 9 channels at 200 Hz, and common faults."""
    home = tmp_path_factory.mktemp("lab")
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", home, ROOT, cwd=home)
    command = install(home / "environment", next(home.glob("*.whl")))
    emg, layout = home / ODD_FOLDER / "emg", {"names": CHANNELS, "rate": 200}
    write_cohort(emg, SUBJECTS, MOVEMENTS, range(4), samples=90, channels=9, **layout)
    (emg / "{a}/=cmd|x_2.csv").unlink()
    faulty = signal(0, MOVEMENTS[0], 190, 9)
    faulty[:, 8], faulty[100:105, 0] = 0, np.nan
    write_csv(emg / "=1+1/=cmd|x_0.csv", faulty, **layout)
    write_csv(emg / "=1+1/=cmd|x_1.csv", signal(1, MOVEMENTS[0], 180, 9), CHANNELS, rate=400)
    call(command, "init", "study", "--captures", "emg", "--pattern", PATTERN, cwd=emg.parent)
    folder = emg.parent / "study"
    (folder / "printed").write_text(call(command, "run", "-j2", cwd=folder))
    return folder


def table(study, name):
    with (study / f"results/captures/tables/{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_wheel_gives_the_thesis_tables(study):
    assert "left_out" not in metrics(study, "captures")
    for name in ("channels", "selection", "pca", "kernels", "splits", "classifiers"):
        assert len({row["subject"] for row in table(study, name)}) == 3
    assert min(float(row["accuracy"]) for row in table(study, "leaderboard")) > 80
    assert (study / "results/report.html").is_file()


def test_nine_channels_are_searched_and_the_table_says_so(study):
    assert 9 < len({row["channels"] for row in table(study, "channels")}) < 2**9 - 1
    assert "search" in (study / "results/captures/tables/channels.md").read_text()


def test_names_stay_text(study):
    assert {row["subject"] for row in table(study, "pca")} == {SUBJECTS[0], "'=1+1", "{a}"}
    assert r"flexión \& 50\%\_\#" in (study / "results/captures/tables/confusion.tex").read_text()
    assert not list(study.parents[1].rglob("ran"))
    for path in (study / "results/captures/tables").glob("*.csv"):
        cells = [cell for row in csv.reader(path.read_text().splitlines()) for cell in row]
        assert not any(cell.startswith("=") for cell in cells), path.name


def test_the_audit_reaches_its_file_and_the_log(study):
    findings = json.loads((study / "results/captures/audit.json").read_text())["findings"]
    kinds = {finding["kind"] for finding in findings}
    assert kinds == {"flat_channel", "non_finite", "mixed_rates", "missing_cell"}
    assert all(finding["cases"][0] in (study / "printed").read_text() for finding in findings)


def test_a_git_url_installs_a_workflow_that_can_be_planned(tmp_path):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("needs git and a clone")
    command = install(tmp_path / "environment", f"git+{ROOT.as_uri()}")
    call(command, "init", "study", cwd=tmp_path)
    assert "simulated: simulating captures" in call(command, "run", "-n", cwd=tmp_path / "study")


def test_a_duplicate_across_the_split_stops_that_experiment(tmp_path):
    emg = write_cohort(tmp_path / "emg")
    shutil.copy(emg / "ana/grip_1.csv", emg / "ana/grip_4.csv")
    myobench(tmp_path, "init", ".", "--captures", "emg", "--pattern", PATTERN, "--rate", 1000)
    params = yaml.safe_load((tmp_path / "params.yaml").read_text())
    params["datasets"]["captures"] |= {"experiments": ["kernels"], "full": []}
    printed = myobench(write_params(tmp_path, params), "run", "captures").stdout
    reason = metrics(tmp_path, "captures")["left_out"]["kernels"]
    assert "repetition 1" in reason and "repetition 4" in reason and reason in printed
    assert not (tmp_path / "results/captures/tables/kernels.csv").exists()
