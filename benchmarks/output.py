"""The results as CSV, and as a Markdown table with the floors and verdicts."""

import csv
import io
import re
from pathlib import Path
from statistics import median

from benchmarks.measuring import RELEASE, Result
from myobench.files import write_text

Line = dict[str, str]
HEADER = ["Row", "Work", "Beside", "Ours", "Peer", "Ratio", "Range"]
VERDICTS = {"True": "yes", "False": "**no**", "unconfirmed": "in {pairs} pair(s) only", "": ""}


def _figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def as_line(row: str, result: Result) -> Line:
    ours, peer = map(median, zip(*result.pairs, strict=True))
    return {
        "work": result.work,
        "ratio": _figure(result.ratio),
        "lowest": _figure(min(result.ratios)),
        "highest": _figure(max(result.ratios)),
        "pairs": str(len(result.pairs)),
        "target": f"{result.target:g}" if result.target else "",
        "met": result.met,
        "aim": f"{result.aim:g}" if result.aim else "",
        "sense": result.sense,
        "beside": result.beside,
        "ours": _figure(ours),
        "peer": _figure(peer),
        "unit": result.unit,
        "answers_agree": str(result.answers_agree),
        "note": result.note,
        "row": row,
    }


def update_csv(path: Path, fresh: list[Line], order: list[str]) -> list[Line]:
    """Replace the lines of the rows that were measured, and keep those of the others."""
    lines = list(fresh)
    if path.is_file():
        kept = set(order) - {line["row"] for line in fresh}
        earlier = csv.DictReader(path.read_text(encoding="utf-8").splitlines())
        lines += [
            line for line in earlier if line.keys() == fresh[0].keys() and line["row"] in kept
        ]
    lines.sort(key=lambda line: order.index(line["row"]))
    text = io.StringIO()
    writer = csv.DictWriter(text, list(fresh[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(lines)
    write_text(path, text.getvalue())
    return lines


def _range(line: Line) -> str:
    return "" if line["pairs"] == "1" else f"{line['lowest']} to {line['highest']}"


def _table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *rows))


def _figures(line: Line) -> list[str]:
    sides = [f"{line[side]} {line['unit']}" for side in ("ours", "peer")]
    return [
        f"`{line['row']}`",
        line["work"],
        line["beside"],
        *sides,
        f"**{line['ratio']}**",
        _range(line),
    ]


def markdown(lines: list[Line]) -> str:
    rows = []
    for line in lines:
        verdict = VERDICTS[line["met"]].format(**line)
        rows.append(
            [
                *_figures(line),
                f"{line['sense']} {line['target']}" if line["target"] else "",
                line["aim"],
                verdict if line["answers_agree"] == "True" else "**the answers differ**",
            ]
        )
    return _table([*HEADER, "Floor", "Aim", "Met"], rows)


def update_page(page: Path, lines: list[Line]) -> None:
    """Rewrite the page's table. The manual gives today's figures, without floors or releases."""
    rows = [_figures(line) for line in lines if line["beside"] != RELEASE]
    text = page.read_text(encoding="utf-8")
    write_text(
        page, re.sub(r"(?m)^\| Row \|.*\n(\|.*\n)*", lambda _: _table(HEADER, rows) + "\n", text)
    )
