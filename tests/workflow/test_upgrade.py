"""A run says which stored figures a newer version has changed."""

from pathlib import Path

import pytest

from myobench import __version__
from myobench.files import write_json
from myobench.workflow.upgrade import LISTING, changed_figures, set_aside


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def store(version, verdict="advice", data="a", **figures):
    folder = Path("results/captures")
    origin = {"versions": {"myobench": version}, "data": {"sha256": data}}
    write_json(folder / "provenance.json", origin)
    write_json(folder / "metrics.json", {"leaderboard": figures})
    write_json(folder / "answer.json", {"verdict": verdict})


def test_each_changed_figure_is_named_once():
    store("0.1.0", same=90.0, moved=98.3, gone=50.0)
    set_aside(["captures"])
    assert changed_figures() == []  # nothing has been made again yet
    store(__version__, "unconfirmed", same=90.0, moved=91.0, added=1.0)
    heading, *lines = changed_figures()
    assert "version 0.1.0" in heading and [line.strip() for line in lines] == [
        "captures: answer.verdict was advice, and is now unconfirmed",
        "captures: leaderboard.moved was 98.3, and is now 91.0",
        "captures: leaderboard.gone was 50.0, and is now withheld",
    ]
    assert len(LISTING.read_text().splitlines()) == 3 and changed_figures() == []


def test_new_captures_are_not_blamed_on_the_version():
    store("0.1.0", moved=98.3)
    set_aside(["captures"])
    store(__version__, data="b", moved=91.0)
    assert "captures have changed too" in changed_figures()[1]


def test_a_change_within_one_version_is_not_an_upgrade():
    store(__version__, moved=98.3)
    set_aside(["captures"])
    store(__version__, moved=91.0)
    assert changed_figures() == []
