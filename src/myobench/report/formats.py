"""A table as CSV, Markdown and LaTeX. In each, a user's names stay text."""

import re
from collections.abc import Sequence

import pandas as pd

from myobench.experiments.common.table import Panel
from myobench.spreadsheet import as_text

ROWS_ON_A_PAGE = 40
LATEX_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*`"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "†": r"\dag{}",
        "–": "--",
    }
)


def to_csv(tidy: pd.DataFrame) -> str:
    """Percentages have two decimals. A table of a continuous target has five significant digits."""
    safe = tidy.copy()
    continuous = "r2" in tidy or ("metric" in tidy and (tidy["metric"] == "r2").any())
    for name, column in tidy.items():
        if pd.api.types.is_float_dtype(column):
            safe[name] = (column if continuous else column.round(2)) + 0.0
        elif not pd.api.types.is_numeric_dtype(column):
            safe[name] = column.map(lambda cell: as_text(cell) if isinstance(cell, str) else cell)
    digits = "%.5g" if continuous else "%.2f"
    return safe.to_csv(index=False, float_format=digits, lineterminator="\n")


def _one_line(text: str) -> str:
    return " ".join(text.split())


def markdown_text(text: str) -> str:
    # An underscore inside a word is no emphasis, and reads better bare.
    escaped = re.sub(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", _one_line(text))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def to_markdown(title: str, panels: Sequence[Panel], notes: Sequence[str]) -> str:
    blocks = [f"# {markdown_text(title)}", *map(markdown_text, notes)]
    for panel in panels:
        rule = ["---"] * panel.labels + ["--:"] * (len(panel.header) - panel.labels)
        header, *rows = ([markdown_text(c) for c in row] for row in [panel.header, *panel.rows])
        grid = "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])
        blocks += [f"## {markdown_text(panel.caption)}", grid]
    return "\n\n".join(blocks) + "\n"


def latex_text(text: str) -> str:
    return _one_line(text).translate(LATEX_ESCAPES)


def to_latex(title: str, panels: Sequence[Panel], notes: Sequence[str]) -> str:
    """Fragments to `\\input`. Each caption repeats the title. The notes follow the first."""
    blocks = [r"% Needs \usepackage{booktabs,graphicx,longtable}."]
    for position, panel in enumerate(panels):
        caption = f"\\caption{{{latex_text(f'{title}. {panel.caption}.')}}}"
        below = latex_text(" ".join(notes)) if position == 0 else ""
        blocks.append(_latex_panel(panel, caption, below))
    return "\n\n".join(blocks) + "\n"


def _latex_panel(panel: Panel, caption: str, notes: str) -> str:
    columns = "l" * panel.labels + "r" * (len(panel.header) - panel.labels)
    header, *rows = (" & ".join(map(latex_text, r)) + r" \\" for r in [panel.header, *panel.rows])
    top = [r"\toprule", header, r"\midrule"]
    below = (
        [rf"\par\smallskip\noindent\parbox{{\linewidth}}{{\footnotesize {notes}}}"] if notes else []
    )
    if len(rows) > ROWS_ON_A_PAGE:
        narrow = r"{\footnotesize\setlength{\tabcolsep}{3pt}"  # a longtable cannot be scaled
        begin = [narrow, f"\\begin{{longtable}}{{{columns}}}", caption + r" \\"]
        heads = [*top, r"\endfirsthead", *top, r"\endhead"]
        return "\n".join([*begin, *heads, *rows, r"\bottomrule", r"\end{longtable}}", *below])
    begin = [
        r"\begin{table}[!htbp]",
        r"\centering\small",
        caption,
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        f"\\begin{{tabular}}{{{columns}}}",
    ]
    end = [r"\bottomrule", r"\end{tabular}}", *below, r"\end{table}"]
    return "\n".join([*begin, *top, *rows, *end])
