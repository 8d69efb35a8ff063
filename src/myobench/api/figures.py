"""The report's figures, for a notebook."""

import io
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from myobench.errors import MyobenchError
from myobench.report.figures import electrodes, recipe_comparisons
from myobench.report.figures.material import Material
from myobench.report.figures.movements import confusion_figure
from myobench.report.figures.style import finish, styled
from myobench.report.publish import Publisher

PAINTERS = {
    "repetitions": recipe_comparisons.repetitions,
    "leaderboard": recipe_comparisons.contests,
    "channels": electrodes.channels,
}


def draw(publisher: Publisher, experiment: str) -> Figure:
    parameters = {
        "dataset": {"public": publisher.public},
        "experiments": publisher.settings,
        "deadline_ms": publisher.deadline_ms,
    }
    runs = publisher.results([experiment]).runs
    with styled():
        drawings = PAINTERS[experiment](Material(publisher.audit, parameters, runs, [experiment]))
        if (drawing := next(drawings, None)) is None:
            raise MyobenchError("the table has too few conditions for a figure.")
        return _shown(drawing.figure, publisher.simulated)


def draw_confusion(counts: pd.DataFrame, title: str, simulated: bool) -> Figure:
    """Counts of (true, predicted) movement, as shares of their rows."""
    with styled():
        figure = confusion_figure(counts.to_numpy(), list(counts))
        figure.axes[0].set_title(title)
        return _shown(figure, simulated)


def _shown(figure: Figure, simulated: bool) -> Figure:
    finish(figure, simulated)
    # Without pyplot, a notebook knows no way to show a figure.
    vars(figure)["_repr_png_"] = partial(_png, figure)
    return figure


def _png(figure: Figure) -> bytes:
    image = io.BytesIO()
    with styled():
        figure.savefig(image, format="png", dpi=130)
    return image.getvalue()
