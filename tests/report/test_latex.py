"""Every committed table, and one with awkward names, through pdflatex."""

import re
import subprocess

import pytest
from studies import ROOT

from myobench.experiments.common.table import Panel
from myobench.report.formats import ROWS_ON_A_PAGE, to_latex

pytestmark = pytest.mark.extra

PREAMBLE = r"\documentclass{article}\usepackage[a4paper,margin=25mm]{geometry}"
NAMES = ['<b>&"x', r"\input{absent}", "[1] 50% a_b #2", "*$x^2$ ~|", "flexión ñ"]


def compiled(folder, fragments):
    """The document's text. It loads the packages that the fragments ask for, and no others."""
    packages = re.search(r"\\usepackage\{.*\}", fragments[0])[0]
    body = "\n\\clearpage\n".join(fragments)
    source = f"{PREAMBLE}{packages}\n\\begin{{document}}\n{body}\\end{{document}}\n"
    (folder / "tables.tex").write_text(source, encoding="utf-8")
    words = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "tables.tex"]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    overhangs = re.findall(r"Overfull \\hbox \((\d+)", done.stdout)
    assert max(map(int, overhangs), default=0) < 40, "a table runs off the page"
    assert "Float too large" not in done.stdout
    return subprocess.check_output(["pdftotext", "tables.pdf", "-"], cwd=folder, text=True)


@pytest.mark.parametrize("dataset", ["simulated", "sapsanis", "lower_limb", "biopatrec", "myo"])
def test_committed_tables_compile_and_fit_the_page(tmp_path, dataset):
    files = sorted((ROOT / "results" / dataset / "tables").glob("*.tex"))
    fragments = [file.read_text(encoding="utf-8") for file in files]
    captions = sum(fragment.count(r"\caption{") for fragment in fragments)
    assert f"Table {captions}:" in compiled(tmp_path, fragments)


@pytest.mark.parametrize("rows", [len(NAMES), 2 * ROWS_ON_A_PAGE])
def test_names_stay_text(tmp_path, rows):
    cells = [[NAMES[row % len(NAMES)], "1.00"] for row in range(rows)]
    text = compiled(tmp_path, [to_latex(NAMES[0], [Panel(NAMES[1], NAMES[2:4], cells)], NAMES)])
    assert all(piece in text for piece in ('<b>&"x', r"\input{absent}", "[1] 50% a", "*$x"))
