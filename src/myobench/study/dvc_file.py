"""A study's `dvc.yaml`: a stage per data set, which hands the work to Snakemake."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

import yaml

from myobench.files import write_text
from myobench.parameters.params import Params

HEADER = "# myobench keeps this file in step with params.yaml. Delete this line to take over."
CHECKOUT_CODE = ["Snakefile", "requirements/lock.txt", "rules", "scripts", "src/myobench"]
PREAMBLE = f"""{HEADER}
# DVC notices that something changed; Snakemake, which owns the graph, decides what runs again.
# No output enters DVC's cache: results stay in git, and public data are never pushed.
stages:
"""
STAGE = """  {name}:
    foreach: {datasets}
    do:
      cmd: myobench run ${{key}}
{more}      params:
        - params.yaml:
      metrics:
        - results/${{key}}/metrics.json: {{cache: false, persist: true}}
      plots:
        - results/${{key}}/plot.csv:
            {{cache: false, persist: true, template: bar_horizontal, x: percent, y: metric}}
      outs:
{raw}        - results/${{key}}/audit.json: {{cache: false, persist: true}}
        - results/${{key}}/provenance.json: {{cache: false, persist: true}}
        - results/${{key}}/tables: {{cache: false, persist: true}}
        # Not in git, so that a fresh clone computes its results instead of trusting them.
        - data/interim/${{key}}/published_default.json: {{cache: false, persist: true}}
"""
REPORT = """  report:
    cmd: myobench run report
    deps: {deps}
    params:
      - params.yaml:
    outs:
      - data/interim/_report/summary_default.json: {{cache: false, persist: true}}
"""
WEAR = """  wear:
    cmd: myobench run wear_results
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
    code = sorted(own_code)
    if all((study / path).exists() for path in CHECKOUT_CODE):
        code = [*CHECKOUT_CODE, *code]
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
        text += _stage("results", None if plain else folders, captures + code, "", watched)
    if made:
        name = "other_results" if folders else "results"
        text += _stage(name, None if every and not folders else made, code, RAW_OUTPUT)
    return text + _wear_stage(params, study, code) + REPORT.format(deps=_inline(["results", *code]))


def _can_watch(study: Path, folders: Iterable[str]) -> bool:
    """DVC cannot watch a folder that holds the stage's outputs too, so it must ask every time."""
    return not any(study.is_relative_to((study / folder).resolve()) for folder in folders)


def _wear_stage(params: Params, study: Path, code: list[str]) -> str:
    worn = {name: each for name, each in params.datasets.items() if "wear" in each.tiers}
    if not worn:
        return ""
    folders = [_from(study, each.captures.folder) for each in worn.values() if each.captures]
    watched = _can_watch(study, folders)
    return WEAR.format(
        more="" if watched else "    always_changed: true\n",
        deps=_inline([*dict.fromkeys(folders), *code] if watched else code),
        metrics="\n".join(KEPT.format(f"results/{name}/metrics_wear.json") for name in worn),
        outs="\n".join(KEPT.format(f"data/interim/{name}/published_wear.json") for name in worn),
    )


def keep_in_step(params: Params, own_code: Iterable[str]) -> bool:
    """Renew the `dvc.yaml` of the current folder, unless its owner took over. True if changed."""
    path, study = Path("dvc.yaml"), Path.cwd()
    earlier = path.read_text("utf-8", "replace") if path.is_file() else ""
    if not earlier.startswith(HEADER):
        return False
    inside = [Path(source) for source in own_code if Path(source).is_relative_to(study)]
    text = dvc_text(params, study, [source.relative_to(study).as_posix() for source in inside])
    if text != earlier:
        write_text(path, text)
    return text != earlier


def _from(study: Path, folder: str) -> str:
    """DVC does not expand `~`."""
    return os.path.relpath(Path(folder).expanduser(), study) if folder.startswith("~") else folder


def _stage(
    name: str, datasets: Mapping[str, str] | None, deps: list[str], raw: str, watched: bool = True
) -> str:
    more = "" if watched else "      always_changed: true\n"
    more += f"      deps: {_inline(deps)}\n" if deps else ""
    listed = "${datasets}" if datasets is None else _inline(datasets)
    return STAGE.format(name=name, datasets=listed, more=more, raw=raw)


def _inline(content: object) -> str:
    return yaml.safe_dump(content, default_flow_style=True, width=10**6, allow_unicode=True).strip()
