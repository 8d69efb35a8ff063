"""The orders of the report: a section for each data set and tier, then the page.

The page's order names the digest that each `full` section has when it is current, not whether it
is there. So running `full` changes no order, and a change that outdates it remakes the page.
"""

import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from myobench.experiments.catalogue import TABLES
from myobench.experiments.common.design import Study
from myobench.files import read_json
from myobench.parameters.params import Params
from myobench.paths import INTERIM, RESULTS, TIERS, result_file
from myobench.workflow.orders import Orders, order_path, versions

STUDY = "_report"  # no data set can have this name
PAGE = RESULTS / "report.html"
TEMPLATES = Path(__file__).parents[1] / "report" / "page" / "templates"


def place_report_orders(
    params: Params, datasets: Mapping[str, Mapping[str, Any]], orders: Orders
) -> dict[str, Any]:
    """`datasets` holds each one's plan. Gives what the rules of the report need to know."""
    skipped = {name: plan["skipped"] for name, plan in datasets.items() if plan["skipped"]}
    drawn_with = versions(["matplotlib"])
    sections = {
        name: {
            tier: _place_section(params, name, tier, datasets[name], orders, drawn_with)
            for tier in datasets[name]["tiers"]
        }
        for name in params.datasets
    }
    settings: dict[str, Any] = {
        "sections": {
            name: {
                tier: {key: each[key] for key in ("file", "digest")} for tier, each in own.items()
            }
            for name, own in sections.items()
            if name not in skipped
        },
        "skipped": {n: why for n, why in skipped.items() if "default" in datasets[n]["tiers"]},
        "page": PAGE.as_posix(),
        "templates": {p.name: orders.digests.file(p) for p in sorted(TEMPLATES.glob("*.*"))},
        "rendered_with": versions(["jinja2"]),
    }
    return {
        "digest": orders.place(STUDY, "report", settings),
        "order": order_path(STUDY, "report").as_posix(),
        "sections": sections,
        "files": {
            tier: [own[tier]["file"] for own in settings["sections"].values() if tier in own]
            for tier in TIERS
        },
    }


def _place_section(
    params: Params,
    name: str,
    tier: str,
    plan: Mapping[str, Any],
    orders: Orders,
    drawn_with: Mapping[str, str],
) -> dict[str, Any]:
    content, interim = plan["tiers"][tier], INTERIM / name
    section = interim / f"section_{tier}.json"
    receipts = {each: (interim / f"drawn_{each}.json").as_posix() for each in TIERS}
    read = {
        "audit": (RESULTS / name / "audit.json").as_posix(),
        "metrics": result_file(name, "metrics", tier).as_posix(),
        "answer": (RESULTS / name / "answer.json").as_posix() if tier == "default" else None,
        "published": (interim / f"published_{tier}.json").as_posix(),
        "recordings": plan["inputs"]["audit"][0] if tier == "default" else None,
    }
    predictions = {
        experiment: {
            path: order_path(name, f"evaluate.{experiment}.{Path(path).stem}").as_posix()
            for path in paths
        }
        for experiment, paths in content["predictions"].items()
    }
    # No run bears this recipe's name, but the methods must tell of it.
    screening = []
    if "recommendation" in predictions:
        screening = Study(params, name).suited(params.experiments.recommendation.screening)
    shards = plan["inputs"]["audit"]
    settings = read | {
        "shards": shards,
        "leads": tier == next((t for t, own in plan["tiers"].items() if own["predictions"]), tier),
        "screening": {each: params.recipe(name, each).model_dump() for each in screening},
        "tables": order_path(name, f"tables.{tier}").as_posix(),
        "predictions": predictions,
        "upstream": content["digest"],
        "drawn_with": drawn_with,
        "receipt": receipts[tier],
        # Figures that these list, and that are not drawn again, are removed.
        "replaces": [receipts[t] for t in TIERS if t == tier or t not in plan["tiers"]],
        "spares": [] if tier == "default" else [receipts["default"]],
    }
    stored = [path for own in predictions.values() for path in own]
    job = f"figures.{tier}"
    uses = [TABLES[table].builder for table in content["tables"]]
    renew = orders.altered(Path(receipts[tier]))
    return {
        "digest": orders.place(name, job, settings, uses=uses, renew=renew),
        "file": section.as_posix(),
        "order": order_path(name, job).as_posix(),
        "inputs": list(dict.fromkeys([*filter(None, read.values()), *shards, *stored])),
    }


def print_summary(report: Mapping[str, Any]) -> None:
    """Says nothing when the run left the page out of date, as a run for one table may."""
    summaries = sorted((INTERIM / STUDY).glob("summary_*.json"), key=lambda p: p.stat().st_mtime)
    with suppress(OSError, ValueError, IndexError):
        latest = read_json(summaries[-1])
        if latest["digest"] == report["digest"] and PAGE.is_file():
            print("", *latest["lines"], f"\nReport: {PAGE.resolve()}", sep="\n", file=sys.stderr)
