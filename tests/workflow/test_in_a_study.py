"""What a folder made by `init` offers: plain Snakemake, DVC's experiments, and its CI workflow."""

import shutil

import pytest
import yaml
from captures import PATTERN
from studies import commit, edit_params, metrics, myobench, tool, write_captures

pytestmark = pytest.mark.workflow


def new_study(home, captures):
    write_captures(home / captures)
    myobench(home, "init", "study", "--captures", captures, "--pattern", PATTERN, "--rate", 1000)
    edit_params(home / "study", "datasets.captures.experiments", ["kernels"])
    return home / "study"


def test_plain_snakemake_plans_without_a_trace_and_takes_resources_by_step(tmp_path):
    study = new_study(tmp_path, "emg")
    edit_params(study, "datasets.more", {"simulate": {}, "rate": 1000})  # outdates dvc.yaml
    commit(study)
    assert "channel_sweep" in tool(study, "snakemake", "--list-rules").stdout
    planned = tool(study, "snakemake", "-n", "--set-resources", "kernel_sweep:runtime=77").stdout
    assert "kernel_sweep" in planned
    assert tool(study, "git", "status", "--porcelain").stdout == ""
    tool(study, "snakemake", "-j8", "captures")
    assert set(metrics(study, "captures")["kernels"]) == {"linear", "poly", "rbf", "sigmoid"}


def test_experiments_in_a_copy_find_captures_outside_the_study(tmp_path):
    study = new_study(tmp_path, "emg")
    commit(study)
    change = ["results", "-S", "experiments.kernels.C=0.001"]
    tool(study, "dvc", "exp", "run", "--temp", "-n", "soft", *change)
    assert not (study / "results").exists()
    tool(study, "dvc", "exp", "apply", "soft")
    assert "has C 0.001" in (study / "results/captures/tables/kernels.md").read_text()


def test_its_ci_workflow_pulls_reproduces_and_sums_up(tmp_path):
    study = new_study(tmp_path, "study/data/raw/captures")
    tool(study, "dvc", "remote", "add", "--default", "lab", tmp_path / "remote")
    for seed in (0, 1):
        write_captures(study / "data/raw/captures", seed)
        tool(study, "dvc", "add", "data/raw/captures")
        tool(study, "dvc", "repro", "results")
        commit(study)
    tool(study, "dvc", "push")
    tool(tmp_path, "git", "clone", study, "clone")
    shutil.rmtree(study)
    clone, summary = tmp_path / "clone", tmp_path / "summary.md"
    assert "myobench" in (clone / ".github/requirements.txt").read_text().splitlines()[1]
    workflow = yaml.safe_load((clone / ".github/workflows/results.yml").read_text())
    # The first installs what this environment has, and the last speaks to GitHub.
    _, *steps, _ = (step["run"] for step in workflow["jobs"]["results"]["steps"] if "run" in step)
    given = {"BASE": "HEAD~1", "RUNNER_TEMP": str(tmp_path), "GITHUB_STEP_SUMMARY": str(summary)}
    for step in steps:
        tool(clone, "bash", "-ec", step, PIP_NO_INDEX="1", **given)
    assert "are current" in summary.read_text() and "kernels." in summary.read_text()
    assert (tmp_path / "comment.md").read_text() == summary.read_text()
