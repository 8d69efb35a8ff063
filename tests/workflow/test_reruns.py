"""Exactly the affected work runs again: as Snakemake plans it, and as `dvc repro` does it."""

import json
import os
import re
import shutil

import pytest
from studies import (
    captured,
    checkout,
    commit,
    edit_params,
    myobench,
    own_code,
    published,
    simulated,
    tool,
    write_capture,
    write_captures,
)

from myobench.parameters.loading import load_params
from myobench.study.dvc_file import dvc_text

pytestmark = pytest.mark.workflow

CAPTURES = "data/raw/lab"
PUBLISHING = {"tables", "plot"}
FROM_FEATURES = {"features", "evaluate.kernels", "evaluate.pca", *PUBLISHING}
FROM_INGEST = {"ingest", "audit", "filter", *FROM_FEATURES}
STAGES = ("results", "other_results")  # all but the report


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    experiments = ["kernels", "pca"]
    datasets = {"lab": captured(CAPTURES, experiments), "sim": simulated(experiments)}
    folder = checkout(tmp_path_factory.mktemp("finished"), datasets)
    write_captures(folder / CAPTURES)
    (folder / "dvc.yaml").write_text(dvc_text(load_params(folder / "params.yaml"), folder))
    tool(folder, "dvc", "repro", *STAGES, **own_code(folder))
    commit(folder)
    return folder


@pytest.fixture
def study(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "study")


def jobs(logs):
    """Such as {"lab": {"filter", "evaluate.pca"}}, from the paths of their logs."""
    found = {}
    for dataset, job in re.findall(r"logs/(\w+)/(evaluate\.\w+|\w+)", " ".join(logs)):
        found.setdefault(dataset, set()).add(job)
    return found


def planned(study, *targets):
    words = ["run", "--dry-run", "--printshellcmds", *(targets or ("lab", "sim"))]
    return jobs(re.findall(r"--log (\S+)", myobench(study, *words, **own_code(study)).stdout))


def reproduced(study):
    shutil.rmtree(study / "logs", ignore_errors=True)
    tool(study, "dvc", "repro", *STAGES, **own_code(study))
    return jobs(path.relative_to(study).as_posix() for path in study.glob("logs/*/*.log"))


def both(steps):
    return {"lab": steps, "sim": steps}


def set_kernel(study):
    edit_params(study, "experiments.kernels.C", 0.01)


def set_filter(study):
    edit_params(study, "filters.thesis.thesis_notch.width", 0.1)


def edit_capture(study):
    write_capture(study / CAPTURES / "ann" / "open_8.csv", movement=0, seed=1)


def add_capture(study):
    write_capture(study / CAPTURES / "ann" / "open_9.csv", movement=1)


def remove_capture(study):
    (study / CAPTURES / "bob" / "close_8.csv").unlink()


def swap_for_older_file_of_equal_size(study):
    path = study / CAPTURES / "bob" / "open_1.csv"
    header, *rows = path.read_text().splitlines(keepends=True)
    path.write_text(header + "".join(reversed(rows)))
    os.utime(path, (10**9, 10**9))


def edit_library_module(study):
    with (study / "src/myobench/features/windowing.py").open("a") as module:
        module.write("\nEDITED = True\n")


def touch_everything(study):
    # Results first, so that each input ends up newer than what was made from it.
    for path in sorted(study.rglob("*"), reverse=True):
        if ".git" not in path.parts:
            os.utime(path)


def edit_table(study):
    (study / "results/sim/tables/pca.csv").write_text("subject,accuracy\nsim1,100\n")


CASES = {
    set_kernel: both({"evaluate.kernels", *PUBLISHING}),
    set_filter: both({"filter", *FROM_FEATURES}),
    edit_capture: {"lab": FROM_INGEST},
    add_capture: {"lab": FROM_INGEST},
    remove_capture: {"lab": FROM_INGEST},
    swap_for_older_file_of_equal_size: {"lab": FROM_INGEST},
    edit_library_module: both(FROM_FEATURES),
    edit_table: {"sim": PUBLISHING},
    touch_everything: {},
}


@pytest.mark.parametrize("change", CASES)
def test_a_change_reruns_what_it_affects_under_both_tools(study, finished, tmp_path, change):
    change(study)
    twin = shutil.copytree(
        study, tmp_path / "twin"
    )  # so that neither tool prepares the other's way
    assert planned(twin) == CASES[change]
    assert reproduced(study) == CASES[change]
    inputs_are_the_same = change in (edit_library_module, edit_table, touch_everything)
    assert (published(study) == published(finished)) == inputs_are_the_same


def test_results_dated_after_a_change_do_not_hide_it(study):
    set_filter(study)
    planned(study)
    for path in [*study.glob("results/**/*.*"), *study.glob("data/interim/**/*.nc")]:
        os.utime(path, (4 * 10**9, 4 * 10**9))
    assert planned(study) == CASES[set_filter]


def test_a_fresh_clone_never_trusts_committed_results(finished, tmp_path):
    tool(tmp_path, "git", "clone", finished, "clone")
    clone = tmp_path / "clone"
    shutil.copytree(finished / CAPTURES, clone / CAPTURES)
    assert published(clone) == published(finished)
    everything = {"lab": FROM_INGEST, "sim": {"simulate", *FROM_INGEST}}

    changed = shutil.copytree(clone, tmp_path / "changed")
    set_kernel(changed)
    for path in changed.glob("results/**/*.*"):
        os.utime(path, (4 * 10**9, 4 * 10**9))
    assert planned(changed) == everything
    assert "params.yaml" in tool(changed, "dvc", "status").stdout

    assert reproduced(clone) == everything
    # The same results and the same dvc.lock, though in another folder.
    assert tool(clone, "git", "status", "--short").stdout == ""


def test_the_lock_names_no_machine_path_and_nothing_is_cached_for_pushing(finished):
    lock = (finished / "dvc.lock").read_text()
    assert "path: data/raw/sim" in lock and f"path: {CAPTURES}" in lock
    assert not re.search(r"(^|\s)/\w", lock)
    assert not [path for path in (finished / ".dvc").glob("cache/**/*") if path.is_file()]


def test_provenance_traces_data_parameters_and_versions(finished):
    from importlib.metadata import version

    traced = json.loads((finished / "results/lab/provenance.json").read_text())
    sums = tool(finished / CAPTURES, "sha256sum", *sorted(traced["data"]["files"])).stdout
    assert traced["data"]["files"] == {line[66:]: line[:64] for line in sums.splitlines()}
    assert traced["data"]["file_count"] == 32
    assert traced["parameters"]["experiments"]["kernels"]["C"] == 1
    assert traced["versions"]["scikit-learn"] == version("scikit-learn")
