"""A study's `dvc.yaml`: a stage per data set, which hands the work to Snakemake."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import yaml

from myobench.experiment_copies import LEVELS_OF_SCRATCH, link_for_dvc, original_study
from myobench.files import path_from, write_text
from myobench.parameters.params import Params
from myobench.paths import SEPARATE_TIERS, result_file

HEADER = "# myobench keeps this file in step with params.yaml. Delete this line to take over."
CHECKOUT_CODE = ["Snakefile", "requirements/lock.txt", "rules", "scripts", "src/myobench"]
RUN = "myobench run"
# Wherever myobench was installed from, a checkout runs its own code: so does DVC's copy of it.
RUN_IN_CHECKOUT = f'env PYTHONPATH="src:$PYTHONPATH" {RUN}'
PREAMBLE = f"""{HEADER}
# DVC notices that something changed; Snakemake, which owns the graph, decides what runs again.
# No output enters DVC's cache: results stay in git, and public data are never pushed.
stages:
"""
STAGE = """  {name}:
    foreach: {datasets}
    do:
      cmd: {run} ${{key}}
{more}      params:
        - params.yaml:
      metrics:
        - results/${{key}}/metrics.json: {{cache: false, persist: true}}
      plots:
        - results/${{key}}/plot.csv:
            {{cache: false, persist: true, template: bar_horizontal, x: percent, y: metric}}
      outs:
{raw}        - results/${{key}}/audit.json: {{cache: false, persist: true}}
        - results/${{key}}/answer.json: {{cache: false, persist: true}}
        - results/${{key}}/provenance.json: {{cache: false, persist: true}}
        - results/${{key}}/tables: {{cache: false, persist: true}}
        # Not in git, so that a fresh clone computes its results instead of trusting them.
        - data/interim/${{key}}/published_default.json: {{cache: false, persist: true}}
"""
REPORT = """  report:
    cmd: {run} report
    deps: {deps}
    params:
      - params.yaml:
    outs:
      - data/interim/_report/summary_default.json: {{cache: false, persist: true}}
"""
TIER = """  {tier}:
    cmd: {run} {tier}_results
{more}    deps: {deps}
    params:
      - params.yaml:
    metrics:
{metrics}
    outs:
{outs}
"""
KEPT = "      - {}: {{cache: false, persist: true}}"
RAW_OUTPUT = "        - data/raw/${key}: {cache: false, persist: true}\n"


def dvc_text(params: Params, study: Path, own_code: Iterable[str] = ()) -> str:
    """`own_code` lists the study's modules that its recipes import."""
    study = study.resolve()
    code, run = sorted(own_code), RUN
    if all((study / path).exists() for path in CHECKOUT_CODE):
        code, run = [*CHECKOUT_CODE, *code], RUN_IN_CHECKOUT
    corrections = [each.segment.corrections for each in params.datasets.values() if each.segment]
    code += [folder for folder in dict.fromkeys(corrections) if (study / folder).is_dir()]
    code += _backgrounds(params, study)
    datasets = {n: each for n, each in params.datasets.items() if "default" in each.tiers}
    every = len(datasets) == len(params.datasets)
    written = {n: each.captures.folder for n, each in datasets.items() if each.captures}
    folders = {n: _from(study, folder) for n, folder in written.items()}
    made = {name: f"data/raw/{name}" for name in datasets if name not in folders}
    text = PREAMBLE
    if folders:
        plain = every and not made and folders == written
        watched = _can_watch(study, folders.values())
        captures = ["${item.captures.folder}" if plain else "${item}"] if watched else []
        text += _stage("results", run, None if plain else folders, captures + code, "", watched)
    if made:
        name = "other_results" if folders else "results"
        text += _stage(name, run, None if every and not folders else made, code, RAW_OUTPUT)
    text += "".join(_tier_stage(tier, params, study, run, code) for tier in SEPARATE_TIERS)
    return text + REPORT.format(run=run, deps=_inline(["results", *code]))


def _backgrounds(params: Params, study: Path) -> list[str]:
    """Background captures outside the captures' folder, which that folder does not stand for."""
    paths = [
        os.path.normpath(Path(_from(study, each.captures.folder), each.background))
        for each in params.datasets.values()
        if each.captures and each.background and each.background.startswith(("..", "/"))
    ]
    return [path for path in paths if (study / path).exists() and _can_watch(study, [path])]


def _can_watch(study: Path, folders: Iterable[str]) -> bool:
    """Otherwise DVC must ask Snakemake every time.

    It cannot watch a folder that holds the stage's outputs too, nor one so far up that the copy
    for an experiment has no room for a link to it.
    """
    return not any(
        study.is_relative_to((study / folder).resolve())
        or Path(os.path.normpath(folder)).parts.count("..") > LEVELS_OF_SCRATCH
        for folder in folders
    )


def _tier_stage(tier: str, params: Params, study: Path, run: str, code: list[str]) -> str:
    sets = {name: each for name, each in params.datasets.items() if tier in each.tiers}
    if not sets:
        return ""
    folders = [_from(study, each.captures.folder) for each in sets.values() if each.captures]
    watched = _can_watch(study, folders)
    # DVC gives a folder to one stage alone: that of the data set's first tier.
    outs = [f"results/{n}/tables" for n, each in sets.items() if next(iter(each.tiers)) == tier]
    outs += [f"data/interim/{name}/published_{tier}.json" for name in sets]
    metrics = (result_file(name, "metrics", tier).as_posix() for name in sets)
    return TIER.format(
        tier=tier,
        run=run,
        more="" if watched else "    always_changed: true\n",
        deps=_inline([*dict.fromkeys(folders), *code] if watched else code),
        metrics="\n".join(map(KEPT.format, metrics)),
        outs="\n".join(map(KEPT.format, outs)),
    )


def link_captures(params: Params, study: Path) -> None:
    folders = [each.captures.folder for each in params.datasets.values() if each.captures]
    for folder in sorted([*(_from(study, each) for each in folders), *_backgrounds(params, study)]):
        if _can_watch(study, [folder]):
            with suppress(OSError):  # Windows may allow no links
                link_for_dvc(study, folder)


def keep_in_step(params: Params, own_code: Iterable[str]) -> bool:
    """Renew the `dvc.yaml` of the current folder, unless its owner took over. True if changed."""
    path, here = Path("dvc.yaml"), Path.cwd()
    study = original_study() or here
    link_captures(params, study)
    earlier = path.read_text("utf-8", "replace") if path.is_file() else ""
    if not earlier.startswith(HEADER):
        return False
    inside = [Path(source) for source in own_code if Path(source).is_relative_to(here)]
    text = dvc_text(params, study, [source.relative_to(here).as_posix() for source in inside])
    if text != earlier:
        write_text(path, text)
    return text != earlier


def _from(study: Path, folder: str) -> str:
    """DVC does not expand `~`."""
    return path_from(study, Path(folder).expanduser()) if folder.startswith("~") else folder


def _stage(
    name: str,
    run: str,
    datasets: Mapping[str, str] | None,
    deps: list[str],
    raw: str,
    watched: bool = True,
) -> str:
    more = "" if watched else "      always_changed: true\n"
    more += f"      deps: {_inline(deps)}\n" if deps else ""
    listed = "${datasets}" if datasets is None else _inline(datasets)
    return STAGE.format(name=name, run=run, datasets=listed, more=more, raw=raw)


def _inline(content: object) -> str:
    return yaml.safe_dump(content, default_flow_style=True, width=10**6, allow_unicode=True).strip()
