"""The logic of the GitHub workflow, on a scratch repository."""

import json
import sys

import pytest
import yaml
from studies import ROOT, checkout, commit, edit_params, metrics, own_code, simulated, tool

from myobench.workflow.review import differences

WORKFLOW = ROOT / ".github/workflows/results.yml"


def test_rounding_between_machines_is_allowed_and_nothing_else():
    committed = {"kernels": {"rbf": 80.1}, "design": {"channels": "TA", "window_ms": 250.0}}

    def found(**changes):
        return list(differences(committed, committed | changes, tolerance=0.2))

    assert found(kernels={"rbf": 80.3}) == []
    assert found(kernels={"rbf": 80.31}) == [
        "kernels.rbf is 80.1 as committed, but 80.31 as computed"
    ]
    assert len(found(kernels={"poly": 80.1})) == 2
    assert len(found(design={"channels": "GM", "window_ms": 250.1})) == 2


def test_the_workflow_watches_all_that_dvc_does():
    content = yaml.safe_load(WORKFLOW.read_text())
    watched = {path.split("/")[0] for path in content[True]["pull_request"]["paths"]}  # `on`
    stage = yaml.safe_load((ROOT / "dvc.yaml").read_text())["stages"]["results"]["do"]
    assert {"**.dvc", "params.yaml", *(path.split("/")[0] for path in stage["deps"])} <= watched
    assert "nox -s results" in content["jobs"]["results"]["steps"][-2]["run"]


@pytest.mark.workflow
def test_the_session_fails_on_stale_results_and_shows_the_diff(tmp_path):
    repository = checkout(tmp_path / "repository", {"sim": simulated()})
    environment = own_code(repository) | {"GITHUB_STEP_SUMMARY": str(tmp_path / "summary.md")}

    def review(base):
        (tmp_path / "summary.md").write_text("")
        words = ["-m", "nox", "-s", "results", "--", "--base", base]
        done = tool(repository, sys.executable, *words, check=False, **environment)
        summary = (tmp_path / "summary.md").read_text()
        assert summary, done.stdout
        return done.returncode, summary

    tool(repository, "dvc", "repro", "results", **environment)
    commit(repository)
    before = metrics(repository, "sim")["kernels"]["rbf"]

    tool(repository, "git", "switch", "--create", "softer")
    edit_params(repository, "experiments.kernels.C", 100)
    commit(repository)
    status, summary = review("main")
    after = metrics(repository, "sim")
    rbf = after["kernels"]["rbf"]
    assert status != 0
    assert f"sim: kernels.rbf is {before} as committed, but {rbf} as computed" in summary
    assert "parameters.experiments.kernels.C is 1" in summary

    after["kernels"]["rbf"] = round(rbf + 0.05, 2)  # as if computed on another machine
    (repository / "results/sim/metrics.json").write_text(json.dumps(after))
    commit(repository)
    status, summary = review("main")
    assert status == 0
    rows = [[cell.strip() for cell in line.split("|")[1:5]] for line in summary.splitlines()]
    assert ["results/sim/metrics.json", "kernels.rbf", str(before), str(rbf)] in rows
    assert ["params.yaml", "experiments.kernels.C", "1", "100"] in rows
