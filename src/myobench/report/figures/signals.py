"""The filters, and the signal before and after them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from scipy.signal import sosfreqz, welch

from myobench.config.filters import FilterChain
from myobench.report.figures.material import Material
from myobench.report.figures.style import (
    COLOURS,
    COLUMN,
    DASHES,
    GREY,
    INK,
    PAGE,
    Drawing,
    canvas,
    legend_below,
    name_ticks,
    short,
    single,
)
from myobench.signal.filter_design import design, design_stages
from myobench.signal.filtering import CausalFilter
from myobench.storage import open_stored

TOPIC = "signals"
LOWEST_GAIN_DB = -80
SAMPLES_SHOWN = 1500
SPECTRUM_RECORDINGS, SPECTRUM_SECONDS, SPECTRUM_RESOLUTION_HZ = 40, 10, 2
CHANNELS_AS_LINES = 8


def _chains(material: Material) -> dict[str, FilterChain]:
    return {name: FilterChain(**each) for name, each in material.parameters["filters"].items()}


def _rate_and_mains(material: Material) -> tuple[float, float]:
    return material.audit["sampling_rate"], material.dataset["mains"]


def _line(position: int) -> dict[str, Any]:
    return {"color": COLOURS[position % len(COLOURS)], "linestyle": DASHES[position % len(DASHES)]}


def notch(material: Material) -> Iterator[Drawing]:
    rate, mains = _rate_and_mains(material)
    notches = {
        f"{name} {stage.replace('thesis', 'wide').replace('_', ' ')}": sections
        for name, chain in _chains(material).items()
        for stage, sections in design_stages(chain, rate, mains).items()
        if stage.endswith("notch")
    }
    if material.recordings is None or not notches:
        return
    figure, axes = single(COLUMN, 3.1 + 0.15 * len(notches))
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 120))
    axes.plot(circle.real, circle.imag, color=GREY, lw=0.6)
    for position, (name, sections) in enumerate(notches.items()):
        for kind, marker, part in (("zeros", "o", slice(3)), ("poles", "x", slice(3, 6))):
            roots = np.concatenate([np.roots(section[part]) for section in sections])
            colour, label = COLOURS[position % len(COLOURS)], f"{name}: {kind}"
            axes.plot(roots.real, roots.imag, marker, color=colour, mfc="none", ms=6, label=label)
    ticks = [-1, -0.5, 0, 0.5, 1]
    axes.set(xlabel="Real part", ylabel="Imaginary part", aspect=1, xticks=ticks, yticks=ticks)
    axes.grid()
    legend_below(figure, axes, columns=1)
    caption = f"Poles and zeros of the notch at {mains:g} Hz, for sampling at {rate:g} Hz."
    yield Drawing("notch", TOPIC, caption, figure)


def responses(material: Material) -> Iterator[Drawing]:
    rate, mains = _rate_and_mains(material)
    stages = {n: design_stages(chain, rate, mains) for n, chain in _chains(material).items()}
    stages = {name: own for name, own in stages.items() if own}
    if material.recordings is None or not stages:
        return
    hertz = np.union1d(np.linspace(0, rate / 2, 1001), np.arange(0, rate / 2, mains))
    figure = canvas(PAGE, 0.6 + 1.3 * len(stages))
    panels = figure.subplots(len(stages), sharex=True, squeeze=False)[:, 0]

    def gain(sections: np.ndarray) -> np.ndarray:
        return 20 * np.log10(np.maximum(np.abs(sosfreqz(sections, hertz, fs=rate)[1]), 1e-6))

    for axes, (name, own) in zip(panels, stages.items(), strict=True):
        for position, (stage, sections) in enumerate(own.items()):
            axes.plot(hertz, gain(sections), label=stage.replace("_", " "), **_line(position))
        if len(own) > 1:
            axes.plot(hertz, gain(np.vstack(list(own.values()))), color=INK, label="whole chain")
        highest = max(np.max(line.get_ydata()) for line in axes.lines)
        axes.set(title=f"Filters {name}", ylabel="Gain (dB)", ylim=(LOWEST_GAIN_DB, highest + 6))
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
        axes.grid()
    panels[-1].set(xlabel="Frequency (Hz)", xlim=(0, rate / 2))
    yield Drawing("responses", TOPIC, "Frequency response of each chain of filters.", figure)


def signals(material: Material) -> Iterator[Drawing]:
    if material.recordings is not None:
        with open_stored(material.recordings) as shard:
            if shard.sizes["recording"]:
                yield _raw_and_filtered(material, shard)
                yield from _spectra(material, shard)


def _unit(shard: xr.Dataset) -> str:
    return shard["emg"].attrs["units"].replace("arbitrary", "a.u.")


def _raw_and_filtered(material: Material, shard: xr.Dataset) -> Drawing:
    rate, mains = _rate_and_mains(material)
    moving = shard["movement"].values != material.dataset.get("rest")
    recording = shard.isel(recording=int(moving.argmax()))
    first = int(shard["capture_start"][int(recording["from_capture"])])
    count = min(int(recording["length"]), SAMPLES_SHOWN)
    start = int(recording["start"]) + (int(recording["length"]) - count) // 2
    spread = np.nan_to_num(shard["emg"][start : start + count].values.astype(float)).std(axis=0)
    channel = int(spread.argmax())
    # The filters run from the start of the capture, as they do in the experiments.
    raw = shard["emg"][first : start + count, channel].values[:, None]
    traces = {"As recorded": raw}
    for name, chain in _chains(material).items():
        if len(sections := design(chain, rate, mains)):
            run = CausalFilter(sections, chain.subtract_first_sample, 1)
            traces[f"After filters {name}"] = run(raw)
    figure = canvas(PAGE, 0.6 + 1.0 * len(traces))
    panels = figure.subplots(len(traces), sharex=True, squeeze=False)[:, 0]
    seconds = (start - first + np.arange(count)) / rate
    for position, (axes, (title, trace)) in enumerate(zip(panels, traces.items(), strict=True)):
        axes.plot(seconds, trace[-count:, 0], lw=0.5, color=COLOURS[0] if position else INK)
        axes.set(title=title, ylabel=f"EMG ({_unit(shard)})")
        axes.locator_params(axis="y", nbins=3)
        axes.margins(x=0)
    panels[-1].set_xlabel("Time in the capture (s)")
    caption = (
        f"The strongest channel, {material.muscle(material.audit['channels'][channel])}, in the "
        f"middle of one repetition of {material.movement(recording['movement'].item())} by "
        f"subject {recording['subject'].item()}."
    )
    return Drawing("signal", TOPIC, caption, figure)


def _spectra(material: Material, shard: xr.Dataset) -> Iterator[Drawing]:
    rate, starts, lengths = material.audit["sampling_rate"], shard["start"], shard["length"].values
    segment = int(min(rate / SPECTRUM_RESOLUTION_HZ, np.median(lengths)))
    if segment < 8:
        return
    # At random, since even steps could land on one movement every time.
    usable = np.random.default_rng(0).permutation(np.flatnonzero(lengths >= segment))
    densities = []
    for index in usable[:SPECTRUM_RECORDINGS]:
        start, count = int(starts[index]), min(lengths[index], int(SPECTRUM_SECONDS * rate))
        samples = shard["emg"].variable[start : start + count].values.astype(float)
        if np.isfinite(samples).all():
            hertz, density = welch(samples, rate, nperseg=segment, axis=0)
            densities.append(density)
    if not densities:
        return
    # The first and last bins hold half a band, and the first has lost the mean.
    power, hertz = np.mean(densities, axis=0)[1:-1], hertz[1:-1]
    decibels = 10 * np.log10(np.where(power > 0, power, np.nan))
    names = list(map(material.muscle, material.audit["channels"]))
    label = f"Power (dB re 1 {_unit(shard)}²/Hz)"
    figure, axes = single(PAGE, 2.8)
    if len(names) <= CHANNELS_AS_LINES:
        lines = [axes.plot(hertz, y, lw=0.9, **_line(n))[0] for n, y in enumerate(decibels.T)]
        figure.legend(lines, list(map(short, names)), loc="outside lower center", ncols=4)
        axes.set(ylabel=label, xlim=(0, rate / 2))
        axes.grid()
    else:
        mesh = axes.pcolormesh(hertz, range(len(names)), decibels.T, cmap="cividis")
        mesh.set_rasterized(True)
        figure.colorbar(mesh, label=label)
        name_ticks(axes.yaxis, names, most=16)
        axes.invert_yaxis()
    axes.set_xlabel("Frequency (Hz)")
    caption = (
        f"Spectrum of each channel as recorded: Welch's estimate, as the mean of {len(densities)} "
        "repetitions drawn at random. A flat channel has none."
    )
    yield Drawing("spectra", TOPIC, caption, figure)
