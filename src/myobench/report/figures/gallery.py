"""All the figures of a data set."""

import logging
import time
from pathlib import Path
from typing import Any

from myobench.report.figures import contests, cuts, electrodes, movements, papers, signals, wear
from myobench.report.figures.material import Material
from myobench.report.figures.style import save, styled

log = logging.getLogger(__name__)

PROGRESS_SECONDS = 10
# Each yields nothing where the data set lacks its table.
PAINTERS = (
    electrodes.front,
    contests.contests,
    wear.adaptations,
    wear.by_session,
    contests.validation,
    electrodes.channels,
    electrodes.selected_features,
    movements.confusion_matrix,
    movements.statistics,
    contests.repetitions,
    papers.learning_curves,
    papers.wavelet_grid,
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
