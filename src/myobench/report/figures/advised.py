"""The advised model: what it confuses, what the muscles do, and how it follows a target."""

from collections.abc import Iterator
from math import ceil

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from myobench.config.filters import FilterChain
from myobench.evaluation.evidence import by_subject
from myobench.evaluation.runs import Run
from myobench.report.advised_scores import classes_in, pooled_confusion
from myobench.report.figures.material import Material
from myobench.report.figures.movements import confusion_figure, shaded_figure
from myobench.report.figures.style import COLOURS, INK, PAGE, Drawing, canvas, short
from myobench.signal.filter_design import design
from myobench.signal.filtering import CausalFilter

TOPIC = "advised"
ACTIVITY_RECORDINGS, ACTIVITY_SECONDS, SETTLING_SECONDS = 6, 3, 0.1
TRACE_SECONDS, TRACES_IN_A_FIGURE, MOST_OUTPUTS = 60, 16, 3


def confusion_matrix(material: Material) -> Iterator[Drawing]:
    """Of the runs that give the answer's score."""
    if (found := material.headline) and not found.advised.continuous:
        classes = classes_in(found.runs, material.results.movements)
        names = list(map(material.movement, classes))
        figure = confusion_figure(pooled_confusion(found.runs, classes), names)
        caption = "How the test windows of each movement were classified, over all subjects."
        yield Drawing("advised_confusion", TOPIC, caption, figure)


def activity(material: Material) -> Iterator[Drawing]:
    """Each channel's level in each movement, as a share of its highest."""
    if material.headline is None or material.continuous or not material.stored:
        return
    levels = pd.concat(_levels(material, shard) for shard in material.stored)
    levels = levels.groupby(["subject", "movement"]).mean()
    highest = levels.groupby("subject").transform("max")
    shares = (100 * levels / highest.where(highest > 0)).groupby("movement").mean()
    shares = shares.loc[[name for name in material.results.movements if name in shares.index]]
    if shares.empty:
        return
    channels = material.results.channels
    used = material.headline.advised.details.get("channels", channels)
    figure, axes = shaded_figure(
        shares.to_numpy(),
        list(map(material.movement, shares.index)),
        list(map(material.muscle, channels)),
        "Share of the channel's highest (%)",
    )
    axes.set(xlabel="Channel", ylabel="Movement")
    caption = "The RMS level of each channel in each movement, as a mean over subjects."
    if len(used) < len(channels) == len(axes.get_xticklabels()):
        for label, channel in zip(axes.get_xticklabels(), channels, strict=True):
            label.set_alpha(1 if channel in used else 0.45)
        caption += " Channels that the model does not use are named in grey."
    yield Drawing("activity", TOPIC, caption, figure)


def _levels(material: Material, shard: xr.Dataset) -> pd.DataFrame:
    """A row for each of a few evenly spread recordings of each subject and movement."""
    assert material.headline
    rate, names = shard.attrs["sampling_rate"], ["subject", "movement", "start", "length"]
    recipe = material.parameters["recipes"][material.headline.advised.condition["recipe"]]
    chain = FilterChain(**material.parameters["filters"].get(recipe["filters"], {}))
    sections = design(chain, rate, material.dataset["mains"])
    index = pd.DataFrame({name: shard[name].values for name in names})
    index = index[index["subject"].isin(material.subjects)]
    cells = index.groupby(["subject", "movement"])["start"]
    index = index[cells.cumcount() % -(-cells.transform("size") // ACTIVITY_RECORDINGS) == 0]
    emg, rows = shard["emg"].variable, []
    for start, length in zip(index["start"], index["length"], strict=True):
        count = min(length, round(ACTIVITY_SECONDS * rate))
        first = start + (length - count) // 2
        run = CausalFilter(sections, chain.subtract_first_sample, emg.shape[1])
        signal = run(emg[first : first + count].values)
        signal = signal[min(count // 4, round(SETTLING_SECONDS * rate)) :]
        rows.append(np.sqrt(pd.DataFrame(signal**2).mean().to_numpy()))
    values = np.reshape(rows, (len(index), emg.shape[1]))
    return pd.DataFrame(values, pd.MultiIndex.from_frame(index[["subject", "movement"]]))


def traces(material: Material) -> Iterator[Drawing]:
    """The measured and the predicted target over time, for each subject."""
    if not (found := material.headline) or not (target := found.advised.continuous):
        return
    outputs = range(min(len(target.names), MOST_OUTPUTS))
    if len(subjects := by_subject(found.runs)) * len(outputs) > 2 * TRACES_IN_A_FIGURE:
        outputs = range(1)
    wanted = [(own, output) for own in subjects.values() for output in outputs]
    caption = f"The measured and the predicted target in up to {TRACE_SECONDS} s of test data."
    if len(outputs) < len(target.names):
        caption += f" {len(outputs)} of the {len(target.names)} outputs are shown."
    for page, first in enumerate(range(0, len(wanted), TRACES_IN_A_FIGURE), start=1):
        shown = wanted[first : first + TRACES_IN_A_FIGURE]
        columns = 1 if len(shown) <= 4 else 2
        rows = ceil(len(shown) / columns)
        figure = canvas(PAGE, 0.7 + rows * (1.4 if columns == 1 else 1.05))
        for position, (runs, output) in enumerate(shown, start=1):
            axes = figure.add_subplot(rows, columns, position)
            _trace(axes, runs[0], output)
            axes.set_title(f"{short(runs[0].subject)}: {short(target.names[output])}", pad=2)
            axes.set_ylabel(target.units[output])
            if position > len(shown) - columns:
                axes.set_xlabel("Time in the test data (s)")
        handles = [Line2D([], [], color=colour) for colour in (INK, COLOURS[1])]
        figure.legend(handles, ["measured", "predicted"], loc="outside lower center", ncols=2)
        yield Drawing("traces" if page == 1 else f"traces_{page}", TOPIC, caption, figure)


def _trace(axes: Axes, run: Run, output: int) -> None:
    """Stretches that do not follow one another are drawn end to end, with a break."""
    assert run.frame is not None
    steps = np.diff(run.frame["time"].to_numpy())
    step = float(np.median(steps)) if len(steps) else 1.0
    breaks = np.flatnonzero(~np.isclose(steps, step, rtol=0.5)) + 1
    time = step * np.arange(len(run.truth))
    shown = int(np.searchsorted(time, TRACE_SECONDS, side="right"))
    for values, colour in ((run.truth, INK), (run.predicted, COLOURS[1])):
        line = (
            np.insert(each[:shown], breaks[breaks < shown], np.nan)
            for each in (time, values[:, output])
        )
        axes.plot(*line, color=colour, lw=0.8)
    axes.margins(x=0)
    axes.locator_params(axis="y", nbins=3)
