"""Figures of the related papers' experiments."""

from collections.abc import Iterator

import pandas as pd

from myobench.report.figures.electrodes import shade
from myobench.report.figures.material import Material
from myobench.report.figures.style import PAGE, Drawing, canvas, legend_below, look, name_ticks

COHORTS = {"own": "A model per subject", "pooled": "One model for all"}
CURVES = {"loss": "Cross-entropy (nats)", "accuracy": "Accuracy (%)"}


def learning_curves(material: Material) -> Iterator[Drawing]:
    runs = [run for own in material.runs.values() for run in own if run.details.get("history")]
    if not runs:
        return
    conditions = pd.DataFrame(run.condition for run in runs).fillna("").astype(str)
    telling = [key for key in conditions if key == "recipe" or conditions[key].nunique() > 1]
    history = pd.concat(
        pd.DataFrame(run.details["history"]).assign(name=", ".join(filter(None, words)))
        for run, words in zip(runs, conditions[telling].to_numpy(), strict=True)
    )
    curves = history.groupby("name", sort=False)
    figure = canvas(PAGE, 2.6 + 0.06 * curves.ngroups)
    panels = figure.subplots(1, len(CURVES))
    for axes, (key, label) in zip(panels, CURVES.items(), strict=True):
        for position, (name, own) in enumerate(curves):
            means = own.groupby("epoch").mean(numeric_only=True)
            style = look(position) | {"ms": 3, "markevery": max(1, len(means) // 6)}
            axes.plot(means[key], label=name, **style)
            if f"validation_{key}" in means:
                axes.plot(means[f"validation_{key}"], ls="--", lw=0.8, mfc="white", **style)
        axes.set(xlabel="Epoch", ylabel=label)
        axes.locator_params(axis="x", integer=True)
        axes.grid(axis="y")
    legend_below(figure, panels[0], columns=3)
    caption = (
        "Learning curves of the network, as means over subjects. Solid lines are the training "
        "rows, and dashed ones the validation rows."
    )
    yield Drawing("learning_curves", "learning_curves", caption, figure)


def wavelet_grid(material: Material) -> Iterator[Drawing]:
    if "wavelet_grid" not in material.tables:
        return
    tidy = material.tidy("wavelet_grid")
    techniques, classifiers = (tidy[key].unique().tolist() for key in ("technique", "classifier"))
    cohorts = tidy.groupby("cohort", sort=False)
    width = min(PAGE, 2.2 + cohorts.ngroups * max(1.4, 0.4 * len(classifiers)))
    figure = canvas(width, 1.3 + 0.24 * len(techniques))
    panels = figure.subplots(1, cohorts.ngroups, sharey=True, squeeze=False)[0]
    for axes, (cohort, own) in zip(panels, cohorts, strict=True):
        grid = own.pivot_table("accuracy", "technique", "classifier")
        shade(axes, grid.reindex(index=techniques, columns=classifiers).to_numpy())
        name_ticks(axes.xaxis, classifiers, slanted=True)
        name_ticks(axes.yaxis, techniques)
        axes.set_title(COHORTS[cohort])
    figure.colorbar(panels[0].collections[0], ax=panels, label="Test accuracy (%)")
    caption = "Mean accuracy of each wavelet technique with each classifier."
    yield Drawing("wavelet_grid", "wavelet_grid", caption, figure)
