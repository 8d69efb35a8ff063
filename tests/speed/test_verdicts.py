"""How the benchmark turns its measurements into a verdict. Nothing is timed here."""

from benchmarks.measuring import RELEASE, Result
from benchmarks.output import as_line, update_page


def line(peer, target=10, agree=True, beside="LibEMG"):
    ours = [1.0] * len(peer)
    return as_line("row", Result("work", beside, ours, peer, "at least", target, None, agree))


def test_the_median_of_five_pairs_decides_and_the_range_is_kept():
    lucky = line([30, 9, 8, 9, 12])
    assert [lucky[key] for key in ("ratio", "lowest", "highest", "met")] == [
        "9",
        "8",
        "30",
        "False",
    ]
    assert line([2, 11, 12, 13, 3])["met"] == "True"
    assert line([20, 20])["met"] == "unconfirmed"
    assert line([20] * 5, agree=False)["met"] == "False"
    assert line([20] * 5, target=None)["met"] == ""


def test_the_manual_gets_figures_but_no_release(tmp_path):
    page = tmp_path / "speed.md"
    page.write_text("Before\n\n| Row | Work |\n|---|---|\n| stale | row |\n\nAfter\n")
    update_page(page, [line([11, 12, 13]), line([7], beside=RELEASE)])
    text = page.read_text()
    assert text.startswith("Before") and text.endswith("| **12** | 11 to 13 |\n\nAfter\n")
    assert "stale" not in text and RELEASE not in text
