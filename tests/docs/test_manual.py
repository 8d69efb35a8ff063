"""The manual's figures are the committed results, and its links lead somewhere."""

import re
import runpy

import pytest
from studies import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FIGURES = runpy.run_path(str(ROOT / "docs/figures.py"))


@pytest.mark.parametrize("page", FIGURES["PAGES"], ids=lambda page: page.name)
def test_the_figures_are_the_committed_ones(page):
    text = page.read_text("utf-8")
    assert FIGURES["MARKED"].search(text)
    assert text == FIGURES["renewed"](page), "run `python docs/figures.py`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / (path or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
