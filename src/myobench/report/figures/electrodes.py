"""Which electrodes, which window and which features."""

from collections.abc import Iterator
from math import isnan
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from myobench.evaluation.evidence import ADVICE
from myobench.evaluation.measures import MEASURES
from myobench.experiments.common.sweep import sweep_frame
from myobench.experiments.common.table import INTERVAL
from myobench.experiments.recommendation import choose
from myobench.report.figures.material import Material
from myobench.report.figures.recipe_comparisons import up_to_100
from myobench.report.figures.style import (
    COLUMN,
    FAINT,
    GREY,
    INK,
    PAGE,
    Drawing,
    canvas,
    legend_below,
    look,
    name_ticks,
    single,
)

SETS_AS_DOTS = 63
CELLS_WITH_NUMBERS = 150


def front(material: Material) -> Iterator[Drawing]:
    """The candidates' validation scores, on the split that gave the advised design."""
    if "recommendation" not in material.tables:
        return
    settings = material.results.settings["recommendation"]
    choice, tidy = (
        choose(material.runs["recommendation"], settings),
        material.tidy("recommendation"),
    )
    if choice.evidence.verdict != ADVICE:
        return
    split, measure = choice.advised, MEASURES[choice.metric]
    tidy = tidy[(tidy["recipe"] == split.chosen.recipe) & (tidy.get("split", 1) == split.trial)]
    designs = tidy.groupby(["window_ms", "electrodes"])[["validation", "on_front"]].mean()
    sizes = sorted(tidy["electrodes"].unique())  # evenly spaced, as 64 may follow 8
    figure, axes = single(COLUMN, 2.75)
    best = max(split.scores.values())
    axes.axhspan(best - settings["margin"] * measure.point, best, color=FAINT, lw=0)
    for position, (window, own) in enumerate(designs.groupby("window_ms")):
        at = np.array([sizes.index(size) for _, size in own.index])
        scores, leading, style = own["validation"], own["on_front"] > 0, look(position)
        axes.plot(at, scores, mfc="white", **style)
        axes.plot(at[leading], scores[leading], ls="", label=f"{window:.0f} ms", **style)
    x = sizes.index(split.chosen.electrodes)
    axes.plot(x, split.scores[split.chosen], "o", ms=8.5, mfc="none", mec=INK, label="chosen")
    beside = x + 0.045 * max(len(sizes), 2)
    if not isnan((bounds := choice.evidence.interval)[0]):
        axes.plot([beside, beside], bounds, color=INK, lw=0.8)
    axes.plot(beside, choice.evidence.score, "*", color=INK, ms=7, mew=0, label="its test")
    name_ticks(axes.xaxis, list(map(str, sizes)))
    axes.set(xlabel="Electrodes", ylabel=measure.label, xlim=(-0.4, len(sizes) - 0.4))
    up_to_100(axes, "y", measure.point)
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="outside lower center", ncols=5, handlelength=1, columnspacing=0.7
    )
    caption = (
        f"Validation {measure.name} by electrodes and window. The band is within "
        f"{measure.amount(settings['margin'])} of the best, and no simpler design beats a filled "
        f"point. The star is the test score, with its {INTERVAL}."
    )
    yield Drawing("front", "recommendation", caption, figure)


def channels(material: Material) -> Iterator[Drawing]:
    if "channels" not in material.tables:
        return
    results, frame = material.results, sweep_frame(material.results)
    members = dict(zip(frame["channels"], frame["members"], strict=True))
    metric, measure = results.metric, results.measure
    means = frame.pivot_table(index="channels", columns="window", values=metric, sort=False)
    order = sorted(means.index, key=lambda name: (len(members[name]), means.loc[name].mean()))
    used = np.array([[c in members[name] for name in order] for c in results.channels])
    few, lower = len(order) <= SETS_AS_DOTS, min(0.15 * len(used), 2.4)
    figure = canvas(PAGE if len(order) > 7 else COLUMN + 1, 2.7 + lower)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[2, lower])
    for position, window in enumerate(means):
        label = f"{results.milliseconds(window):.0f} ms" + ("" if results.in_time(window) else "†")
        size = 4 if few else 1.8
        top.plot(means[window][order].to_numpy(), ls="", ms=size, label=label, **look(position))
    top.set_ylabel(f"Test {measure.heading}")
    top.grid(axis="y")
    top.tick_params(axis="x", length=0)
    up_to_100(top, "y", measure.point)
    _membership(bottom, used, few)
    name_ticks(bottom.yaxis, list(map(material.muscle, results.channels)), most=16)
    sizes = used.sum(axis=0)
    for edge in np.flatnonzero(np.diff(sizes)):
        top.axvline(edge + 0.5, color=GREY, lw=0.4)
    middles = {size: np.flatnonzero(sizes == size).mean() for size in np.unique(sizes)}
    bottom.set_xticks(list(middles.values()), list(map(str, middles)))
    room = 0.5 + len(order) / 100
    bottom.set(xlabel="Electrodes in the set", xlim=(-room, len(order) - 1 + room))
    legend_below(figure, top, columns=6)
    caption = (
        f"Mean {measure.name} of {len(order)} sets of channels, by window. The dark marks below "
        "a set are its channels."
    )
    if not all(map(results.in_time, means)):
        caption += f" † Too long for a decision within {results.deadline_ms:g} ms."
    yield Drawing("channels", "channels", caption, figure)


def _membership(axes: Axes, used: np.ndarray, as_dots: bool) -> None:
    if as_dots:
        for cells, colour in ((~used, FAINT), (used, INK)):
            axes.plot(*np.nonzero(cells)[::-1], "o", color=colour, ms=4.5, mew=0)
    else:
        shades = ListedColormap(["#f4f5f7", "#59636e"])
        axes.imshow(used, cmap=shades, vmin=0, vmax=1, aspect="auto", interpolation="nearest")
    axes.set_ylim(len(used) - 0.5, -0.5)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)


def write_cells(axes: Axes, numbers: np.ndarray, dark: np.ndarray) -> None:
    """Whole numbers in the cells of a grid, where they have room."""
    if numbers.size <= CELLS_WITH_NUMBERS:
        for (row, column), value in np.ndenumerate(numbers):
            if value > 0.5:
                colour = "white" if dark[row, column] else INK
                style: dict[str, Any] = {
                    "ha": "center",
                    "va": "center_baseline",
                    "in_layout": False,
                }
                axes.text(column, row, f"{value:.0f}", size=7, color=colour, **style)


def shade(axes: Axes, shares: np.ndarray) -> None:
    """A grid of percentages, the first row on top."""
    edges = [np.arange(count + 1) - 0.5 for count in shares.shape[::-1]]
    large = shares.size > 4 * CELLS_WITH_NUMBERS
    lines = {"rasterized": True} if large else {"edgecolors": "white", "linewidth": 0.5}
    axes.pcolormesh(*edges, shares, cmap="Blues", vmin=0, vmax=100, **lines)
    axes.set_ylim(len(shares) - 0.5, -0.5)
    axes.spines[:].set_visible(False)
    write_cells(axes, shares, shares > 55)


def selected_features(material: Material) -> Iterator[Drawing]:
    if "selected_features" not in material.tables:
        return
    tidy = material.tidy("selected_features")
    features, names = tidy["feature"].unique().tolist(), tidy["channel"].unique().tolist()
    selectors = tidy.groupby("selector", sort=False)
    width = min(PAGE, 2.2 + selectors.ngroups * max(1.2, 0.36 * len(features)))
    figure = canvas(width, 1.2 + min(0.22 * len(names), 4))
    panels = figure.subplots(1, selectors.ngroups, sharey=True, squeeze=False)[0]
    for axes, (selector, own) in zip(panels, selectors, strict=True):
        grid: pd.DataFrame = own.groupby(["channel", "feature"])["selected"].mean().unstack()
        shade(axes, 100 * grid.reindex(index=names, columns=features).to_numpy(float))
        name_ticks(axes.xaxis, features, most=16, slanted=max(map(len, features)) > 4)
        name_ticks(axes.yaxis, list(map(material.muscle, names)), most=32)
        axes.set_title(selector)
    figure.colorbar(panels[0].collections[0], ax=panels, label="Subjects (%)", aspect=12)
    caption = "The share of subjects for whom each selector kept a feature of a channel."
    yield Drawing("selected_features", "selected_features", caption, figure)
