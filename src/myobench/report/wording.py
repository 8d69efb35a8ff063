"""Filters and recipes in the words of a methods section."""

from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

from myobench.config.describe import describe_pca, describe_postprocess
from myobench.config.recipes import Recipe, Step
from myobench.features.catalogue import FEATURES, Entry, expand
from myobench.report.references import STEPS

WORDS = {
    "svm": "a support vector machine",
    "lda": "linear discriminant analysis",
    "qda": "quadratic discriminant analysis",
    "mlp": "a multilayer perceptron",
    "radial": "a shrinkage linear discriminant combined with a radial-basis network",
    "pnn": "a probabilistic neural network",
    "artmap": "Fuzzy ARTMAP",
    "spheres": "centroids and enclosing spheres",
    "cnn": "a one-dimensional convolutional network",
    "relieff": "ReliefF",
    "sbmlr": "sparse Bayesian multinomial logistic regression",
    "linear": "least-squares regression",
    "kernel_forest": "kernel ridge regression on a learnt metric, averaged with extremely "
    "randomised trees",
    "ridge": "ridge regression",
    "knn": "nearest neighbours",
    "random_forest": "a random forest",
    "extra_trees": "extremely randomised trees",
    "gradient_boosting": "gradient boosting",
    "dwt": "a discrete wavelet transform",
    "wavelet_packets": "wavelet packets",
    "denoise": "wavelet denoising",
}
FILTERS = {
    "thesis_notch": "a wide {mains:g} Hz notch (pole radius {radius:g})",
    "narrow_notch": "a notch at {lines} (Q = {quality:g})",
    "elliptic": "a {passband[0]:g}-{passband[1]:g} Hz elliptic band-pass ({ripple_db:g} dB ripple, "
    "{attenuation_db:g} dB down at {stopband[0]:g} and {stopband[1]:g} Hz)",
    "lowpass": "a {hz:g} Hz Butterworth low-pass of order {order}",
    "highpass": "a {hz:g} Hz Butterworth high-pass of order {order}",
    "bandpass": "a {hz[0]:g}-{hz[1]:g} Hz Butterworth band-pass of order {order}",
}
# Any other feature goes by its name in docs/features.md, with its source.
FEATURE_WORDS = {
    "LOGBAND": "log band powers",
    "LOGCOV": "log covariances between channels",
    "MODULATION": "envelope modulation powers",
    "LOGLEVEL": "log amplitudes",
    "ASYM": "waveform asymmetry",
    "REFLECT": "Burg reflection coefficients",
    "ENVELOPE": "the envelope's levels",
    "MAV": "mean absolute value",
    "ZC": "zero crossings",
    "SSC": "slope sign changes",
    "WL": "waveform length",
    "RMS": "root mean square",
    "VAR": "variance",
    "SD": "standard deviation",
    "ENERGY": "energy",
    "AR": "autoregressive coefficients",
    "MEAN": "mean",
    "MIN": "minimum",
    "MPK": "maximum",
    "FIRST": "first value",
    "LAST": "last value",
    "RAW": "the samples themselves",
}
UNCITED = ("myobench", "the samples themselves", "")


def listed(items: Iterable[str], last_word: str = "and") -> str:
    """The items as a sentence lists them: "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} {last_word} {last}" if others else last


def count(number: int, noun: str) -> str:
    """The number with its noun, in the singular or the plural."""
    return f"1 {noun}" if number == 1 else f"{number} {noun}s"


def say_filters(chain: Mapping[str, Any], rate: float, mains: float) -> str:
    """The filters of a chain that run at this rate; empty if none does."""
    parts = []
    for stage, words in FILTERS.items():
        if (own := chain.get(stage)) and not (
            own.get("skip_above_nyquist") and own["hz"] >= rate / 2
        ):
            lines = sum(mains * (n + 1) < rate / 2 for n in range(own.get("harmonics", 1)))
            notched = f"{mains:g} Hz" + (
                f" and {count(lines - 1, 'harmonic')}" if lines > 1 else ""
            )
            radius = 1 - own.get("width", 0)
            parts.append(words.format(mains=mains, lines=notched, radius=radius, **own))
    return listed(parts) if parts else ""


def say_step(step: Step) -> str:
    """An estimator, with its options and its source."""
    options = ", ".join(f"{key} {value}" for key, value in step.options.items())
    aside = "; ".join(filter(None, [options, STEPS.get(step.name)]))
    return WORDS.get(step.name, step.name) + (f" ({aside})" if aside else "")


def say_features(entries: Iterable[Entry]) -> str:
    """Features in words, with any option that is not the usual one, and their sources."""
    named = []
    for spec in expand(entries):
        info = FEATURES.get(spec.name)
        usual = info.options if info else {}
        changed = [f"{k} {v}" for k, v in dict(spec.options).items() if usual.get(k) != v]
        name = FEATURE_WORDS.get(spec.name, spec.name)
        source = info.source if info and info.source not in UNCITED else ""
        named.append((source, f"{name} with {listed(changed)}" if changed else name))
    words = []
    for source, own in groupby(named, key=lambda pair: pair[0]):
        words += [name for _, name in own]
        words[-1] += f" ({source})" if source else ""
    return listed(words)


def say_model(recipe: Recipe) -> str:
    """Two sentences: a recipe's features, and what is then done with them."""
    features = say_features(recipe.features) if recipe.reads_emg else ""
    if recipe.other_kinds:
        sensors = (
            f"each {listed(recipe.other_kinds)} channel's {say_features(recipe.sensors.features)}"
        )
        features = f"{features}, together with {sensors}" if features else sensors
    if memory := recipe.memory:
        remembered = listed(FEATURE_WORDS.get(name, name) for name in memory.features)
        features += (
            f", with the means of {remembered} over "
            f"{count(len(memory.spans_ms), 'earlier span')} of the last {memory.spans_ms[-1]:g} ms"
        )
    scaling = {"none": [], "standard": ["standardised"], "minmax": ["scaled to 0-1"]}
    steps = [f"transformed by {say_step(step)}" for step in recipe.transforms]
    steps += scaling[recipe.scaling]
    steps += [f"selected by {say_step(recipe.selection)}"] if recipe.selection else []
    steps += [f"reduced by {describe_pca(recipe, ' of the variance')}"] if recipe.pca else []
    verb = "mapped to the target" if recipe.regressor else "classified"
    steps.append(f"{verb} by {say_step(recipe.predictor)}")
    tuned = [f"{key} among {listed(map(str, grid))}" for key, grid in recipe.tune.items()]
    tuning = f", tuning {listed(tuned)} on the training data" if tuned else ""
    return f"The features were {features}. They were {listed(steps)}{tuning}."


def say_recipe(recipe: Recipe, filters: str) -> str:
    """A whole recipe. `filters` is its chain in words."""
    sentences = [f"The signal was filtered causally with {filters}."] if filters else []
    sentences.append(say_model(recipe))
    if recipe.max_train_rows:
        sentences.append(f"At most {recipe.max_train_rows} evenly spaced windows were trained on.")
    if any(dict(recipe.postprocess).values()):
        sentences.append(f"In use, these steps follow: {describe_postprocess(recipe.postprocess)}.")
    return " ".join(sentences)
