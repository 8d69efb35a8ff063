"""Putting the device on again: the adaptations side by side, and accuracy session by session."""

from collections.abc import Iterator

from myobench.datasets.pattern import natural_key
from myobench.experiments.common.table import wide
from myobench.experiments.common.wear_protocol import scores
from myobench.report.figures.material import Material
from myobench.report.figures.recipe_comparisons import POINTS, contest_figure, up_to_100
from myobench.report.figures.style import COLUMN, Drawing, canvas, look

BALANCED = "Balanced accuracy (%)"
MOST_TICKS = 8


def adaptations(material: Material) -> Iterator[Drawing]:
    if "wear" not in material.tables:
        return
    tidy, grids = material.tidy("wear"), {}
    for protocol, rows in tidy.groupby("protocol", sort=False):
        if rows["adaptation"].nunique() == 1:
            grids[f"Protocol {protocol}"] = wide(rows, "recipe", "balanced_accuracy")
            continue
        for recipe, own in rows.groupby("recipe", sort=False):
            grids[f"{recipe} on {protocol}"] = wide(own, "adaptation", "balanced_accuracy")
    figure = contest_figure(grids)
    figure.axes[-1].set_xlabel(BALANCED)
    caption = (
        f"Each recipe under each adaptation that applies, with its mean at the right. {POINTS}"
    )
    yield Drawing("wear", "wear", caption, figure)


def by_session(material: Material) -> Iterator[Drawing]:
    if "wear" not in material.tables:
        return
    for protocol, frame in scores(material.results, "wear").groupby("protocol", sort=False):
        sessions = sorted(frame["session"].unique(), key=natural_key)
        if len(sessions) < 2 or frame["adaptation"].nunique() == 1:
            continue
        recipes = frame.groupby("recipe", sort=False)
        figure = canvas(2 * COLUMN, 1.5 * len(recipes) + 0.8)
        panels = figure.subplots(len(recipes), sharex=True, sharey=True, squeeze=False)[:, 0]
        for axes, (recipe, own) in zip(panels, recipes, strict=True):
            for number, (adaptation, runs) in enumerate(own.groupby("adaptation", sort=False)):
                means = runs.groupby("session")["balanced_accuracy"].mean().reindex(sessions)
                axes.plot(means.to_numpy(), label=adaptation, **look(number))
            axes.set(title=recipe, ylabel=BALANCED.replace(" a", "\na"))
            axes.grid(axis="y")
        up_to_100(panels[0], "y")
        ticks = range(0, len(sessions), -(-len(sessions) // MOST_TICKS))
        panels[-1].set_xticks(ticks, [sessions[tick] for tick in ticks], parse_math=False)
        panels[-1].set_xlabel("Session tested")
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
        caption = f"Protocol {protocol}, session by session: the mean over subjects."
        yield Drawing(f"wear_by_session_{protocol}", "wear", caption, figure)
