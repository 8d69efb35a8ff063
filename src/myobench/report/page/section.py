"""One data set's part of the report, for one tier: its figures, and all else as plain data."""

import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from myobench.config.arms import Arm
from myobench.datasets.public import PUBLIC_SETS
from myobench.evaluation.runs import Omission, Run, load_outcomes
from myobench.experiments.catalogue import TABLES
from myobench.files import read_json
from myobench.report.figures.gallery import draw_all
from myobench.report.figures.material import Material
from myobench.report.page.answer import answer
from myobench.report.page.explorer import cases
from myobench.report.page.methods import methods, tested_subjects
from myobench.report.page.wording import count

FORMAT_VERSION = 1


def _runs_with_arms(predictions: Mapping[str, str]) -> Iterator[tuple[Run, Arm | None]]:
    """`predictions` gives the order of each file. An experiment that was stopped has no runs."""
    stored = {order: load_outcomes([Path(path)]) for path, order in predictions.items()}
    if any(isinstance(each, Omission) and each.stops for own in stored.values() for each in own):
        return
    for order, outcomes in stored.items():
        arms = [Arm(**each) for each in read_json(Path(order))["arms"]]
        for run in outcomes:
            if isinstance(run, Run):
                matches = (arm for arm in arms if arm.condition.items() <= run.condition.items())
                yield run, max(matches, key=lambda arm: len(arm.condition), default=None)


def make_section(order: Mapping[str, Any]) -> tuple[dict[str, Any], list[Path]]:
    """Draw the figures that the order asks for; give the section, and the figures' files."""
    audit, metrics, tables = (read_json(Path(order[key])) for key in ("audit", "metrics", "tables"))
    layouts, folder = read_json(Path(order["published"]))["layouts"], Path(order["audit"]).parent
    paired = {name: list(_runs_with_arms(own)) for name, own in order["predictions"].items()}
    material = Material(
        audit,
        tables["parameters"] | {"recipes": tables["parameters"]["recipes"] | order["screening"]},
        {name: [run for run, _ in own] for name, own in paired.items()},
        list(layouts),
        order["recordings"] and Path(order["recordings"]),
    )
    figures, files = draw_all(material, folder / "figures")
    arms = {
        name: list({id(arm): arm for _, arm in own if arm}.values()) for name, own in paired.items()
    }
    public = PUBLIC_SETS.get(material.dataset.get("public", ""))
    section = {
        "format_version": FORMAT_VERSION,
        "simulated": material.simulated,
        "credit": public and public.credit,
        "facts": [
            count(len(tested_subjects(material)), "subject"),
            count(len(audit["movements"]), "movement"),
            f"{count(len(audit['channels']), 'channel')} at {audit['sampling_rate']:g} Hz",
        ],
        "findings": audit["findings"],
        "answer": answer(material, read_json(Path(order["answer"])) if order["answer"] else None),
        "figures": [
            each | {"svg": _text(folder / "figures" / f"{each['name']}.svg")} for each in figures
        ],
        "tables": [_table(name, layout, folder / "tables") for name, layout in layouts.items()],
        "left_out": {TABLES[name].title: why for name, why in metrics.get("left_out", {}).items()},
        "methods": methods(material, arms, tables["methods"], tables["versions"]),
        "explorer": {
            name: found for name, own in paired.items() if (found := cases(material, own))
        },
    }
    return section, files


def _text(path: Path) -> str:
    return path.read_bytes().decode()


def _table(name: str, layout: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    info = TABLES[name]
    texts = {ending: _text(folder / f"{name}.{ending}") for ending in ("csv", "tex")}
    about = {"title": info.title, "thesis": info.thesis, "experiments": info.experiments}
    return {"name": name, **about, **layout, **texts}


def fill_exhibits(section: Mapping[str, Any], results: Path, folder: Path) -> None:
    """Copy what `snakemake --report` shows into a folder that a rule can name as its output."""
    for kind, ending in (("figures", "svg"), ("tables", "csv")):
        (folder / kind).mkdir(parents=True, exist_ok=True)
        for name in (f"{each['name']}.{ending}" for each in section[kind]):
            shutil.copyfile(results / kind / name, folder / kind / name)
