"""Recipes side by side: means with their intervals, and each subject as a point."""

from collections.abc import Iterator, Mapping, Sequence
from math import isnan

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from myobench.evaluation.inference import interval
from myobench.evaluation.measures import MEASURES, Measure
from myobench.experiments.common import printed
from myobench.experiments.common.recipe_comparison import training_limits, with_limits
from myobench.experiments.common.table import INTERVAL, over_trials, wide
from myobench.report.figures.material import Material
from myobench.report.figures.style import (
    COLOURS,
    COLUMN,
    GREY,
    INK,
    Drawing,
    canvas,
    look,
    name_ticks,
    single,
)
from myobench.report.wording import count

ACCURACY = "Test accuracy (%)"
POINTS = f"Small points are subjects; the bar is the {INTERVAL} of their mean."
CONTESTS = ("leaderboard", "methods", "ablation", "generalisation", "regression")
PRINTED = {"printed_thesis": "printed: thesis", "printed_sapsanis_2013": "printed: Sapsanis 2013"}


def _bounds(values: pd.Series, measure: Measure) -> tuple[float, float]:
    return measure.clipped(*interval(values.dropna()))


def subject_points(
    axes: Axes, grid: pd.DataFrame, colours: Sequence[str], measure: Measure = MEASURES["accuracy"]
) -> None:
    """A row for each column of `grid`, whose own rows are subjects. Means are written beside."""
    offsets = np.linspace(-0.24, 0.24, len(grid)) if len(grid) > 1 else np.zeros(1)
    for row, (name, colour) in enumerate(zip(grid, colours, strict=True)):
        values, mean = grid[name], grid[name].mean()
        axes.plot(values, row + offsets, "o", color=colour, ms=2.8, mew=0, alpha=0.55)
        if not isnan((bounds := _bounds(values, measure))[0]):
            axes.plot(bounds, [row, row], color=INK, lw=1.2, solid_capstyle="butt")
        axes.plot(mean, row, "D", color=colour, mec=INK, mew=0.7, ms=4.5)
        beside = axes.get_yaxis_transform()
        axes.text(1.02, row, measure.bare(mean), transform=beside, va="center", size=7)
    name_ticks(axes.yaxis, list(map(str, grid.columns)), most=200)
    axes.set_ylim(grid.shape[1] - 0.5, -0.5)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")


def up_to_100(axes: Axes, which: str = "x", point: float = 1) -> None:
    """No tick above a perfect score, which is 100 times `point`, and room for a marker there."""
    low, high = getattr(axes, f"get_{which}lim")()
    low, top = min(low, high - 5 * point), 100 * point
    getattr(axes, f"set_{which}lim")(low, min(high, top + (top - low) / 40))


def contest_figure(
    grids: Mapping[str, pd.DataFrame],
    width: float = COLUMN + 1.5,
    measure: Measure = MEASURES["accuracy"],
) -> Figure:
    """A panel for each title, on one scale. `recommended` stands out, wherever it ranks."""
    heights = [0.24 * grid.shape[1] for grid in grids.values()]
    figure = canvas(width, sum(heights) + 0.3 * len(grids) + 0.55)
    panels = figure.subplots(len(grids), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for axes, (title, grid) in zip(panels, grids.items(), strict=True):
        ours = [
            name.partition(" ")[0] in ("recommended", "recommended_regression") for name in grid
        ]
        subject_points(axes, grid, [COLOURS[each] for each in ours], measure)
        axes.set_title(f"{title} ({count(len(grid), 'subject')})")
    panels[-1].set_xlabel(f"Test {measure.heading}")
    up_to_100(panels[-1], point=measure.point)
    return figure


def contests(material: Material) -> Iterator[Drawing]:
    """The recipes of each experiment that compares them."""
    metric, measure = material.results.metric, material.results.measure
    for name in CONTESTS:
        if name in material.tables and (runs := material.runs.get(name)):
            frame = material.results.frame(name)
            protocols = over_trials(frame, "protocol", "recipe").groupby("protocol", sort=False)
            limits = training_limits(runs)
            grids = {
                f"Protocol {key}": with_limits(wide(own, "recipe", metric), str(key), limits)
                for key, own in protocols
            }
            caption = f"The {measure.name} of each recipe, with its mean at the right. {POINTS}"
            yield Drawing(name, name, caption, contest_figure(grids, measure=measure))


def validation(material: Material) -> Iterator[Drawing]:
    if "validation" not in material.tables:
        return
    grid = wide(material.tidy("validation"), "recipe")
    colours, caption = [COLOURS[0]] * grid.shape[1], "Accuracy of the thesis's recipes"
    if material.results.public == "sapsanis":
        figures = pd.DataFrame(printed.VALIDATION, index=printed.VALIDATION_SUBJECTS)
        grid = grid.join(figures.rename(columns=PRINTED))
        colours += [GREY] * figures.shape[1]
        caption += " as run here (blue), beside the figures printed for the same subjects (grey)"
    figure, axes = single(COLUMN + 1.5, 0.28 * grid.shape[1] + 0.6)
    subject_points(axes, grid, colours)
    axes.set_xlabel(ACCURACY)
    up_to_100(axes)
    yield Drawing("validation", "validation", f"{caption}. {POINTS}", figure)


def curve_figure(grid: pd.DataFrame, label: str, measure: Measure) -> Figure:
    """A line for each subject across the columns of `grid`, and their mean with its interval."""
    grid = grid.sort_index(axis=1)
    figure, axes = single(COLUMN, 2.4)
    axes.plot(grid.columns, grid.to_numpy().T, color=GREY, lw=0.5, alpha=0.6)
    low, high = zip(*(_bounds(grid[column], measure) for column in grid), strict=True)
    axes.fill_between(grid.columns, low, high, color=COLOURS[0], alpha=0.15, lw=0)
    axes.plot(grid.columns, grid.mean(), **look(0))
    axes.set(xlabel=label, ylabel=f"Test {measure.heading}", xticks=grid.columns)
    axes.grid(axis="y")
    up_to_100(axes, "y", measure.point)
    return figure


def repetitions(material: Material) -> Iterator[Drawing]:
    """The learning curve."""
    if "repetitions" not in material.tables:
        return
    metric, measure = material.results.metric, material.results.measure
    if (grid := wide(material.tidy("repetitions"), "repetitions", metric)).shape[1] > 1:
        figure = curve_figure(grid, "Training repetitions per movement", measure)
        caption = f"The learning curve. Grey lines are subjects, and the band is the {INTERVAL}."
        yield Drawing("repetitions", "repetitions", caption, figure)
