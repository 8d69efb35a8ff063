"""When the report is made again, and what it then holds. The steps follow one study."""

import pytest
from studies import metrics, myobench, simulated, write_params

pytestmark = pytest.mark.workflow

NOTHING = "Nothing to be done"
FULL_TABLE = 'id="sim-pca"'


def params(variances):
    unfiltered = {"thesis": {"subtract_first_sample": True}}  # leaves two figures to draw
    return {
        "experiments": {"pca": {"variances": variances}},
        "datasets": {"sim": simulated(["kernels"], subjects=1, full=["pca"], filters=unfiltered)},
    }


def test_the_report_follows_the_results(tmp_path):
    def run(*words):
        return myobench(tmp_path, "run", "-j1", *words).stdout

    def page():
        return (tmp_path / "results/report.html").read_text(encoding="utf-8")

    write_params(tmp_path, params([0.9]))
    said = run("full")
    accuracy = metrics(tmp_path, "sim")["kernels"]["linear"]
    assert f"sim (simulated data): {accuracy:.1f}% accuracy" in said
    assert said.rstrip().endswith(str(tmp_path.resolve() / "results/report.html"))
    assert FULL_TABLE in page() and "myobench run full" not in page()
    assert page().count("says nothing about accuracy on real recordings") >= 1
    assert NOTHING in run() and NOTHING in run("full")

    listed = run("full", "--report", "all.html")
    assert all(f"Adding {name}" in listed for name in ("spectra.svg", "kernels.csv", "pca.csv"))

    figure = tmp_path / "results/sim/figures/spectra.pdf"
    drawn = figure.read_bytes()
    figure.unlink()
    write_params(tmp_path, params([0.8]))
    said = run("--verbose")
    assert "sim: figures" in said and "(shard" not in said  # no experiment ran again
    assert figure.read_bytes() == drawn
    assert FULL_TABLE not in page() and "myobench run full" in page()
    assert NOTHING in run()
