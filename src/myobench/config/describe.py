"""Settings in words, for the notes under a table."""

from typing import Any

from myobench.config.filters import FilterChain
from myobench.config.protocols import Splits, Windows
from myobench.config.recipes import Postprocess, Recipe, Step


def _feature(entry: Any) -> str:
    if isinstance(entry, dict) and "name" in entry:
        return _with_options(entry["name"], {k: v for k, v in entry.items() if k != "name"})
    return str(entry)


def _with_options(name: str, options: dict[str, Any]) -> str:
    if isinstance(options.get("features"), list):
        options = options | {"features": ", ".join(map(_feature, options["features"]))}
    listed = ", ".join(f"{key} {value}" for key, value in options.items())
    return f"{name} ({listed})" if listed else name


def describe_step(step: Step) -> str:
    return _with_options(step.name, step.options)


def describe_filters(chain: FilterChain, rate: float, mains: float) -> str:
    parts = []
    if chain.thesis_notch:
        parts.append(f"wide notch at {mains:g} Hz")
    if chain.narrow_notch:
        parts.append(f"narrow notch at {mains:g} Hz")
    if chain.elliptic:
        parts.append("elliptic band-pass {:g}-{:g} Hz".format(*chain.elliptic.passband))
    for name, cutoff in (("low-pass", chain.lowpass), ("high-pass", chain.highpass)):
        if cutoff and cutoff.hz < rate / 2:
            parts.append(f"Butterworth {name} at {cutoff.hz:g} Hz")
    if chain.bandpass:
        parts.append("Butterworth band-pass {:g}-{:g} Hz".format(*chain.bandpass.hz))
    return ", ".join(parts) or "no filter"


def describe_pca(recipe: Recipe, share_of: str = "") -> str:
    share = f"{100 * (recipe.pca or 1):g}%{share_of}"
    if recipe.pca_rule:
        return f"PCA to as many components as are left over beyond {share}"
    return f"PCA to {share}"


def describe_recipe(recipe: Recipe, filters: str) -> str:
    features = map(_feature, recipe.features)
    parts = [filters, f"the features {', '.join(features)}", *map(describe_step, recipe.transforms)]
    if recipe.other_kinds:
        sensors = ", ".join(map(_feature, recipe.sensors.features))
        parts = parts if recipe.reads_emg else []
        parts.append(f"{sensors} of the {' and '.join(recipe.other_kinds)} channels")
    if memory := recipe.memory:
        spans = ", ".join(f"{span:g}" for span in memory.spans_ms)
        parts.append(f"means of {', '.join(memory.features)} in spans back to {spans} ms")
    parts += {"none": [], "standard": ["standardised"], "minmax": ["scaled to 0-1"]}[recipe.scaling]
    parts += [describe_step(recipe.selection)] if recipe.selection else []
    parts += [describe_pca(recipe)] if recipe.pca else []
    parts.append(f"the {recipe.role} {describe_step(recipe.predictor)}")
    parts += [f"{', '.join(recipe.tune)} tuned on training repetitions"] if recipe.tune else []
    return "; ".join(parts)


def describe_postprocess(steps: Postprocess) -> str:
    parts = ["probabilities filtered at the training rates of change"] if steps.filter else []
    parts += [f"reject below a probability of {steps.reject_below}"] if steps.reject_below else []
    if guard := steps.guard:
        wait = f", and waits {guard.wait} windows at each onset" if guard.wait else ""
        parts.append(f"a guard that may lose {100 * guard.lose:g}% of meant movement{wait}")
    parts += [f"majority of the last {steps.vote} decisions"] if steps.vote else []
    parts += [_with_options("automaton", steps.automaton.model_dump())] if steps.automaton else []
    parts += [f"smoothing of {steps.smoothing:g}"] if steps.smoothing else []
    parts += [f"a dead band of {steps.dead_band:g}"] if steps.dead_band else []
    return ", then ".join(parts) or "the classifier alone"


def describe_windows(windows: Windows, rate: float, lengths: bool = True) -> str:
    size = f" of {windows.length} samples ({1000 * windows.length / rate:.0f} ms)"
    size = size if lengths else ""
    start = f" from sample {windows.skip} on" if windows.skip else ""
    if windows.step is None:
        return f"one window{size} centred in each repetition{start}"
    whole = " through whole captures" if windows.through == "captures" else ""
    return f"windows{size} every {windows.step} samples{whole}{start}"


def describe_splits(splits: Splits) -> str:
    plurals = {"repetition": "repetitions", "session": "sessions", "capture": "captures"}
    plurals |= {"auto": "repetitions (or sessions, if several)", "time": "stretches of time"}
    units = plurals.get(splits.by, f"levels of {splits.by}")
    listed = splits.train[: splits.count]
    if splits.kind == "first_half" and splits.by == "time":
        text = "the first half of each capture trains"
    elif splits.kind == "first_half":
        text = f"the first half of the {units} trains"
    elif splits.kind == "alternate":
        text = f"the first, third and further odd {units} train"
    elif splits.kind == "leave_one_out":
        text = f"each of the {units} tests in turn"
        if splits.count == 1:
            text = f"the first of the {units} tests, and the others train"
        elif splits.count:
            text = f"each of the first {splits.count} {units} tests in turn"
    elif splits.kind == "random_halves":
        text = f"up to {splits.count or 10} seeded half splits of the {units}"
    elif len(listed) > 1:
        text = f"{len(listed)} fixed splits of the {units}"
    else:
        text = f"{units} for training: {', '.join(listed[0])}"
    text += f"; for testing: {', '.join(splits.test)}" if splits.test else ""
    text += f"; within session {', '.join(splits.sessions)}" if splits.sessions else ""
    text += "".join(f"; {name} {', '.join(levels)} only" for name, levels in splits.where.items())
    text += f"; a model for each {splits.each}" if splits.each else ""
    if splits.subject_folds:
        return f"{text}; each of {splits.subject_folds} folds of subjects is tested on the others"
    whose = {"own": "", "others": "; only other subjects train", "pooled": "; subjects pooled"}
    return text + whose[splits.subjects]
