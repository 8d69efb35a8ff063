"""The text of a new study's params.yaml."""

import re
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import yaml

from myobench.config.datasets import Captures
from myobench.experiments import kernels, leaderboard
from myobench.parameters.loading import built_in
from myobench.readers.options import ReadOptions
from myobench.survey.findings import Survey
from myobench.survey.fitting import Fit, filters_for


def flow(value: Any) -> str:
    """YAML on one line. A name is quoted unless every YAML parser reads it bare as text."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(flow, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return f"{value:.10g}"
    if re.fullmatch(r"[A-Za-z]\w+", value, re.ASCII) and yaml.safe_load(value) == value:
        return value
    return yaml.safe_dump(value, default_style='"', allow_unicode=True, width=2**20).strip()


def simulated_params(rate: float, mains: float) -> str:
    cohort = built_in()["datasets"]["simulated"]
    lengths = [round(n * rate / cohort["rate"]) for n in cohort["windows"]["lengths"]]
    origin = [
        "# Simulated captures show the workflow, and say nothing about real accuracy.",
        f"simulate: {flow(cohort['simulate'])}",
        f"rate: {flow(rate)} # Hz",
        f"mains: {flow(mains)} # Hz",
        f"rest: {flow(cohort['rest'])}",
    ]
    return _params("simulated", origin, rate, mains, Fit(lengths, None, False))


def captures_params(found: Survey, mains: float, mains_origin: str, fit: Fit) -> str:
    captures = found.captures
    settings = captures.model_dump(exclude_defaults=True, exclude={"read", "blocks"})
    if read := _changes(asdict(captures.read), asdict(ReadOptions())):
        settings["read"] = read
    origin = ["captures: # read where they are, and never changed"]
    origin += [f"  {key}: {flow(value)}" for key, value in settings.items()]
    if found.repetitions["is_block"].any() or captures.blocks != _default("blocks"):
        origin.append(f"  blocks: {captures.blocks} # equal parts that stand in for repetitions")
    origin += [
        f"rate: {flow(found.rate)} # Hz; a file that states another rate is resampled",
        f"mains: {flow(mains)} # Hz, {mains_origin}",
        f"channels: {flow(found.channels)} # as the tables name them",
    ]
    origin += _content(found)
    origin.append("exclude_subjects: [] # audited, but in no experiment")
    return _params("captures", origin, found.rate, mains, fit, found)


def _content(found: Survey) -> Iterator[str]:
    content, wishes, names = found.content, found.content.wishes, found.names("movement")
    if content.is_envelope:
        yield "signal: envelope # rectified: it is not filtered, and `recommended` takes its levels"
    elif wishes.signal:
        yield "signal: raw"
    if wishes.ring:
        yield f"ring: {flow(wishes.ring)} # the electrodes lie round the limb, in this order"
    if wishes.movements:
        pairs = ", ".join(f"{flow(k)}: {flow(v)}" for k, v in wishes.movements.items())
        yield f"movements: {{{pairs}}} # the labels' names"
    elif all(name.isdecimal() for name in names if name != content.rest):
        yield (
            f"# movements: {{{names[0]}: NAME, {names[1]}: NAME}} # names labels, here and in "
            "`rest`"
        )
    if content.rest is not None:
        yield (
            f"rest: {flow(content.rest)} # the movement that means no action; {content.rest_origin}"
        )
    if content.segment:
        settings = content.segment.model_dump(exclude_defaults=True)
        yield "# Contractions are cut out, and pauses become rest. Remove it to keep files whole."
        changed = {"method": content.segment.method} | settings
        yield f"segment: {flow(changed if settings else 'detect')}"


def _default(key: str) -> Any:
    return Captures.model_fields[key].default


def _changes(values: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _changes(value, defaults[key]) if isinstance(value, dict) else value
        for key, value in values.items()
        if value != defaults[key]
    }


def _params(
    name: str, origin: list[str], rate: float, mains: float, fit: Fit, found: Survey | None = None
) -> str:
    defaults = built_in()
    sessions = found.repetitions.groupby("subject")["session"].nunique().max() if found else 1
    windows = {"lengths": fit.lengths} | ({"step": fit.step} if fit.step else {})
    durations = ", ".join(f"{1000 * length / rate:.0f}" for length in fit.lengths)
    placing = "sliding, as repetitions are few" if fit.step else "one in each repetition"
    filters = ["filters: # causal, in Hz; each must stay below half the rate"]
    filters += [f"  {chain}: {flow(steps)}" for chain, steps in filters_for(rate, mains).items()]
    dataset = [
        *origin,
        *([] if found and found.content.is_envelope else filters),
        f"# In samples ({durations} ms). The thesis's tables take each length; {placing}.",
        f"windows: {flow(windows)}",
        "# The leaderboard takes the first length, every 50 ms or less. The headline chooses among",
        "# 40, 70 and 100 % of it, or else among the `windows_ms` of `recommendation` below.",
        "first_window_leads: true",
        "recipe: thesis_scaled # of the thesis's tables; `thesis` is as printed, without scaling",
        "experiments:",
        "  [channels, selection, pca, kernels, splits, classifiers, leaderboard, recommendation,",
        "   repetitions, wear] # `wear` weighs later sessions against the first"
        if sessions > 1
        else "   repetitions]",
        "full: [methods] # added by `myobench run full`",
    ]
    lines = [
        "# The choices of this study. What is not here has its built-in value; docs/parameters.md",
        "# of myobench lists every key. After a change, `myobench run` redoes what depends on it.",
        "format_version: 1",
        f"seed: {defaults['seed']}",
        "",
        "datasets:",
        f"  {name}:",
        *(f"    {line}" for line in dataset),
        "",
        "experiments:",
        f"  kernels: {flow({'C': kernels.Settings().C})}",
        f"  leaderboard: {flow({'recipes': leaderboard.Settings().recipes})}",
    ]
    choosing: dict[str, Any] = {"choose_recipe": True, "metric": "auto", "confidence": 0.95}
    if fit.is_shortened:
        choosing["step_ms"] = 1000 * max(1, fit.lengths[0] // 5) / rate
    lines += [
        "  # The headline: the simplest design, with any of these recipes, that is shown to lose",
        "  # at most `margin` points. With skewed classes, `auto` is balanced accuracy.",
        f"  recommendation: {flow(choosing | {'margin': 2})}",
    ]
    return "\n".join(lines) + "\n"
