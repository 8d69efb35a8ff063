"""All the figures of a data set."""

import logging
import time
from pathlib import Path
from typing import Any

from myobench.report.figures import (
    advised,
    conditions,
    cuts,
    electrodes,
    movements,
    paper_results,
    recipe_comparisons,
    signals,
    wear,
)
from myobench.report.figures.material import Material
from myobench.report.figures.style import save, styled

log = logging.getLogger(__name__)

PROGRESS_SECONDS = 10
# Each yields nothing where the data set lacks its table.
PAINTERS = (
    electrodes.front,
    advised.confusion_matrix,
    advised.activity,
    advised.traces,
    recipe_comparisons.contests,
    conditions.transfer,
    conditions.guard_curve,
    conditions.sensors,
    conditions.lead,
    wear.adaptations,
    wear.by_session,
    recipe_comparisons.validation,
    electrodes.channels,
    electrodes.selected_features,
    movements.confusion_matrix,
    movements.statistics,
    recipe_comparisons.repetitions,
    paper_results.learning_curves,
    paper_results.wavelet_grid,
    cuts.cuts,
    signals.notch,
    signals.responses,
    signals.signals,
)


def draw_all(material: Material, folder: Path) -> tuple[list[dict[str, Any]], list[Path]]:
    """Save the figures; give what the page needs of each, and the files."""
    shown, files, reported = [], [], time.monotonic()
    with styled():
        for drawing in (drawing for painter in PAINTERS for drawing in painter(material)):
            files += save(drawing, folder, material.simulated)
            shown.append(
                {
                    "name": drawing.name,
                    "topic": drawing.topic,
                    "caption": f"Simulated data. {drawing.caption}"
                    if material.simulated
                    else drawing.caption,
                    "inches": drawing.figure.get_size_inches().round(2).tolist(),
                }
            )
            if time.monotonic() - reported > PROGRESS_SECONDS:
                log.info("%d figures drawn", len(shown))
                reported = time.monotonic()
    return shown, files
