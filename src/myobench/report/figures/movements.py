"""Which movements are told apart, and which are mistaken for one another."""

from collections.abc import Iterator

import numpy as np

from myobench.evaluation.statistics import confusion
from myobench.experiments.splits import STATISTICS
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


def confusion_matrix(material: Material) -> Iterator[Drawing]:
    """Of the thesis's random splits, or else of the leaderboard's first entry."""
    topic, experiment = "confusion", "splits"
    if topic not in material.tables:
        topic = experiment = "leaderboard"
        if topic not in material.tables:
            return
    runs = material.runs[experiment]
    runs = [run for run in runs if run.condition == runs[0].condition]
    movements = material.results.movements
    counts = np.sum([confusion(run, movements) for run in runs], axis=0)
    totals = counts.sum(axis=1, keepdims=True)
    names = list(map(material.movement, movements))
    margin = 0.055 * max(len(short(name)) for name in names)
    side = min(max(0.32 * len(names), 1.5), PAGE - margin - 1.1)
    figure, axes = single(side + margin + 1.1, side + 0.7 * margin + 0.6)
    shade(axes, 100 * counts / np.where(totals, totals, np.nan))
    name_ticks(axes.xaxis, names, most=30, slanted=True)
    name_ticks(axes.yaxis, names, most=30)
    axes.set(xlabel="Predicted movement", ylabel="True movement")
    figure.colorbar(axes.collections[0], label="Share of the row's windows (%)")
    condition = ", ".join(f"{key} {value}" for key, value in runs[0].condition.items())
    caption = f"Confusion matrix of the test windows of all subjects and splits ({condition})."
    name = topic if topic == "confusion" else f"{topic}_confusion"
    yield Drawing(name, topic, caption, figure)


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
