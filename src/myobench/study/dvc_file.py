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
RAW_OUTPUT = "        - data/raw/${key}: {cache: false, persist: true}\n"


def dvc_text(params: Params, study: Path, own_code: Iterable[str] = ()) -> str:
    """`own_code` lists the study's modules that its recipes import."""
    study = study.resolve()
    code = [
        *CHECKOUT_CODE * all((study / path).exists() for path in CHECKOUT_CODE),
        *sorted(own_code),
    ]
    report = REPORT.format(deps=_inline(["results", *code]))
    written = {n: each.captures.folder for n, each in params.datasets.items() if each.captures}
    folders = {n: _from(study, folder) for n, folder in written.items()}
    made = {name: f"data/raw/{name}" for name in params.datasets if name not in folders}
    if not folders:
        return PREAMBLE + _stage("results", None, code, RAW_OUTPUT) + report
    # DVC cannot watch a folder that holds the stage's outputs too, so it must ask every time.
    watched = not any(study.is_relative_to((study / f).resolve()) for f in folders.values())
    plain = not made and folders == written
    captures = ["${item.captures.folder}" if plain else "${item}"] if watched else []
    text = PREAMBLE + _stage("results", None if plain else folders, captures + code, "", watched)
    return text + (_stage("other_results", made, code, RAW_OUTPUT) if made else "") + report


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
