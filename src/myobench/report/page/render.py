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

from myobench.report.references import cited_in
from myobench.version import __version__

TEMPLATES = Path(__file__).with_name("templates")
PIXELS_PER_INCH = 116
# A figure on a narrow screen shrinks this far, and then scrolls.
LEAST_PIXELS_PER_INCH = 72
ANSWER_FIGURES = {"recommendation": ("front",), "use": ("guard_curve", "use_inputs")}

Section = Mapping[str, Any]


def join_tiers(name: str, tiers: Mapping[str, Section]) -> dict[str, Any]:
    """A data set as the page shows it. Its answer is that of the first tier that has one."""
    sections = list(tiers.values())
    leading = next((section for section in sections if section["answer"]), sections[0])

    def listed(key: str) -> list[Any]:
        return [item for section in sections for item in section[key]]

    def merged(key: str) -> dict[str, Any]:
        return {name: item for section in sections for name, item in section[key].items()}

    figures = [each for each in listed("figures") if each["topic"] != "advised"]
    topics = [
        {**table, "figures": [each for each in figures if each["topic"] == table["name"]]}
        for table in listed("tables")
    ]
    shown = {table["name"] for table in topics} | {"signals", "cuts"}
    experiment = leading["answer"]["experiment"] if leading["answer"] else "use"
    wanted = ANSWER_FIGURES.get(experiment, (experiment,))
    title = leading["title"] or name
    return {
        **leading,
        "name": name,
        "title": title,
        "label": f"{title} (simulated)" if leading["simulated"] and name != "simulated" else title,
        "statements": listed("statements"),
        "picture": next((each for each in figures if each["name"] in wanted), None),
        "advised_figures": [each for each in leading["figures"] if each["topic"] == "advised"],
        "tables": topics,
        "thesis_tables": [table for table in topics if table["in_thesis"]],
        "claims": listed("claims"),
        "signals": [figure for figure in figures if figure["topic"] == "signals"],
        "cuts": [figure for figure in figures if figure["topic"] == "cuts"],
        "other_figures": [figure for figure in figures if figure["topic"] not in shown],
        "left_out": merged("left_out"),
        "other_methods": list(dict.fromkeys(listed("other_methods"))),
        "recipes": merged("recipes"),
        "explorer": merged("explorer"),
    }


def in_reading_order(datasets: Sequence[Section]) -> list[Section]:
    """A lab's own recordings, then public ones, then simulated ones."""
    return sorted(datasets, key=lambda each: (each["simulated"], bool(each["credit"])))


def claims_of(datasets: Sequence[Section]) -> dict[str, Any] | None:
    """The claims down, and the real data sets that tried them across."""
    tried = [each for each in datasets if each["claims"] and not each["simulated"]]
    rows: dict[tuple[str, str, str], dict[str, Any]] = {}
    for dataset in tried:
        for claim in dataset["claims"]:
            key = claim["statement"], claim["printed"], claim["recipe"]
            rows.setdefault(key, {})[dataset["name"]] = claim
    order = list(dict.fromkeys(statement for statement, *_ in rows))
    tables = [table for each in tried for table in each["tables"] if table["name"] == "claims"]
    return (
        {
            "datasets": tried,
            "rows": sorted(rows.items(), key=lambda row: order.index(row[0][0])),
            "notes": list(dict.fromkeys(note for table in tables for note in table["notes"])),
        }
        if rows
        else None
    )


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
    environment.filters["linked"] = _linked
    environment.filters["cell"] = _cell
    script = "\n".join(_asset(name) for name in ("explorer.js", "page.js"))
    paragraphs = [
        paragraph
        for each in datasets
        for paragraph in (*each["methods"], *each["other_methods"], *each["recipes"].values())
    ]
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


def _link(name: str, dataset: Section) -> Markup:
    return Markup('<a href="#recipe-{}-{}">{}</a>').format(dataset["name"], name, name)


def _linked(message: str, dataset: Section) -> Markup:
    """As `_with_code`, and a recipe's name in quotation marks links to what it is."""

    def quoted(found: re.Match[str]) -> str:
        return f"“{_link(found[1], dataset)}”" if found[1] in dataset["recipes"] else found[0]

    return Markup(re.sub(r"“([\w-]+)”", quoted, str(_with_code(message))))


def _cell(text: str, dataset: Section) -> Markup:
    return _link(text, dataset) if text in dataset["recipes"] else escape(text)


def _asset(name: str) -> str:
    return (TEMPLATES / name).read_text(encoding="utf-8")


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _packed(datasets: Sequence[Section]) -> str:
    """The runs, and the tables' files. Compressed, and in an alphabet that can end no element."""
    content = [
        {key: each[key] for key in ("name", "label", "simulated", "opening")}
        | {"experiments": list(each["explorer"].items())}
        | {"files": {f"{t['name']}.{e}": t[e] for t in each["tables"] for e in ("csv", "tex")}}
        for each in datasets
    ]
    text = json.dumps(content, separators=(",", ":"))
    return _base64(gzip.compress(text.encode(), compresslevel=6, mtime=0))
