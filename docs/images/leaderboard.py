"""Draw the leaderboard from the committed tables: `python docs/images/leaderboard.py`."""

from pathlib import Path

import pandas as pd

from myobench.experiments.common.recipe_comparison import with_limits
from myobench.experiments.common.table import wide
from myobench.report.figures.recipe_comparisons import contest_figure
from myobench.report.figures.style import PAGE, styled

RESULTS = Path(__file__).resolve().parents[2] / "results"
DATASETS = ("sapsanis", "lower_limb", "biopatrec", "myo")

if __name__ == "__main__":
    rows = pd.concat(pd.read_csv(RESULTS / name / "tables/leaderboard.csv") for name in DATASETS)
    caps = rows.dropna(subset="training").set_index(["protocol", "recipe"])["training"].to_dict()
    grids = {
        str(name): with_limits(wide(own, "recipe"), str(name), caps)
        for name, own in rows.groupby("protocol", sort=False)
    }
    with styled():
        contest_figure(grids, PAGE).savefig(Path(__file__).with_suffix(".png"), dpi=120)
