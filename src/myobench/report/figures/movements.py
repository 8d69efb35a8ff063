"""Which movements are told apart, and which are mistaken for one another."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from myobench.experiments.splits import STATISTICS
from myobench.report.advised_scores import pooled_confusion
from myobench.report.figures.electrodes import shade
from myobench.report.figures.material import Material
from myobench.report.figures.recipe_comparisons import up_to_100
from myobench.report.figures.style import (
    COLUMN,
    PAGE,
    Drawing,
    legend_below,
    look,
    name_ticks,
    short,
    single,
)


def shaded_figure(
    shares: np.ndarray, rows: Sequence[str], columns: Sequence[str], label: str
) -> tuple[Figure, Axes]:
    """A grid of percentages, with its names and a colour bar."""
    left, below = (0.055 * max(len(short(name)) for name in names) for names in (rows, columns))
    width = min(max(0.32 * len(columns), 1.5), PAGE - left - 1.1)
    height = min(max(0.32 * len(rows), 1.7), PAGE - left - 1.1)
    figure, axes = single(width + left + 1.1, height + 0.7 * below + 0.6)
    shade(axes, shares)
    name_ticks(axes.xaxis, columns, most=30, slanted=below > 0.8 * width / len(columns))
    name_ticks(axes.yaxis, rows, most=30)
    figure.colorbar(axes.collections[0], label=label)
    return figure, axes


def confusion_figure(counts: np.ndarray, names: Sequence[str]) -> Figure:
    """Counts of (true, predicted) movement, drawn as shares of their rows."""
    totals = counts.sum(axis=1, keepdims=True)
    shares = 100 * counts / np.where(totals, totals, np.nan)
    figure, axes = shaded_figure(shares, names, names, "Share of the row's windows (%)")
    axes.set(xlabel="Predicted movement", ylabel="True movement")
    return figure


def confusion_matrix(material: Material) -> Iterator[Drawing]:
    """Of the thesis's random splits."""
    if "confusion" not in material.tables:
        return
    runs, movements = material.runs["splits"], material.results.movements
    runs = [run for run in runs if run.condition == runs[0].condition]
    names = list(map(material.movement, movements))
    caption = f"Confusion matrix of “{runs[0].condition['recipe']}”, over all subjects and splits."
    figure = confusion_figure(pooled_confusion(runs, movements), names)
    yield Drawing("confusion", "confusion", caption, figure)


def statistics(material: Material) -> Iterator[Drawing]:
    if "class_statistics" not in material.tables:
        return
    tidy = material.tidy("class_statistics")
    for key in ("movement", "trial"):
        by_subject = tidy.groupby([key, "subject"], sort=False)[list(STATISTICS)].mean()
        means = by_subject.groupby(key, sort=False).mean()
        if key == "movement":
            means = means.loc[[m for m in material.results.movements if m in means.index]]
        names = [material.movement(n) if key == "movement" else str(n) for n in means.index]
        figure, axes = single(COLUMN + 1.5, 1.2 + min(0.22 * len(names), 7))
        for position, (statistic, label) in enumerate(STATISTICS.items()):
            rows = np.arange(len(names)) + 0.14 * (position - 1.5)
            axes.plot(means[statistic], rows, ls="", ms=3.5, label=label, **look(position))
        for row in range(0, len(names), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="#f4f5f7", lw=0, zorder=0)
        name_ticks(axes.yaxis, names, most=60)
        axes.set(xlabel="Mean over subjects (%)", ylabel=key.title(), ylim=(len(names) - 0.5, -0.5))
        axes.grid(axis="x")
        up_to_100(axes)
        legend_below(figure, axes, columns=2)
        caption = f"Statistics per {key}. Only the sensitivity is a share classified rightly."
        yield Drawing(f"statistics_by_{key}", "class_statistics", caption, figure)
