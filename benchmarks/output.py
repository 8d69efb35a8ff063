"""The results as CSV, and as the Markdown table of docs/speed.md."""

import csv
import io
from pathlib import Path

from benchmarks.measuring import Result
from myobench.files import write_text

Line = dict[str, str]


def _figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def as_line(row: str, result: Result) -> Line:
    return {
        "work": result.work,
        "ratio": _figure(result.ratio),
        "target": f"{result.target:g}" if result.target else "",
        "met": str(result.reaches(result.target)),
        "aim": f"{result.aim:g}" if result.aim else "",
        "sense": result.sense,
        "beside": result.beside,
        "ours": _figure(result.ours),
        "peer": _figure(result.peer),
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


def markdown(lines: list[Line]) -> str:
    table = ["| Row | Work | Beside | Ours | Peer | Ratio | Target | Aim | Met |", "|---" * 9 + "|"]
    for line in lines:
        verdict = "yes" if line["met"] == "True" else "**no**"
        cells = [
            f"`{line['row']}`",
            line["work"],
            line["beside"],
            *(f"{line[side]} {line['unit']}" for side in ("ours", "peer")),
            f"**{line['ratio']}**",
            f"{line['sense']} {line['target']}" if line["target"] else "",
            line["aim"],
            verdict if line["answers_agree"] == "True" else "**no: the answers differ**",
        ]
        table.append(f"| {' | '.join(cells)} |")
    return "\n".join(table)
