"""The methods paragraph: what was run on a data set, from the settings that its jobs were given."""

import re
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase

from myobench.config.arms import Arm
from myobench.config.describe import describe_splits, describe_windows
from myobench.config.recipes import Recipe
from myobench.datasets.public import PUBLIC_SETS
from myobench.evaluation.inference import CONFIDENCE
from myobench.report.figures.material import Material
from myobench.report.page.references import THESIS
from myobench.report.page.wording import count, listed, say_filters, say_recipes, say_step
from myobench.version import __version__

NAMES_LISTED = 16


def tested_subjects(material: Material) -> list[str]:
    patterns = material.dataset.get("exclude_subjects", ())
    return [
        subject
        for subject in material.audit["subjects"]
        if not any(subject == each or fnmatchcase(subject, each) for each in patterns)
    ]


def methods(
    material: Material,
    arms: Mapping[str, Sequence[Arm]],
    remarks: Mapping[str, Sequence[str]],
    versions: Mapping[str, str],
) -> list[str]:
    """Paragraphs. `arms` are those that gave runs, and `remarks` the notes under their tables."""
    parameters = material.parameters
    arms = {experiment: own for experiment, own in arms.items() if own}
    if not arms:
        return [_data(material)]
    used = {arm.condition["recipe"] for own in arms.values() for arm in own}
    if "recommendation" in arms:
        used.add(material.results.settings["recommendation"]["screening"])
    recipes = {n: Recipe(**each) for n, each in parameters["recipes"].items() if n in used}
    rate, mains = material.audit["sampling_rate"], material.dataset["mains"]
    chains = [say_filters(n, chain, rate, mains) for n, chain in parameters["filters"].items()]
    return [
        " ".join([_data(material), *chains]),
        " ".join(say_recipes(recipes)),
        *_experiments(material, arms, remarks),
        _statistics(material, versions),
    ]


def _data(material: Material) -> str:
    audit, subjects = material.audit, tested_subjects(material)
    origin = "The recordings"
    if material.simulated:
        origin = "The recordings are simulated, and support no claim about accuracy. They"
    elif public := material.dataset.get("public"):
        origin = f"The recordings are public ({PUBLIC_SETS[public].credit}). They"

    def named(names: list[str], noun: str) -> str:
        return count(len(names), noun) + f" ({', '.join(names)})" * (len(names) <= NAMES_LISTED)

    movements = [material.movement(code).removesuffix(f" ({code})") for code in audit["movements"]]
    muscles = [material.muscle(code).removesuffix(f" ({code})") for code in audit["channels"]]
    text = (
        f"{origin} hold {named(movements, 'movement')} of {count(len(subjects), 'subject')}, on "
        f"{named(muscles, 'channel')} sampled at {audit['sampling_rate']:g} Hz."
    )
    if excluded := [subject for subject in audit["subjects"] if subject not in subjects]:
        text += f" We excluded a further {named(excluded, 'subject')}."
    return text


def _protocols(material: Material, arms: Sequence[Arm]) -> str:
    """Arms that differ in the length of their windows alone are told together."""
    rate = material.audit["sampling_rate"]
    groups: dict[tuple[str, str, str], dict[int, None]] = {}
    for arm in arms:
        words = describe_windows(arm.windows, rate, lengths=False), describe_splits(arm.splits)
        key = (arm.condition.get("protocol", ""), *words)
        groups.setdefault(key, {})[arm.windows.length] = None
    told = []
    for (protocol, windows, splits), lengths in groups.items():
        times = listed((f"{1000 * length / rate:.0f}" for length in lengths), "or")
        size = rf"\g<0> of {listed(map(str, lengths), 'or')} samples ({times} ms)"
        text = f"{re.sub('windows?', size, windows, count=1)}; {splits}"
        told.append(
            f"protocol {protocol} ({text})" if protocol else text.replace("; ", ", and ", 1)
        )
    return listed(told)


def _conditions(material: Material, name: str) -> str:
    varied: dict[str, dict[str, None]] = {}
    for run in material.runs[name]:
        for key, value in run.condition.items():
            varied.setdefault(key, {})[str(value)] = None
    text = listed(f"“{recipe}”" for recipe in varied.pop("recipe"))
    sets = varied.pop("channels", {})
    conditions = [
        f"{key} {listed(values, 'or')}"
        for key, values in varied.items()
        if key not in ("protocol", "window", "stage")
    ]
    conditions += [count(len(sets), "channel set")] if sets else []
    return text + (f" with {'; '.join(conditions)}" if conditions else "")


def _particulars(material: Material, name: str, arms: Sequence[Arm]) -> Iterator[str]:
    """What an experiment changed in its recipes, beyond what its remarks say."""
    thinned: dict[str, dict[str, None]] = {}
    for arm in arms:
        condition, recipe = arm.condition, arm.recipe
        if "selector" in condition and recipe.selection:
            yield f"Selector {condition['selector']} is {say_step(recipe.selection)}."
        named = material.parameters["recipes"][condition["recipe"]]
        if recipe.max_train_rows != named.get("max_train_rows"):
            where = f" on {condition['protocol']}" if "protocol" in condition else ""
            where += " of the pooled subjects" * (arm.splits.subjects == "pooled")
            limit = f"At most {recipe.max_train_rows} evenly spaced windows{where} trained"
            thinned.setdefault(limit, {})[f"“{condition['recipe']}”"] = None
    yield from (f"{limit} {listed(recipes)}." for limit, recipes in thinned.items())
    if name == "recommendation":
        settings = material.results.settings[name]
        yield (
            f"It screened the channel sets with “{settings['screening']}”, and chose the fewest "
            f"electrodes, then the shortest window, within {settings['margin']:g} points of the "
            "best accuracy on validation rows taken from the training repetitions."
        )


def _experiments(
    material: Material, arms: Mapping[str, Sequence[Arm]], remarks: Mapping[str, Sequence[str]]
) -> Iterator[str]:
    """A paragraph for the experiments that share their windows and splits."""
    groups: dict[str, list[str]] = {}
    for name, own in arms.items():
        recipes = tuple(f"Recipe {each}:" for each in material.parameters["recipes"])
        # An experiment that names no protocol makes its own data, and its remarks say how.
        follows = any(each.startswith("Protocol") for each in remarks[name])
        groups.setdefault(_protocols(material, own) if follows else "", []).extend(
            [
                f"The experiment “{name}” ran {_conditions(material, name)}.",
                *dict.fromkeys(_particulars(material, name, own)),
                *(each for each in remarks[name] if not each.startswith((*recipes, "Protocol"))),
            ]
        )
    for protocols, sentences in groups.items():
        shared = sum(each.startswith("The experiment “") for each in sentences) > 1
        used = f"{'These experiments' if shared else 'This experiment'} used {protocols}."
        yield " ".join([*sentences, *[used] * bool(protocols)])


def _statistics(material: Material, versions: Mapping[str, str]) -> str:
    tests = " Conditions were compared by paired t-tests over subjects, with Holm's correction."
    software = ", ".join(f"{package} {version}" for package, version in versions.items())
    return (
        "Every step that learns was fitted on training windows only. Accuracy is the share of test "
        "windows classified rightly, averaged over splits and then over subjects; intervals are "
        f"Student's {CONFIDENCE:.0%} intervals over subjects."
        + tests
        * ("comparisons" in material.tables)
        + f" The analysis ran in myobench {__version__} ({software}) with seed "
        f"{material.parameters['seed']}; where a table names the thesis, it follows {THESIS}."
    )
