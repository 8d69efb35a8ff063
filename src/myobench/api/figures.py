"""The report's figures, for a notebook."""

import io
from functools import partial

from matplotlib.figure import Figure

from myobench.report.figures import electrodes, recipe_comparisons
from myobench.report.figures.material import Material
from myobench.report.figures.style import finish, styled
from myobench.report.publish import Publisher

PAINTERS = {"leaderboard": recipe_comparisons.contests, "channels": electrodes.channels}


def draw(publisher: Publisher, experiment: str) -> Figure:
    parameters = {
        "dataset": {"public": publisher.public},
        "experiments": publisher.settings,
        "deadline_ms": publisher.deadline_ms,
    }
    runs = publisher.results([experiment]).runs
    with styled():
        drawings = PAINTERS[experiment](Material(publisher.audit, parameters, runs, [experiment]))
        figure = next(drawings).figure
        finish(figure, publisher.simulated)
    # Without pyplot, a notebook knows no way to show a figure.
    vars(figure)["_repr_png_"] = partial(_png, figure)
    return figure


def _png(figure: Figure) -> bytes:
    image = io.BytesIO()
    with styled():
        figure.savefig(image, format="png", dpi=130)
    return image.getvalue()
