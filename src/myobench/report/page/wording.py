"""Filters and recipes in the words of a methods section."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

from myobench.config.describe import describe_pca
from myobench.config.recipes import Recipe, Step
from myobench.features.catalogue import FEATURES, expand
from myobench.report.page.references import STEPS, THESIS

WORDS = {
    "svm": "a support vector machine",
    "lda": "linear discriminant analysis",
    "qda": "quadratic discriminant analysis",
    "mlp": "a multilayer perceptron",
    "radial": "a shrinkage discriminant joined with a radial-basis network",
    "pnn": "a probabilistic neural network",
    "artmap": "Fuzzy ARTMAP",
    "spheres": "centroids and enclosing spheres",
    "cnn": "a one-dimensional convolutional network",
    "relieff": "ReliefF",
    "sbmlr": "sparse Bayesian multinomial logistic regression",
    "dwt": "a discrete wavelet transform",
    "wavelet_packets": "wavelet packets",
    "denoise": "wavelet denoising",
}
FILTERS = {
    "thesis_notch": "a notch at {mains:g} Hz of width {width:g} (" + THESIS + ")",
    "narrow_notch": "a notch at {mains:g} Hz (Q = {quality:g}, harmonics up to {harmonics})",
    "elliptic": "an elliptic band-pass of minimum order (pass {passband[0]:g}-{passband[1]:g} Hz "
    "with {ripple_db:g} dB ripple, {attenuation_db:g} dB down at {stopband[0]:g} and "
    "{stopband[1]:g} Hz)",
    "lowpass": "a Butterworth low-pass of order {order} at {hz:g} Hz",
    "highpass": "a Butterworth high-pass of order {order} at {hz:g} Hz",
    "bandpass": "a Butterworth band-pass of order {order} at {hz[0]:g}-{hz[1]:g} Hz",
}
OWN_SOURCES = {"myobench": "as myobench defines them"}


def listed(items: Iterable[str], last_word: str = "and") -> str:
    *others, last = items
    return f"{', '.join(others)} {last_word} {last}" if others else last


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def say_filters(name: str, chain: Mapping[str, Any], rate: float, mains: float) -> str:
    parts = [
        words.format(mains=mains, **chain[stage])
        for stage, words in FILTERS.items()
        if stage in chain
        and not (chain[stage].get("skip_above_nyquist") and chain[stage]["hz"] >= rate / 2)
    ]
    steps = ["subtract each capture's first sample"] * chain["subtract_first_sample"]
    steps += [f"causally apply {listed(parts)}"] if parts else []
    return f"The filters “{name}” {', then '.join(steps) or 'leave the signal as recorded'}."


def say_step(step: Step) -> str:
    options = ", ".join(f"{key} {value}" for key, value in step.options.items())
    aside = "; ".join(filter(None, [options, STEPS.get(step.name)]))
    return WORDS.get(step.name, step.name) + f" ({aside})" * bool(aside)


def _features(recipe: Recipe) -> str:
    named = []
    for spec in expand(recipe.features):
        info = FEATURES.get(spec.name)
        usual = info.options if info else {}
        changed = [f"{k} {v}" for k, v in dict(spec.options).items() if usual.get(k) != v]
        source = OWN_SOURCES.get(info.source, info.source) if info else ""
        named.append((source, spec.name + f" with {listed(changed)}" if changed else spec.name))
    groups = [
        ", ".join(name for _, name in own) + f" ({source})" * bool(source)
        for source, own in groupby(named, key=lambda pair: pair[0])
    ]
    return "the features " + listed(groups)


def _recipe_steps(recipe: Recipe) -> dict[str, str]:
    scaling = {"none": "", "standard": "standardisation", "minmax": "scaling to 0-1"}
    tuned = [f"{key} among {', '.join(map(str, grid))}" for key, grid in recipe.tune.items()]
    most = recipe.max_train_rows
    return {
        "filters": f"the filters “{recipe.filters}”",
        "features": _features(recipe),
        "transforms": ", ".join(map(say_step, recipe.transforms)),
        "scaling": scaling[recipe.scaling],
        "selection": f"selection by {say_step(recipe.selection)}" if recipe.selection else "",
        "PCA": describe_pca(recipe, " of the variance") if recipe.pca else "",
        "classifier": say_step(recipe.predictor),
        "tuning": f"tuning of {listed(tuned)} on the training repetitions" if tuned else "",
        "thinning": f"at most {most} evenly spaced training windows" if most else "",
    }


def say_recipes(recipes: Mapping[str, Recipe]) -> Iterator[str]:
    """A recipe that is nearly an earlier one is told by its differences."""
    told: dict[str, dict[str, str]] = {}
    for name, recipe in recipes.items():
        steps = _recipe_steps(recipe)
        text = f"The recipe “{name}” uses {'; '.join(filter(None, steps.values()))}."
        for other, theirs in told.items():
            changed = [key for key in steps if steps[key] != theirs[key]]
            if len(changed) == 1:
                change = (
                    f"with {steps[changed[0]]}" if steps[changed[0]] else f"without {changed[0]}"
                )
                instead = " instead" * bool(steps[changed[0]] and theirs[changed[0]])
                text = f"The recipe “{name}” is “{other}” {change}{instead}."
                break
        told[name] = steps
        yield text
