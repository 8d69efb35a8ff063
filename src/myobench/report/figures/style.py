"""The one style of all figures, and their files."""

import io
import logging
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import ceil
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from myobench.files import replacing, write_text

# In inches: a journal's column, and its page.
COLUMN, PAGE = 3.5, 7.0
# Okabe and Ito's colours, which colour-blind readers can tell apart. Markers repeat the message.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
MARKERS = "os^Dvp"
DASHES = ("-", "--", ":", "-.")
INK, GREY, FAINT = "#1d2329", "#7b858f", "#e4e7ea"
LONGEST_NAME = 30
SLANT: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}

STYLE: dict[Any, Any] = {
    "font.size": 8,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.titlesize": 8,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 7,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.4,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.fonttype": "none",
    "svg.hashsalt": "myobench",
    "text.parse_math": False,  # a name may hold dollar signs
    **dict.fromkeys(["text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"], INK),
    **dict.fromkeys(["xtick.color", "ytick.color"], GREY),
    **dict.fromkeys(["xtick.labelsize", "ytick.labelsize"], 7),
    **dict.fromkeys(["xtick.major.size", "ytick.major.size"], 2.5),
    **dict.fromkeys(["xtick.major.width", "ytick.major.width"], 0.6),
}


@dataclass(frozen=True)
class Drawing:
    name: str  # of its files
    topic: str  # the table that it illustrates, or "signals"
    caption: str
    figure: Figure


@contextmanager
def styled() -> Iterator[None]:
    """Draw and save within this, so that no user's matplotlibrc changes a figure."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        # The SVG keeps such a name as text, for the reader's own fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def canvas(width: float, height: float) -> Figure:
    figure = Figure((width, height), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def single(width: float, height: float) -> tuple[Figure, Axes]:
    figure = canvas(width, height)
    return figure, figure.add_subplot()


def look(position: int) -> dict[str, Any]:
    """The colour and marker of a series."""
    return {"color": COLOURS[position % len(COLOURS)], "marker": MARKERS[position % len(MARKERS)]}


def legend_below(figure: Figure, axes: Axes, columns: int = 4) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=columns)


def short(name: str) -> str:
    """Cut in the middle, since long names tend to differ at their ends."""
    name, half = " ".join(name.split()), LONGEST_NAME // 2
    return name if len(name) <= LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def name_ticks(axis: Axis, names: Sequence[str], most: int = 40, slanted: bool = False) -> None:
    """Names at 0, 1, 2 and so on; of too many, evenly spaced ones."""
    step = ceil(len(names) / most)
    slant = SLANT if slanted else {}
    axis.set_ticks(range(0, len(names), step), [short(name) for name in names[::step]], **slant)
    axis.set_tick_params(length=0)


def finish(figure: Figure, simulated: bool) -> None:
    """Lay the figure out once, where saving would do so for each format."""
    if simulated:
        figure.suptitle("Simulated data", x=0.99, ha="right", size=7, color="#a84700")
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)


def save(drawing: Drawing, folder: Path, simulated: bool) -> list[Path]:
    """Without dates, so that the same results give the same bytes."""
    figure, text = drawing.figure, io.StringIO()
    svg, pdf = (folder / f"{drawing.name}.{ending}" for ending in ("svg", "pdf"))
    finish(figure, simulated)
    figure.savefig(text, format="svg", dpi=200, metadata={"Date": None, "Creator": None})
    write_text(svg, _compact(text.getvalue()))
    with replacing(pdf) as scratch:
        figure.savefig(scratch, format="pdf", dpi=300, metadata={"CreationDate": None})
    return [svg, pdf]


def _compact(svg: str) -> str:
    """Coordinates to a hundredth of a point, and no character that XML forbids."""

    def rounded(attribute: re.Match[str]) -> str:
        return " " + " ".join(re.sub(r"(\.\d\d)\d+", r"\1", attribute[0]).split())

    def within(tag: re.Match[str]) -> str:
        return re.sub(r' [dxy]="[^"]*"', rounded, tag[0])

    svg = re.sub(r"<(?:path|use) [^>]*>", within, svg)
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "\ufffd", re.sub(r"\n +<", "\n<", svg))
