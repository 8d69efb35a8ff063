"""What a calibration found and decided, as the lines that its model keeps and shows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from myobench.adaptation.adapting import Adapted
from myobench.adaptation.checking import Check, Doubt
from myobench.adaptation.joining import Joined

KEPT = "the model is kept as it was"
RECORD_MORE = "Record about one second of each, once it is being held"


def adapted_in_words(
    adapted: Adapted,
    labels: np.ndarray | None,
    seconds: float,
    movements: Sequence[str],
    channels: Sequence[str],
) -> list[str]:
    """The first line says how it calibrated, and the others what it found."""
    finding, found = adapted.finding, adapted.finding.evident.in_words(channels)
    told = [f"{'without' if labels is None else 'with'} labels, on {seconds:.1f} s", *found]
    if not (found or adapted.doubt):
        told.append("no turn, swap or failed electrode was found; smaller drifts are followed")
    unseen = [code for code in range(len(movements)) if code not in finding.labels]
    causes = {"not recognised in the captures": unseen}
    if labels is not None:
        causes = {
            "missing from the captures": [code for code in unseen if code not in labels],
            "unsteady, faint or unlike training": [c for c in unseen if c in labels],
        }
    for cause, codes in causes.items():
        if codes:
            told.append(f"{cause}: {', '.join(movements[code] for code in codes)}")
    if adapted.doubt is Doubt.TOO_LITTLE:
        done = KEPT if adapted.pipeline is None else "nothing else changes"
        told.append(f"the signal says too little about the movements, so {done}. {RECORD_MORE}")
    elif adapted.doubt is Doubt.FINDS_NO_MORE:
        told.append(
            "a new model would change decisions without telling more movements apart, so "
            f"{KEPT}. Calibrate with labels to be sure"
        )
    elif adapted.check:
        told.append(_checked(adapted.check, believed=labels is None))
    return told


def joined_in_words(joined: Joined, seconds: float, continuous: bool) -> list[str]:
    """As `adapted_in_words`, where no placement was searched for."""
    told = [f"with {'targets' if continuous else 'labels'}, on {seconds:.1f} s"]
    if joined.check is None:
        return [*told, f"too little signal can be held back to test on, so {KEPT}. Record more"]
    if not continuous:
        return [*told, _checked(joined.check)]
    scores = (
        f"on held-back signal, R² is {joined.check.new / 100:.2f} for the new model and "
        f"{joined.check.old / 100:.2f} for the old"
    )
    return [*told, f"{scores}, so {KEPT}" if joined.doubt else scores]


def _checked(check: Check, believed: bool = False) -> str:
    scores = (
        f"on held-back signal, the new model gets {check.new:.0f}% right and the old one "
        f"{check.old:.0f}%{', by the movements that were recognised' if believed else ''}"
    )
    if check.passed:
        return scores
    if replace(check, unrecognised=0).passed:
        return (
            f"{scores}. That is too little gain to risk the other movements, so {KEPT}. "
            "Calibrate with labels to be sure"
        )
    if check.new >= check.old:
        scores += f", but the new one gets only {check.remembered:.0f}% of the training signal"
    return f"{scores}, so {KEPT}"
