"""One data set's part of the report, for one tier: its figures, and all else as plain data."""

import csv
import io
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from myobench.config.arms import Arm
from myobench.datasets.public import PUBLIC_SETS
from myobench.evaluation.runs import Omission, Outcome, Run, load_outcomes
from myobench.experiments.catalogue import TABLES
from myobench.experiments.negative_controls import NAME as CONTROLS
from myobench.files import read_json
from myobench.report.answer import DESIGNED, answer_of
from myobench.report.figures.gallery import draw_all
from myobench.report.figures.material import Material
from myobench.report.other_conditions import other_conditions
from myobench.report.page.advised import advised_panels
from myobench.report.page.answer import answer
from myobench.report.page.claims import claims
from myobench.report.page.explorer import cases, choices_of
from myobench.report.page.facts import facts_of
from myobench.report.page.methods import main_methods
from myobench.report.page.other_methods import Ran, other_methods, recipes_in_words
from myobench.report.thesis import of_the_thesis
from myobench.report.titles import table_title
from myobench.report.wording import count

FORMAT_VERSION = 1
# These store no plain decisions of a recipe.
UNEXPLORED = ("use", CONTROLS)


def _with_arms(
    stored: Mapping[str, Sequence[Outcome]], orders: Mapping[str, Any]
) -> Iterator[tuple[Run, Arm | None]]:
    """Both are by file. An experiment that was stopped has no runs."""
    if any(isinstance(each, Omission) and each.stops for own in stored.values() for each in own):
        return
    for path, outcomes in stored.items():
        arms = [Arm(**each) for each in orders[path]["arms"]]
        for run in outcomes:
            if isinstance(run, Run):
                matches = (arm for arm in arms if arm.condition.items() <= run.condition.items())
                yield run, max(matches, key=lambda arm: len(arm.condition), default=None)


def make_section(order: Mapping[str, Any]) -> tuple[dict[str, Any], list[Path]]:
    """Draw the figures that the order asks for; give the section, and the figures' files."""
    audit, metrics, tables = (read_json(Path(order[key])) for key in ("audit", "metrics", "tables"))
    layouts, folder = read_json(Path(order["published"]))["layouts"], Path(order["audit"]).parent
    ran, omissions = {}, []
    for name, files in order["predictions"].items():
        stored = {path: load_outcomes([Path(path)]) for path in files}
        orders = {path: read_json(Path(own)) for path, own in files.items()}
        runner = next((each["runner"] for each in orders.values()), "")
        ran[name] = Ran(list(_with_arms(stored, orders)), runner, tables["methods"][name])
        omissions += [each for own in stored.values() for each in own if isinstance(each, Omission)]
    material = Material(
        audit,
        tables["parameters"] | {"recipes": tables["parameters"]["recipes"] | order["screening"]},
        {name: [run for run, _ in own.runs] for name, own in ran.items()},
        list(layouts),
        order["recordings"] and Path(order["recordings"]),
        shards=list(map(Path, order["shards"])),
        omissions=omissions,
        leads=order["leads"],
    )
    figures, drawn = draw_all(material, folder / "figures")
    found = read_json(Path(order["answer"])) if order["answer"] else answer_of(material)
    public = PUBLIC_SETS.get(material.dataset.get("public", ""))
    facts = facts_of(material.stored, material.subjects)
    told = found["verdict"] in DESIGNED or found["score"] is None
    section = {
        "format_version": FORMAT_VERSION,
        "title": material.dataset.get("title"),
        "simulated": material.simulated,
        "credit": public and public.credit,
        "facts": _facts(material),
        "findings": audit["findings"],
        "answer": answer(material, found),
        "statements": [
            entry["message"]
            for entries in (other_conditions(material).values() if told else ())
            for entry in entries
        ],
        "advised": list(map(asdict, advised_panels(material))),
        "figures": [
            each | {"svg": _text(folder / "figures" / f"{each['name']}.svg")} for each in figures
        ],
        "tables": [_table(material, name, own, folder / "tables") for name, own in layouts.items()],
        "claims": claims(material),
        "left_out": {
            table_title(name, material.continuous): why
            for name, why in metrics.get("left_out", {}).items()
        },
        "methods": main_methods(material, facts, ran, found),
        "other_methods": other_methods(material, facts, ran, tables["versions"]),
        "recipes": recipes_in_words(material),
        "explorer": {
            name: explored
            for name, own in ran.items()
            if name not in UNEXPLORED and (explored := cases(material, own.runs))
        },
        "opening": (headline := material.headline)
        and {"experiment": headline.experiment, **choices_of(material, headline.advised)},
    }
    return section, drawn


def _facts(material: Material) -> list[str]:
    audit, targets = material.audit, material.dataset.get("target")
    return [
        count(len(material.subjects), "subject"),
        count(len(targets), "target") if targets else count(len(audit["movements"]), "movement"),
        f"{count(len(audit['channels']), 'channel')} at {audit['sampling_rate']:g} Hz",
    ]


def _text(path: Path) -> str:
    return path.read_bytes().decode()


def _table(
    material: Material, name: str, layout: Mapping[str, Any], folder: Path
) -> dict[str, Any]:
    info, tidy = TABLES[name], folder / f"{name}.csv"
    in_thesis = of_the_thesis(info.experiments) and not material.continuous
    header, *rows = csv.reader(io.StringIO(text := _text(tidy)))
    return {
        "name": name,
        "title": table_title(name, material.continuous),
        "in_thesis": in_thesis,
        "thesis": info.thesis if in_thesis else "",
        **layout,
        "csv": text,
        "tex": _text(tidy.with_suffix(".tex")),
        "rows": len(rows),
        "by_subject": "subject" in header,
    }


def fill_exhibits(section: Mapping[str, Any], results: Path, folder: Path) -> None:
    """Copy what `snakemake --report` shows into a folder that a rule can name as its output."""
    for kind, ending in (("figures", "svg"), ("tables", "csv")):
        (folder / kind).mkdir(parents=True, exist_ok=True)
        for name in (f"{each['name']}.{ending}" for each in section[kind]):
            shutil.copyfile(results / kind / name, folder / kind / name)
