"""The Methods text of the other experiments, and what each recipe is."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from myobench.config.arms import Arm
from myobench.config.recipes import Recipe
from myobench.evaluation.inference import FEWEST_SUBJECTS
from myobench.evaluation.runs import Run
from myobench.experiments.negative_controls import NAME as CONTROLS
from myobench.report.figures.material import Material
from myobench.report.page.facts import Facts, say_split
from myobench.report.references import THESIS
from myobench.report.thesis import THESIS_EXPERIMENTS
from myobench.report.wording import count, listed, say_filters, say_recipe, say_step
from myobench.version import __version__

PLAIN_RUNNERS = ("evaluation.compare", "evaluation.sweep", "experiments.recommendation_runner")
VALUES_LISTED = 10
UNTOLD = ("protocol", "window", "stage", "guard", "train", "test")  # other sentences cover these


@dataclass(frozen=True)
class Ran:
    """One experiment, as its jobs ran it."""

    runs: Sequence[tuple[Run, Arm | None]]
    runner: str
    remarks: Sequence[str]  # the notes under its tables

    @property
    def is_plain(self) -> bool:
        """Whether its runner divides the windows as its arms say. Any other's remarks say how."""
        return self.runner.partition(":")[0].endswith(PLAIN_RUNNERS)


def recipes_in_words(material: Material) -> dict[str, str]:
    """What each recipe of these experiments is."""
    rate, mains = material.audit["sampling_rate"], material.dataset["mains"]
    known, chains, words = material.parameters["recipes"], material.parameters["filters"], {}
    for name in known:
        recipe = Recipe(**known[name])
        words[name] = say_recipe(recipe, say_filters(chains.get(recipe.filters, {}), rate, mains))
    return words


def other_methods(
    material: Material, facts: Facts, ran: Mapping[str, Ran], versions: Mapping[str, str]
) -> list[str]:
    """A paragraph for the experiments that share a split, then the tests and the software."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for name in (each for each in material.experiments if each != CONTROLS):
        paired = [(run, arm) for run, arm in ran[name].runs if arm and ran[name].is_plain]
        protocols = tuple(dict.fromkeys(_protocols(material, facts, paired)))
        groups.setdefault(protocols or ("", name), []).append(name)
    paragraphs = []
    for protocols, names in groups.items():
        sentences = [s for name in names for s in _experiment(material, facts, name, ran[name])]
        if not material.continuous and set(names) <= set(THESIS_EXPERIMENTS):
            sentences.append(f"{'These follow' if names[1:] else 'This follows'} {THESIS}.")
        paragraphs.append(" ".join([*sentences, *protocols] if protocols[0] else sentences))
    software = ", ".join(f"{package} {version}" for package, version in versions.items())
    closing = [
        "Every step that learns was fitted on training windows only.",
        *_tests(material),
        f"The analysis ran in myobench {__version__} ({software}), with the seed "
        f"{material.parameters['seed']}.",
    ]
    return [*paragraphs, " ".join(closing)]


def _experiment(material: Material, facts: Facts, name: str, ran: Ran) -> Iterator[str]:
    paired = [(run, arm) for run, arm in ran.runs if arm]
    yield f"The experiment “{name}” ran {_conditions([run for run, _ in ran.runs])}."
    if name == "wear":
        yield from _sessions_worn([run for run, _ in ran.runs])
    yield from dict.fromkeys(_particulars(material, [arm for _, arm in paired]))
    told = tuple(f"Recipe {each}:" for each in material.parameters["recipes"])
    for remark in ran.remarks:
        if not remark.startswith((*told, "Protocol") if ran.is_plain else told):
            yield remark.replace("repetition", facts.part)


def _conditions(runs: Sequence[Run]) -> str:
    varied: dict[str, dict[str, None]] = {}
    for run in runs:
        for key, value in run.condition.items():
            varied.setdefault(key, {})[str(value)] = None
    text = listed(f"“{recipe}”" for recipe in varied.pop("recipe"))
    sets = varied.pop("channels", {})
    conditions = [
        f"{key} {listed(values, 'or')}" if len(values) <= VALUES_LISTED else count(len(values), key)
        for key, values in varied.items()
        if key not in UNTOLD and (len(values) > 1 or key != "inputs")
    ]
    conditions += [count(len(sets), "channel set")] if sets else []
    return text + (f" with {'; '.join(conditions)}" if conditions else "")


def _sessions_worn(runs: Sequence[Run]) -> Iterator[str]:
    own = [run for run in runs if run.frame is not None and set(run.frame["session"]) == {run.test}]
    trained, tested = (dict.fromkeys(getattr(r, side) for r in own) for side in ("train", "test"))
    if len(own) == len(runs) and len(trained) == 1 and not trained.keys() & tested.keys():
        later = f"session {listed(tested, 'and on session')}" if len(tested) < 4 else None
        yield (
            f"Each model was trained on session {listed(trained)} and tested on "
            f"{later or f'each of {len(tested)} other sessions'}."
        )


def _protocols(
    material: Material, facts: Facts, paired: Sequence[tuple[Run, Arm]]
) -> Iterator[str]:
    """Arms that differ in the length of their windows alone are told together."""
    groups: dict[tuple[str, str, int | None], list[tuple[Run, Arm]]] = {}
    for run, arm in paired:
        if run.condition.get("stage") != "validation" and not arm.shuffled:
            key = arm.condition.get("protocol", ""), arm.splits.model_dump_json(), arm.windows.step
            groups.setdefault(key, []).append((run, arm))
    for (protocol, _, step), own in groups.items():
        lengths = sorted({arm.windows.length for _, arm in own})
        times = listed((f"{material.results.milliseconds(n):.0f}" for n in lengths), "or")
        placing = f"from the middle of each {facts.part}"
        if step:
            placing = f"every {material.results.milliseconds(step):.0f} ms"
        where = (
            f"In the protocol {protocol}, windows" if len(groups) > 1 and protocol else "Windows"
        )
        yield f"{where} of {times} ms were taken {placing}."
        yield say_split(facts, own[0][1].splits, [run for run, _ in own])


def _particulars(material: Material, arms: Sequence[Arm]) -> Iterator[str]:
    """What an experiment changed in its recipes, beyond what its remarks say."""
    for arm in {id(arm): arm for arm in arms}.values():
        condition, recipe = arm.condition, arm.recipe
        if "selector" in condition and recipe.selection:
            yield f"The selector {condition['selector']} is {say_step(recipe.selection)}."
        named = material.parameters["recipes"].get(condition["recipe"], {})
        if recipe.max_train_rows != named.get("max_train_rows"):
            where = f" on {condition['protocol']}" if "protocol" in condition else ""
            if arm.splits.subjects == "pooled":
                where += " of the pooled subjects"
            yield (
                f"At most {recipe.max_train_rows} evenly spaced windows{where} trained "
                f"“{condition['recipe']}”."
            )


def _tests(material: Material) -> Iterator[str]:
    """Only the tests that gave a p."""

    def made(table: str) -> bool:
        return table in material.tables and bool((material.tidy(table)["p"] != "").any())

    in_panels = len(material.subjects) >= FEWEST_SUBJECTS and bool(
        {"wear", "use", "sensors", "regression"} & set(material.tables)
    )
    if made("comparisons") or in_panels:
        yield "Conditions were compared by paired t-tests over subjects, with Holm's correction."
    if made("groups"):
        yield "Groups of subjects were compared by Welch's t-test, with Holm's correction."
