"""A data set's column in the summary of the thesis's claims."""

from typing import Any

from myobench.experiments.claims import MUSCLE, THESIS_MUSCLES
from myobench.experiments.common.table import number, span
from myobench.report.figures.material import Material


def claims(material: Material) -> list[dict[str, Any]]:
    """Each claim's verdict, and the figures that it rests on."""
    if "claims" not in material.tables:
        return []
    cells, channels = [], len(material.results.channels)
    for row in material.tidy("claims").to_dict("records"):
        details = [f"{number(row['difference'], 1)} ({span(row['low'], row['high'])})"]
        if row["claim"] == MUSCLE.name and channels < THESIS_MUSCLES:
            details = [f"untried: only {channels} channels"]
        elif row["claim"] == MUSCLE.name:
            details.append(f"{channels - 1} of {channels} channels")
        about = {key: row[key] for key in ("statement", "printed", "recipe", "verdict")}
        cells.append(about | {"details": details})
    return cells
