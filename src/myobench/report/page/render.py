"""From the sections to one page that needs no other file. Imports no scientific package."""

import base64
import gzip
import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from myobench.report.page.references import cited_in
from myobench.version import __version__

TEMPLATES = Path(__file__).with_name("templates")
PIXELS_PER_INCH = 116
# A figure on a narrow screen shrinks this far, and then scrolls.
LEAST_PIXELS_PER_INCH = 72
ANSWER_FIGURES = {"recommendation": "front"}

Section = Mapping[str, Any]


def join_tiers(name: str, tiers: Mapping[str, Section]) -> dict[str, Any]:
    """A data set as the page shows it. Its facts are those of the first tier."""
    sections = list(tiers.values())
    default = sections[0]
    figures = [figure for section in sections for figure in section["figures"]]
    tables = [table for section in sections for table in section["tables"]]
    topics = [
        {**table, "figures": [f for f in figures if f["topic"] == table["name"]]}
        for table in tables
    ]
    shown = {table["name"] for table in tables} | {"signals", "cuts"}
    answer = next((section["answer"] for section in sections if section["answer"]), None)
    wanted = answer and ANSWER_FIGURES.get(answer["experiment"], answer["experiment"])
    return {
        **default,
        "name": name,
        "label": f"{name} (simulated)" if default["simulated"] and name != "simulated" else name,
        "answer": answer,
        "picture": next((f for f in figures if f["name"] == wanted), next(iter(figures), None)),
        "tables": topics,
        "signals": [figure for figure in figures if figure["topic"] == "signals"],
        "cuts": [figure for figure in figures if figure["topic"] == "cuts"],
        "other_figures": [figure for figure in figures if figure["topic"] not in shown],
        "left_out": {k: v for section in sections for k, v in section["left_out"].items()},
        "methods": {tier: section["methods"] for tier, section in tiers.items()},
        "explorer": {k: v for section in sections for k, v in section["explorer"].items()},
    }


def in_reading_order(datasets: Sequence[Section]) -> list[Section]:
    """A lab's own recordings, then public ones, then simulated ones."""
    return sorted(datasets, key=lambda each: (each["simulated"], bool(each["credit"])))


def claims_of(datasets: Sequence[Section]) -> dict[str, Any] | None:
    """The real data sets' claims tables, as one panel with a column for each."""
    cells: dict[tuple[str, ...], dict[str, str]] = {}
    names, notes = [], []
    for dataset in (each for each in datasets if not each["simulated"]):
        for table in (each for each in dataset["tables"] if each["name"] == "claims"):
            names.append(dataset["name"])
            notes += table["notes"][:2]
            for *claim, verdict, _, points, interval in table["panels"][0]["rows"]:
                cells.setdefault(tuple(claim), {})[names[-1]] = f"{verdict}: {points} ({interval})"
    rows = [[*claim, *(own.get(name, "–") for name in names)] for claim, own in cells.items()]
    header = ["Claim", "Printed (%)", "Recipe", *names]
    caption = "The verdict, then the difference in points with its 95% CI"
    panel = {"caption": caption, "header": header, "rows": rows, "labels": len(header)}
    return {"panel": panel, "notes": list(dict.fromkeys(notes))} if rows else None


def render(datasets: Sequence[Section], skipped: Mapping[str, str], waiting: Sequence[str]) -> str:
    """`waiting` names the data sets whose `full` results are absent or out of date."""
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda text: _base64(text.encode())
    environment.filters["with_code"] = _with_code
    environment.filters["sentence"] = lambda text: _with_code(text[:1].upper() + text[1:])
    script = "\n".join(_asset(name) for name in ("explorer.js", "page.js"))
    paragraphs = [p for each in datasets for own in each["methods"].values() for p in own]
    return environment.get_template("report.html").render(
        datasets=datasets,
        claims=claims_of(datasets),
        skipped=skipped,
        waiting=waiting,
        references=cited_in(" ".join(paragraphs)),
        version=__version__,
        scale=PIXELS_PER_INCH,
        least_scale=LEAST_PIXELS_PER_INCH,
        style=Markup(_asset("report.css")),
        script=Markup(script),
        script_hash=_base64(hashlib.sha256(script.encode()).digest()),
        packed=_packed(datasets),
    )


def _with_code(message: str) -> Markup:
    """Messages mark keys and commands with backticks."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(message))))


def _asset(name: str) -> str:
    return (TEMPLATES / name).read_text(encoding="utf-8")


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _packed(datasets: Sequence[Section]) -> str:
    """The runs, and the tables' files. Compressed, and in an alphabet that can end no element."""
    content = [
        {key: each[key] for key in ("name", "label", "simulated")}
        | {"experiments": list(each["explorer"].items())}
        | {"files": {f"{t['name']}.{e}": t[e] for t in each["tables"] for e in ("csv", "tex")}}
        for each in datasets
    ]
    text = json.dumps(content, separators=(",", ":"))
    return _base64(gzip.compress(text.encode(), compresslevel=6, mtime=0))
