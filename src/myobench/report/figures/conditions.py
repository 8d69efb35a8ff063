"""The model under other conditions: another level, unmeant movement, other sensors, a lead."""

from collections.abc import Iterator

import numpy as np

from myobench.evaluation.measures import MEASURES
from myobench.experiments.common.table import wide
from myobench.experiments.transfer import grid_of, transfer_metric
from myobench.report.figures.material import Material
from myobench.report.figures.movements import shaded_figure
from myobench.report.figures.recipe_comparisons import POINTS, contest_figure, curve_figure
from myobench.report.figures.style import COLUMN, GREY, INK, PAGE, Drawing, canvas, look
from myobench.report.other_conditions import featured

COSTS = {"false_per_minute": "False commands a minute", "moving": "Unmeant windows that move (%)"}


def transfer(material: Material) -> Iterator[Drawing]:
    """A heat map for each factor, of the advised recipe."""
    if "transfer" not in material.tables:
        return
    tidy = featured(material, material.tidy("transfer"))
    measure, recipe = MEASURES[transfer_metric(tidy)], tidy["recipe"].iloc[0]
    for position, (factor, cells) in enumerate(tidy.groupby("factor", sort=False)):
        grid = grid_of(cells)
        label = measure.label if measure.unit else f"100 × {measure.label}"
        shares = grid.to_numpy() / measure.point
        figure, axes = shaded_figure(shares, list(grid.index), list(grid.columns), label)
        axes.set(xlabel=f"Tested on {factor}", ylabel=f"Trained on {factor}")
        caption = f"“{recipe}”, trained and tested on each level of {factor}: mean over subjects."
        yield Drawing(f"transfer_{factor}" if position else "transfer", "transfer", caption, figure)


def guard_curve(material: Material) -> Iterator[Drawing]:
    """Meant movement that is kept, against false movement, as the guard is tightened."""
    if "guard_curve" not in material.tables:
        return
    tidy, use = material.tidy("guard_curve"), material.tidy("use")
    tidy = tidy[tidy[list(COSTS)].notna().any(axis=1) & tidy["kept"].notna()]
    if not len(protocols := tidy.groupby("protocol", sort=False)):
        return
    columns = min(len(protocols), 2)
    rows = -(-len(protocols) // columns)
    figure = canvas(min(PAGE, (COLUMN + 0.3) * columns), 0.5 + 2.3 * rows)
    for position, (protocol, own) in enumerate(protocols, start=1):
        axes = figure.add_subplot(rows, columns, position)
        cost = next(name for name in COSTS if own[name].notna().any())
        curves = own.groupby(["recipe", "inputs"], sort=False)
        for number, ((recipe, inputs), points) in enumerate(curves):
            means = points.groupby("lose")[[cost, "kept", "chosen"]].mean()
            name = f"{recipe}, {inputs}" if own["inputs"].nunique() > 1 else recipe
            axes.plot(means[cost], means["kept"], label=name, **look(number))
            chosen = means[means["chosen"] > 0]
            label = "" if number else "chosen"
            axes.plot(chosen[cost], chosen["kept"], "o", ms=9, mfc="none", mec=INK, label=label)
            for lose, point in means.iterrows() if len(curves) == 1 else ():
                place = point[cost], point["kept"]
                text = f"{100 * lose:g}%"
                axes.annotate(text, place, (7, -7), textcoords="offset points", size=6, color=GREY)
        bare = use[(use["protocol"] == protocol) & ~use["guard"]]
        bare = bare.groupby(["recipe", "inputs"], sort=False)[[cost, "kept"]].mean().tail(1)
        if len(bare):
            axes.plot(bare[cost], bare["kept"], "X", color=INK, ms=6, mew=0, label="no guard")
        axes.set(title=protocol, xlabel=COSTS[cost], ylabel="Meant movement kept (%)")
        axes.margins(0.12)
        axes.set_xlim(left=0 - np.ptp(axes.get_xlim()) / 30)
        axes.set_ylim(top=min(axes.get_ylim()[1], 101))
        axes.grid()
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    caption = (
        "The guard's trade-off on the test data. Each point is one setting of the share of meant "
        "movement that it may lose; up and to the left is better."
    )
    yield Drawing("guard_curve", "guard_curve", caption, figure)


def sensors(material: Material) -> Iterator[Drawing]:
    """The EMG alone, the other sensors alone, and both."""
    for name in (each for each in ("sensors", "use") if each in material.tables):
        tidy = material.tidy(name)
        metric = transfer_metric(tidy)
        grids = {
            f"{recipe} on {protocol}": wide(own, "inputs", metric)
            for (protocol, recipe), own in tidy.groupby(["protocol", "recipe"], sort=False)
            if own["inputs"].nunique() > 1 and own[metric].notna().any()
        }
        if grids:
            caption = f"The score with each set of inputs, with its mean at the right. {POINTS}"
            figure = contest_figure(grids, measure=MEASURES[metric])
            yield Drawing("sensors" if name == "sensors" else "use_inputs", name, caption, figure)


def lead(material: Material) -> Iterator[Drawing]:
    """How far ahead a continuous target can be predicted."""
    if "lead" in material.tables:
        grid = material.tidy("lead").pivot_table("r2", "subject", "ahead_ms")
        figure = curve_figure(grid, "Time ahead (ms)", MEASURES["r2"])
        caption = "R² of the target at times after the window's end. Grey lines are subjects."
        yield Drawing("lead", "lead", caption, figure)
