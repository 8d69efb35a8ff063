"""Does the model stay still when its wearer means nothing, and follow when they do?"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from myobench.config.base import Name
from myobench.config.common import require
from myobench.config.describe import describe_postprocess
from myobench.errors import UnsupportedError
from myobench.evaluation.runs import Run
from myobench.evaluation.use_scores import COMMAND
from myobench.experiments.common.design import Design, Part, Study, from_signals
from myobench.experiments.common.paired import METHOD, Family, paired_panels
from myobench.experiments.common.settings import ExperimentSettings, Recipes
from myobench.experiments.common.streams import use_scores
from myobench.experiments.common.summary import summary
from myobench.experiments.common.table import NOT_APPLICABLE, Panel, Results, Table, Titled, wide
from myobench.experiments.headline import SOURCES, follow_headline
from myobench.experiments.use_protocols import (
    UseProtocol,
    say_use_protocol,
    sensor_inputs,
    study_protocols,
    use_arms,
    without_and_with_guard,
)

RUNNERS = "myobench.experiments.use_runner"
KEYS = ["protocol", "recipe", "inputs"]
SCORES = {
    "kept": "Kept (%)",
    "moving": "Moving (%)",
    "false_per_minute": "False commands a minute",
    "balanced_accuracy": "Balanced accuracy (%)",
    "changes_per_minute": "Changes a minute",
    "delay_ms": "Delay (ms)",
    "missed": "Changes missed (%)",
}
# The scores that are tested, and how a gain in each is called. Where less is better, it is negated.
TESTED = {
    "kept": (1, "more meant movement kept"),
    "moving": (-1, "less false movement"),
    "false_per_minute": (-1, "fewer false commands a minute"),
    "balanced_accuracy": (1, "higher balanced accuracy"),
    "changes_per_minute": (-1, "fewer changes a minute"),
}
MEANINGS = {
    "kept": "Kept is the share of the windows of a trained movement that get that movement.",
    "moving": "Moving is the share of the windows that should move nothing but get a movement.",
    "false_per_minute": f"A command is a run of {COMMAND} or more equal decisions other than rest.",
    "delay_ms": f"A change of label is detected by {COMMAND} right decisions in a row before the "
    "next change, and is otherwise missed. The delay is each subject's median time from the "
    "change to the first of those decisions, to within one step.",
}
CAUSAL = (
    "Decisions come from the same chain as in a saved model. It starts afresh with each capture or "
    "cut. A window's truth is the label of its last sample, and a rejection counts as rest."
)
CURVE = (
    "Lose is the guard's one option: the share of meant movement that it rejects in held-out "
    "training repetitions. Each row is a guard fitted with that value. Test windows chose nothing."
)


class Settings(ExperimentSettings):
    recipes: Recipes | None = None  # by default the advised recipe, without and with a guard
    protocols: dict[Name, UseProtocol] = {}  # a data set without one gets `study_protocols`
    losses: list[Annotated[float, Field(gt=0, le=0.5)]] = [0.005, 0.01, 0.02, 0.05, 0.1, 0.2]


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.use
    fixed = {name: each for name, each in settings.protocols.items() if each.dataset == study.name}
    protocols = fixed or study_protocols(study)
    follows = not (fixed or settings.recipes) and bool({*SOURCES} & {*study.dataset.experiments})
    make = _following if follows else _listing
    parts = [make(study, name, protocol) for name, protocol in protocols.items()]
    rate = study.dataset.rate
    said = [say_use_protocol(name, each, rate, not follows) for name, each in protocols.items()]
    return Design(parts, said if follows else [*_say_recipes(study, parts), *said])


def _options(study: Study, protocol: UseProtocol) -> dict[str, Any]:
    inputs = protocol.inputs or sensor_inputs(study.dataset.inputs)
    return {
        "protocol": protocol.model_dump() | {"inputs": inputs},
        "losses": study.params.experiments.use.losses,
        **study.dataset.model_dump(include={"rest", "transitions"}),
    }


def _following(study: Study, name: str, protocol: UseProtocol) -> Part:
    """The advised design, which only the runs of the headline's experiments tell."""
    options = _options(study, protocol) | {"protocol_name": name, "named": _named(study)}
    return follow_headline(study, name, f"{RUNNERS}:advised_in_use", **options)


def _named(study: Study) -> dict[str, Any]:
    """The recipes whose names a design without or with its guard takes, if it equals one."""
    return {name: study.recipe(name).model_dump() for name in ("recommended", "guarded")}


def _listing(study: Study, name: str, protocol: UseProtocol) -> Part:
    params = study.params
    if protocol.trains_on:
        require(protocol.trains_on, params.datasets, f"experiments.use.protocols.{name}.trains_on")
        study = Study(params, protocol.trains_on)
    if listed := protocol.recipes or params.experiments.use.recipes:
        for each in listed:
            require(each, params.recipes, f"experiments.use.protocols.{name}.recipes")
        recipes = [(each, study.recipe(each)) for each in listed]
    else:
        advised = params.experiments.recommendation.recipe
        recipes = without_and_with_guard(advised, study.recipe(advised), _named(study))
    options = _options(study, protocol)
    arms = use_arms(name, UseProtocol(**options["protocol"]), recipes)
    lent = {"borrows": protocol.trains_on, "whole_cohort": bool(protocol.trains_on)}
    return from_signals(name, arms, f"{RUNNERS}:in_use", options, **lent)


def _say_recipes(study: Study, parts: list[Part]) -> list[str]:
    arms = [arm for part in parts for arm in part.arms]
    said = [study.say_recipe(arm.condition["recipe"]) for arm in arms]
    said += [
        f"After the classifier of {arm.condition['recipe']}: {describe_postprocess(steps)}."
        for arm in arms
        if any(dict(steps := arm.recipe.postprocess).values())
    ]
    return list(dict.fromkeys(said))


def _tidy(records: list[dict[str, Any]], *keys: str) -> pd.DataFrame:
    """The mean over trials and tests. A recipe that is there with and without a guard says so."""
    frame = pd.DataFrame(records)
    frame = frame.reindex(columns=[*KEYS, "guard", "subject", *keys, *SCORES])
    bare = frame.loc[~frame["guard"], "recipe"]
    frame.loc[frame["guard"] & frame["recipe"].isin(bare), "recipe"] += "+guard"
    tidy = frame.groupby([*KEYS, "guard", "subject", *keys], sort=False).mean().reset_index()
    order = tidy.groupby(KEYS, sort=False).ngroup()
    return tidy.iloc[np.argsort(order, kind="stable")].reset_index(drop=True)


def _record(run: Run) -> dict[str, Any]:
    return run.condition | {"subject": run.subject}


def _scored(runs: Sequence[Run]) -> pd.DataFrame:
    return _tidy([_record(run) | use_scores(run) for run in runs])


def _summary(caption: str, tidy: pd.DataFrame, *keys: str) -> tuple[Panel, dict[str, Any]]:
    present = {name: label for name, label in SCORES.items() if tidy[name].notna().any()}
    return summary(caption, tidy, [*KEYS, *keys], present)


def _families(tidy: pd.DataFrame) -> Iterator[Family]:
    """Recipes are compared on the same inputs, and inputs under the same recipe."""
    for protocol, own in tidy.groupby("protocol", sort=False):
        several = own["inputs"].nunique() > 1
        own = own.assign(name=own["recipe"] + ", " + own["inputs"] if several else own["recipe"])
        rows = list(own[["name", "recipe", "inputs"]].drop_duplicates().itertuples())
        pairs = [
            (later.name, earlier.name)
            for earlier, later in combinations(rows, 2)
            if earlier.inputs == later.inputs
            or (earlier.recipe == later.recipe and later.inputs == rows[-1].inputs)
        ]
        for score, (sign, gain) in TESTED.items():
            if own[score].notna().any():
                yield f"paired tests on {protocol}: {gain}", sign * wide(own, "name", score), pairs


def _without_developed(run: Run, developed: Sequence[str]) -> Run:
    """Without the stretches that come from these subjects, such as another data set's."""
    if run.frame is None or not (seen := run.frame["subject"].isin(developed).to_numpy()).any():
        return run
    lengths = np.array(run.details["stretches"])
    details = run.details | {"stretches": lengths[~seen[np.cumsum(lengths) - 1]].tolist()}
    return replace(run, truth=run.truth[~seen], predicted=run.predicted[~seen], details=details)


def table(results: Results) -> Table:
    runs, protocols = results.runs["use"], results.settings["use"]["protocols"]
    tidy = _scored(runs)
    panel, metrics = _summary("Mean over subjects", tidy)
    panels = [panel]
    notes = [CAUSAL, " ".join(text for name, text in MEANINGS.items() if tidy[name].notna().any())]
    if "channels" in (advised := runs[0].details):
        notes.append(
            f"The models have the advised design: the recipe {tidy['recipe'][0]} on "
            f"{'+'.join(advised['channels'])}, with windows of "
            f"{results.milliseconds(advised['window']):.0f} ms."
        )
    named = (protocols.get(name, {}).get("developed_on", []) for name in tidy["protocol"].unique())
    developed = list(dict.fromkeys(subject for each in named for subject in each))
    others = [_without_developed(run, developed) for run in runs if run.subject not in developed]
    if developed and others:
        caption = "Mean over the subjects that the recipes were not developed on"
        panel, metrics["other_subjects"] = _summary(caption, _scored(others))
        panels.append(panel)
        notes.append(f"The guard and the memory were developed on {', '.join(developed)}.")
    return Table(tidy, [*panels, *paired_panels(_families(tidy))[1]], [*notes, METHOD], metrics)


def curve(results: Results) -> Table:
    runs = results.runs["use"]
    records = [_record(run) | point for run in runs for point in run.details.get("curve", ())]
    if not records:
        raise UnsupportedError("no recipe of `use` has a guard", kind=NOT_APPLICABLE)
    bare = [
        _record(run) | {"lose": 0, "chosen": False} for run in runs if not run.condition["guard"]
    ]
    tidy = _tidy([*records, *bare], "lose", "chosen")  # with `bare`, recipes are named as in `use`
    tidy = tidy[tidy["guard"]].drop(columns="guard")
    marks = np.where(tidy["chosen"], " (chosen)", "")
    shown = tidy.assign(lose=tidy["lose"].map("{:g}".format) + marks)
    return Table(tidy, [_summary("Mean over subjects", shown, "lose")[0]], [CURVE])


TABLES = {
    "use": Titled("Scored as a device would run", table),
    "guard_curve": Titled("What the guard keeps, and what it stops", curve),
}
