"""The contractions and pauses that `segment` found, drawn over the signal."""

from collections.abc import Iterator
from math import ceil

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from myobench.report.figures.material import Material
from myobench.report.figures.style import COLOURS, INK, PAGE, Drawing, canvas, short
from myobench.storage import open_stored

MOST_CAPTURES, POINTS = 12, 300
SHADES = {"movement": COLOURS[4], "rest": COLOURS[5]}
DOUBTS = ("no_contraction", "doubtful_cut")


def cuts(material: Material) -> Iterator[Drawing]:
    if material.recordings is None or not material.dataset.get("segment"):
        return
    with open_stored(material.recordings) as shard:
        shown = _chosen(material, shard)
        rows = ceil(len(shown) / 2)
        figure = canvas(PAGE, 0.7 + 0.72 * rows)
        for position, capture in enumerate(shown, start=1):
            axes = figure.add_subplot(rows, min(2, len(shown)), position)
            _draw(axes, shard, capture, material.dataset.get("rest", "rest"))
            if position > len(shown) - 2:
                axes.set_xlabel("Time in the capture (s)")
        total = shard.sizes["capture"]
    handles = [Patch(color=colour, alpha=0.35, lw=0, label=name) for name, colour in SHADES.items()]
    figure.legend(handles=handles, loc="outside upper right", ncols=2)
    caption = (
        f"The cuts of {len(shown)} of {total} captures, the doubtful ones first, over each one's "
        "strongest channel. Unshaded signal is not used. Each capture's cuts are an events file in "
        "the results' folder cuts, which says how to correct them."
    )
    yield Drawing("cuts", "cuts", caption, figure)


def _chosen(material: Material, shard: xr.Dataset) -> list[int]:
    """Doubtful captures fill up to half of the places; then comes one of each movement."""
    names = shard["capture_name"].values.tolist()
    findings = [each for each in material.audit["findings"] if each["kind"] in DOUBTS]
    cases = {case.partition(": ")[0] for each in findings for case in each["cases"]}
    doubtful = [position for position, name in enumerate(names) if name in cases]
    owners, made = shard["from_capture"].values, shard["cut"].values != "pause"
    _, firsts = np.unique(shard["movement"].values[made], return_index=True)
    examples = sorted(owners[made][firsts].tolist())
    return list(dict.fromkeys([*doubtful[: MOST_CAPTURES // 2], *examples]))[:MOST_CAPTURES]


def _draw(axes: Axes, shard: xr.Dataset, capture: int, rest: str) -> None:
    rate, first = shard.attrs["sampling_rate"], int(shard["capture_start"][capture])
    length = int(shard["capture_length"][capture])
    spread = shard["emg"].variable[first : first + length : ceil(length / 5000)].values
    channel = int(np.nan_to_num(spread.astype(float).std(axis=0)).argmax())
    values = shard["emg"].variable[first : first + length, channel].values
    edges = np.arange(0, length, max(2, length // POINTS))
    low, high = np.fmin.reduceat(values, edges), np.fmax.reduceat(values, edges)
    axes.fill_between(edges / rate, low, high, color=INK, lw=0.3, zorder=2)
    starts, lengths, movements = (shard[key].values for key in ("start", "length", "movement"))
    for own in np.flatnonzero(shard["from_capture"].values == capture):
        start, colour = (
            starts[own] - first,
            SHADES["rest" if movements[own] == rest else "movement"],
        )
        axes.axvspan(start / rate, (start + lengths[own]) / rate, color=colour, alpha=0.35, lw=0)
    axes.set(xlim=(0, length / rate), yticks=[])
    axes.set_title(short(shard["capture_name"].values[capture]), size=7, pad=2)
    axes.locator_params(axis="x", nbins=5)
    axes.spines["left"].set_visible(False)
