"""The stored plan and dvc.yaml, without starting Snakemake."""

import pytest
import yaml
from studies import ROOT, captured, edit_params, simulated, write_captures, write_params

from myobench.files import read_json, write_json
from myobench.parameters.loading import load_params
from myobench.study import versioning
from myobench.study.dvc_file import dvc_text, keep_in_step
from myobench.study.versioning import add_versioning
from myobench.workflow.planner import make_plan


@pytest.fixture
def study(tmp_path, monkeypatch):
    write_captures(tmp_path / "captures")
    lab = captured("../captures", full=["pca"])
    monkeypatch.chdir(write_params(tmp_path / "study", {"datasets": {"lab": lab}}))
    return tmp_path / "study"


def stages(study):
    return yaml.safe_load((study / "dvc.yaml").read_text())["stages"]


def test_results_of_full_are_named_once_they_are_out_of_date(study):
    order = read_json(study / make_plan().datasets["lab"]["orders"]["tables.full"])
    write_json(study / "results/lab/metrics_full.json", {})
    write_json(study / "results/lab/provenance_full.json", {"parameters": order["parameters"]})
    stale = ["results/lab/metrics_full.json"]
    assert make_plan().outdated == []
    assert make_plan({"seed": 1}).outdated == stale

    receipt = {"digest": order["digest"], "files": {}}
    write_json(study / "data/interim/lab/published_full.json", receipt)
    assert make_plan().outdated == []
    (study.parent / "captures/ann/open_1.csv").unlink()
    assert make_plan().outdated == stale


def test_the_project_has_the_dvc_files_that_it_gives_a_study():
    assert (ROOT / "dvc.yaml").read_text() == dvc_text(load_params(ROOT / "params.yaml"), ROOT)
    for name, text in versioning.FILES.items():
        assert set(text.splitlines()) <= set((ROOT / name).read_text().splitlines())


def test_dvc_yaml_follows_a_new_kind_of_data_set_until_its_owner_takes_over(study):
    add_versioning(study)
    assert stages(study)["results"]["do"]["deps"] == ["${item.captures.folder}"]
    edit_params(study, "datasets.sim", simulated())
    before = (study / "dvc.yaml").read_text()
    make_plan()
    assert (study / "dvc.yaml").read_text() == before  # planning alone changes no tracked file
    assert keep_in_step(load_params(), [])
    assert stages(study)["results"]["foreach"] == {"lab": "../captures"}
    assert list(stages(study)["other_results"]["foreach"]) == ["sim"]

    own = (study / "dvc.yaml").read_text().partition("\n")[2]
    (study / "dvc.yaml").write_text(own)
    edit_params(study, "datasets.more", simulated())
    assert not keep_in_step(load_params(), [])
    assert (study / "dvc.yaml").read_text() == own


def test_captures_around_the_study_are_asked_about_every_time(study):
    edit_params(study, "datasets.lab.captures.folder", "..")
    add_versioning(study)
    stage = stages(study)["results"]["do"]
    assert stage["always_changed"] and "deps" not in stage


def test_versioning_overwrites_nothing_and_needs_neither_git_nor_dvc(study, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(versioning, "find_spec", lambda name: None)
    (study / ".gitignore").write_text("mine\n")
    said = " ".join(add_versioning(study))
    assert (study / ".gitignore").read_text() == "mine\n"
    assert "Kept your .gitignore" in said and "needs git" in said and "pip install dvc" in said
    assert "analytics = false" in (study / ".dvc/config").read_text()
