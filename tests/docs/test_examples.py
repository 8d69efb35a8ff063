"""The manual's examples, run as they are printed."""

import re

import pandas as pd
import pytest
from studies import ROOT, checkout, edit_params, own_code, simulated, tool


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def test_the_python_page(tmp_path):
    said = tool(tmp_path, "python", "-c", "\n".join(blocks("docs/python.md", "python"))).stdout
    assert "mine" in said and "Traceback" not in said and (tmp_path / "model.json").is_file()


def test_the_regression_page(tmp_path):
    (source,) = blocks("docs/regression.md", "python")
    tool(tmp_path, "python", "-c", f"{source}\nassert result.table['r2'].min() > 0.5")


@pytest.mark.workflow
def test_the_tutorial(tmp_path):
    first, *others = (
        line for block in blocks("docs/tutorial.md", "sh") for line in block.splitlines()
    )
    tool(tmp_path, "bash", "-ec", first)
    # A smaller cohort and fewer experiments, to save time.
    edit_params(tmp_path / "demo", "datasets.simulated.simulate", {"subjects": 2, "seconds": 0.6})
    edit_params(tmp_path / "demo", "datasets.simulated.experiments", ["leaderboard"])
    script = "\n".join(others).replace("myobench run", "shorten && myobench run")
    shorten = "shorten() { sed -i.old 's/channels, .* recommendation,/leaderboard,/' params.yaml; }"
    said = tool(tmp_path, "bash", "-ec", f"{shorten}\n{script}").stdout
    assert said.count("Report:") == 2 and "time,movement" in said


def test_the_sessions_that_contributing_names_exist():
    named = re.findall(r"nox -s (\w+)", (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8"))
    listed = re.findall(r"^[*-] (\w+)", tool(ROOT, "nox", "--list").stdout, re.MULTILINE)
    assert named and set(named) <= set(listed)


@pytest.mark.workflow
def test_an_experiment_is_one_file_and_its_wording_refits_nothing(tmp_path):
    source = next(block for block in blocks("docs/architecture.md", "python") if "TABLES" in block)
    assert len(source.splitlines()) < 60
    folder = checkout(tmp_path, {"demo": simulated()})
    edit_params(folder, "datasets.demo.experiments", ["overlap"])
    package, environment = folder / "src/myobench", own_code(folder)
    (package / "experiments/overlap.py").write_text(source)
    catalogue = package / "experiments/catalogue.py"
    catalogue.write_text(catalogue.read_text().replace('"leakage",', '"leakage", "overlap",'))
    tool(folder, "snakemake", "-j2", "demo", **environment)
    table = pd.read_csv(folder / "results/demo/tables/overlap.csv")
    assert sorted(set(table["step_ms"])) == [25, 50, 250]

    (package / "experiments/overlap.py").write_text(source.replace("Accuracy (%)", "Share right"))
    for name in ("__init__.py", "api/models.py", "datasets/public/myo.py"):
        (package / name).write_text((package / name).read_text() + "# edited\n")
    planned = tool(folder, "snakemake", "-n", "demo", **environment).stdout
    assert set(re.findall(r"^(\w+) +\d+$", planned, re.MULTILINE)) == {
        "demo",
        "plot",
        "tables",
        "total",
    }
