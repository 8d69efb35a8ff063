"""The README's figures are the committed results, and the manual's links lead somewhere."""

import json
import re

import pandas as pd
import pytest
from studies import ROOT

README = (ROOT / "README.md").read_text(encoding="utf-8")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def rows(text):
    lines = (line for line in text.splitlines() if line.startswith("| "))
    return [[cell.strip(" `") for cell in line.strip("|").split("|")] for line in lines]


def committed(dataset, table):
    return rows((ROOT / "results" / dataset / "tables" / f"{table}.md").read_text(encoding="utf-8"))


@pytest.mark.parametrize("dataset", ["sapsanis", "lower_limb", "biopatrec", "myo"])
def test_the_leaderboard_is_the_committed_one(dataset):
    shown = {row[0]: [cell.rstrip("⁴") for cell in row[2:5]] for row in rows(README)}
    results = {(row[0], row[1]): row[2:4] for row in committed(dataset, "leaderboard")}
    protocols = [protocol for protocol, recipe in results if recipe == "recommended"]
    assert protocols
    for protocol in protocols:
        baselines = [results[protocol, name][0] for name in ("thesis_scaled", "hudgins_lda")]
        assert shown[protocol] == [
            *baselines,
            "**{}** ({})".format(*results[protocol, "recommended"]),
        ]


@pytest.mark.parametrize("dataset", ["sapsanis", "lower_limb", "biopatrec", "myo"])
def test_the_peers_figures_are_the_committed_ones(dataset):
    shown = {row[0]: row[5] for row in rows(README) if len(row) > 5}
    peer = json.loads((ROOT / "results" / dataset / "metrics_full.json").read_text())["peer"]
    assert peer
    for protocol, means in peer.items():
        best = max(mean for name, mean in means.items() if name != "recommended")
        assert shown[protocol] == f"{means['libemg_chosen']:.2f}, {best:.2f}"


def test_the_wear_figures_are_the_committed_ones():
    shown = {row[0]: row[3:7] for row in rows(README)}
    tidy = pd.concat(map(pd.read_csv, ROOT.glob("results/*/tables/wear.csv")))
    ours = tidy[tidy["recipe"] == "recommended"]
    assert ours["protocol"].nunique() == 6
    for protocol, own in ours.groupby("protocol"):
        means = own.groupby("adaptation", sort=False)["balanced_accuracy"].mean()
        figures = [float(cell) for cell in shown[protocol] if cell]
        assert figures == pytest.approx(means.tolist(), abs=0.011)


def test_the_validation_is_the_committed_one():
    subjects_and_mean = committed("sapsanis", "validation")[2:-1]
    assert len(subjects_and_mean) == 6
    assert [row for row in subjects_and_mean if row not in rows(README)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / (path or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
