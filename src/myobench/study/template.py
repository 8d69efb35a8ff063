"""The text of a new study's params.yaml."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from glob import escape
from typing import Any

import yaml

from myobench.config.datasets import Captures
from myobench.datasets.ragged import Groups
from myobench.datasets.target_quality import MEDIAN_READINGS
from myobench.experiments import kernels, leaderboard, wear
from myobench.parameters.loading import built_in
from myobench.readers.options import ReadOptions
from myobench.survey.findings import Survey
from myobench.survey.fitting import Fit, filters_for
from myobench.survey.sessions import are_numbered

THESIS = ("channels", "selection", "pca", "kernels", "splits", "classifiers")
CORE = ("leaderboard", "recommendation", "repetitions")
REGRESSION = ("leaderboard", "recommendation", "channels", "lead", "regression")
MOST_SUBJECTS_IN_TURN, SUBJECT_FOLDS = 50, 10  # with more, a model for each takes too long
FEWEST_FOR_USE = 3  # movements, with rest: one is left out, and two remain to tell apart


@dataclass(frozen=True)
class _Study:
    rate: float
    filters: dict[str, dict[str, Any]]
    fit: Fit
    experiments: Sequence[str]
    is_continuous: bool = False
    has_rest: bool = False


def flow(value: Any) -> str:
    """YAML on one line. A name is quoted unless every YAML parser reads it bare as text."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{flow(key)}: {flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(flow, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return f"{value:.10g}"
    if (
        re.fullmatch(r"[A-Za-z]\w+|[A-MO-XZa-mo-xz]", value, re.ASCII)
        and yaml.safe_load(value) == value
    ):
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
    study = _Study(rate, filters_for(rate, mains), Fit(lengths, None, False), [*THESIS, *CORE])
    return _params("simulated", origin, study)


def captures_params(
    found: Survey,
    mains: float,
    mains_origin: str,
    fit: Fit,
    assumptions: Sequence[tuple[str, str]] = (),
    groups: Groups | None = None,
    excluded: Sequence[str] = (),
    title: str = "",
) -> str:
    """The study of a lab's captures."""
    origin = [
        *([f"title: {flow(title)} # of the report, and in the tables' captions"] if title else []),
        *_captures(found),
        f"rate: {flow(found.rate)} # Hz; a file that states another rate is resampled",
        f"mains: {flow(mains)} # Hz, {mains_origin}",
        f"channels: {flow(found.channels)} # as the tables name them",
        *_design(found, groups or {}),
        *_content(found),
        f"exclude_subjects: {flow([*map(escape, excluded)])} # audited, but in no experiment",
    ]
    if excluded:
        why = ", ".join(f"{flow(escape(name))}: their recordings were too few" for name in excluded)
        origin.append(f"excluded_because: {{{why}}} # for the report's Methods text")
    if title and len(found.names("subject")) > MOST_SUBJECTS_IN_TURN:  # a study, and not `load`
        origin.append(
            f"subject_folds: {SUBJECT_FOLDS} # where other subjects train, these are left out "
            "in turn"
        )
    if assumptions:
        origin.append(
            "assumptions: # the answer repeats these; delete each once you have checked it"
        )
        origin += [f"  - {flow({'kind': kind, 'message': text})}" for kind, text in assumptions]
    filters = (
        {}
        if found.content.is_envelope
        else filters_for(found.rate, mains, found.mains.hum_lines(mains))
    )
    has_rest = found.content.rest is not None
    study = _Study(
        found.rate, filters, fit, _experiments(found), bool(found.source.target), has_rest
    )
    return _params("captures", origin, study)


def _captures(found: Survey) -> Iterator[str]:
    captures = found.captures
    settings = captures.model_dump(exclude_defaults=True, exclude={"read", "blocks"})
    if read := _changes(asdict(captures.read), asdict(ReadOptions())):
        settings["read"] = read
    yield "captures: # read where they are, and never changed"
    yield from (f"  {key}: {flow(value)}" for key, value in settings.items())
    if found.repetitions["is_block"].any() or captures.blocks != _default("blocks"):
        yield f"  blocks: {captures.blocks} # equal parts that stand in for repetitions"


def _design(found: Survey, groups: Groups) -> Iterator[str]:
    source, sessions = found.source, found.names("session")
    if source.inputs != ["emg"]:
        yield f"inputs: {flow(source.inputs)} # the kinds of channel that models may read"
    if source.target:
        yield f"target: {flow(source.target)} # what is predicted; it is never an input"
    if any(remark.kind == "spiky_target" for remark in found.warnings):
        yield f"# target_median: {MEDIAN_READINGS} # takes the spikes out of the target"
    if source.background:
        yield f"background: {flow(source.background)} # nothing should move in these captures"
    if len(sessions) > 1 and not are_numbered(sessions):
        yield f"sessions: {flow(sessions)} # in order of time; the earlier half trains"
    if groups:
        yield "groups:"
        yield from (f"  {flow(name)}: {flow(members)}" for name, members in groups.items())


def _experiments(found: Survey) -> list[str]:
    source = found.source
    has_sensors, movements = source.inputs != ["emg"], len(found.names("movement"))
    added = {"sensors": has_sensors}
    if source.target:
        return [*REGRESSION, *(name for name, applies in added.items() if applies)]
    can_leave_out = found.content.rest is not None and movements >= FEWEST_FOR_USE
    added |= {
        "use": can_leave_out or bool(source.background) or has_sensors,
        "transfer": any(len(found.names(factor)) > 1 for factor in source.factors),
        "wear": found.repetitions.groupby("subject")["session"].nunique().max() > 1,
    }
    return [*THESIS, *CORE, *(name for name, applies in added.items() if applies)]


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
    elif len(names) > 1 and all(name.isdecimal() for name in names if name != content.rest):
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


def _params(name: str, origin: list[str], study: _Study) -> str:
    defaults, fit, rate = built_in(), study.fit, study.rate
    windows = {"lengths": fit.lengths} | ({"step": fit.step} if fit.step else {})
    durations = ", ".join(f"{1000 * length / rate:.0f}" for length in fit.lengths)
    dataset = list(origin)
    if study.filters:
        dataset.append("filters: # causal, in Hz; each must stay below half the rate")
        dataset += [f"  {chain}: {flow(steps)}" for chain, steps in study.filters.items()]
    dataset += [
        f"windows: {flow(windows)} # in samples ({durations} ms); a sweep takes each length",
        "first_window_leads: true # the leaderboard and the headline start from the first",
    ]
    if not study.is_continuous:
        dataset.append(
            "recipe: thesis_scaled # of the thesis's tables; `thesis` has no scaling, as printed"
        )
    dataset += [
        "experiments:",
        *textwrap.wrap(flow(study.experiments), 94, initial_indent="  ", subsequent_indent="   "),
    ]
    if not study.is_continuous:
        dataset.append("full: [methods] # added by `myobench run full`")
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
    ]
    if not study.is_continuous:
        lines.append(f"  kernels: {flow({'C': kernels.Settings().C})}")
        lines.append(f"  leaderboard: {flow({'recipes': leaderboard.Settings().recipes})}")
    if "wear" in study.experiments and study.has_rest:
        lines.append(f"  wear: {flow({'recipes': [*wear.Settings().recipes, 'guarded']})}")
    choosing: dict[str, Any] = {"choose_recipe": True, "metric": "auto", "confidence": 0.95}
    if fit.is_shortened:
        choosing["step_ms"] = 1000 * max(1, fit.lengths[0] // 5) / rate
    lines += [
        "  # The headline: the simplest design, with any of these recipes, that is shown to lose",
        "  # at most `margin` points. With skewed classes, `auto` is balanced accuracy.",
        f"  recommendation: {flow(choosing | {'margin': 2})}",
    ]
    return "\n".join(lines) + "\n"
