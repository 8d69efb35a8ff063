"""The text of a new study's params.yaml."""

import re
from dataclasses import asdict
from typing import Any

import yaml

from myobench.config.datasets import Captures
from myobench.experiments import kernels, leaderboard
from myobench.parameters.loading import built_in
from myobench.readers.options import ReadOptions
from myobench.study.fitting import Fit, filters_for
from myobench.study.survey import Survey

NAMES_OF_REST = re.compile(r"rest(ing)?|relax(ed)?|neutral|idle|no.?(motion|movement)|reposo|rr")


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
    resting = [name for name in found.names("movement") if NAMES_OF_REST.fullmatch(name.lower())]
    origin += [f"rest: {flow(name)} # the movement that means no action" for name in resting[:1]]
    origin.append("exclude_subjects: [] # audited, but in no experiment")
    return _params("captures", origin, found.rate, mains, fit)


def _default(key: str) -> Any:
    return Captures.model_fields[key].default


def _changes(values: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _changes(value, defaults[key]) if isinstance(value, dict) else value
        for key, value in values.items()
        if value != defaults[key]
    }


def _params(name: str, origin: list[str], rate: float, mains: float, fit: Fit) -> str:
    defaults = built_in()
    windows = {"lengths": fit.lengths} | ({"step": fit.step} if fit.step else {})
    durations = ", ".join(f"{1000 * length / rate:.0f}" for length in fit.lengths)
    placing = "sliding, as repetitions are few" if fit.step else "one in each repetition"
    dataset = [
        *origin,
        "filters: # causal, in Hz; each must stay below half the rate",
        *(f"  {chain}: {flow(steps)}" for chain, steps in filters_for(rate, mains).items()),
        f"# In samples ({durations} ms); {placing}.",
        f"windows: {flow(windows)}",
        "recipe: thesis_scaled # of the thesis's tables; `thesis` is as printed, without scaling",
        "experiments:",
        "  [channels, selection, pca, kernels, splits, classifiers, leaderboard, recommendation,",
        "   repetitions]",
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
    if fit.is_shortened:
        length = fit.lengths[0]
        step = max(1, length // 5)
        sizes = {"windows_ms": [round(1000 * length / rate, 2)], "step_ms": 1000 * step / rate}
        lines += [
            f"  recommendation: {flow(sizes)}",
            "",
            "protocols: # the repetitions are too short for the usual 250 ms",
            f"  default: {flow({'dataset': name, 'windows': {'length': length, 'step': step}})}",
        ]
    return "\n".join(lines) + "\n"
