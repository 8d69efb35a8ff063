"""Whether the negative controls confirm that the answer's score comes from the muscles."""

from typing import Any

from myobench.datasets.findings import findings_about
from myobench.evaluation.evidence import Evidence
from myobench.evaluation.measures import MEASURES
from myobench.experiments.headline import Headline
from myobench.experiments.negative_controls import (
    MAINS_NOTCH,
    NAME,
    PAUSES,
    SINGLE_RECORDING,
    Control,
    Settings,
    controls_of,
)
from myobench.report.caveats import Caveat
from myobench.report.figures.material import Material

SHIFTED_TARGET = "shifted_target"
OVERLAP = "shared_samples"  # the audit's finding
DOUBTS = (PAUSES, MAINS_NOTCH, SINGLE_RECORDING, "overlap")  # the kinds that `doubts` gives
INTERLEAVE = (
    "To confirm the design, record each movement at least four times, in mixed order, with a few "
    "seconds of rest in between and without touching the electrodes."
)


def _controls(material: Material, found: Headline) -> list[Control]:
    return controls_of(material.runs.get(NAME, ()), found)


def controls(material: Material, found: Headline, evidence: Evidence) -> list[dict[str, Any]]:
    """The entries of `controls` in `answer.json`."""
    digits = MEASURES[found.metric].digits
    shifted = [] if evidence.shifted is None else [round(evidence.shifted, digits)]
    return [{"kind": SHIFTED_TARGET, "score": score} for score in shifted] + [
        {"kind": each.kind}
        | {key: round(float(each.scores[key].mean()), digits) for key in ("score", "chance")}
        | {"subjects": len(each.scores)}
        for each in _controls(material, found)
    ]


def doubts(material: Material, found: Headline) -> list[Caveat]:
    """Each reason to leave the answer unconfirmed, with what to record in order to confirm it."""
    measure, reasons = MEASURES[found.metric], []
    points = Settings(**material.parameters["experiments"].get(NAME, {})).margin
    for control in _controls(material, found):
        score, margin = measure.say(control.scores["score"].mean()), points * measure.point
        if control.kind == PAUSES and control.gap <= margin:
            message = (
                f"The pauses alone score {score}, although they hold no movement. The model may "
                f"be telling the recordings apart, and not the movements. {INTERLEAVE}"
            )
            reasons.append(Caveat(PAUSES, message))
        if control.kind == MAINS_NOTCH and control.gap > margin:
            message = (
                f"The score falls to {score} once the mains lines are removed, so the model relies "
                "on hum. To confirm the design, check the reference electrode, move away from "
                "mains equipment, and record again."
            )
            reasons.append(Caveat(MAINS_NOTCH, message))
    single = {each.subject for each in material.omissions if each.kind == SINGLE_RECORDING}
    if 2 * len(single) >= len({run.subject for run in found.runs}):
        message = (
            "Each movement is a single recording, with no pauses to test. Anything that differs "
            f"between the recordings would give this score, muscles or not. {INTERLEAVE}"
        )
        reasons.append(Caveat(SINGLE_RECORDING, message))
    if any(each["kind"] == OVERLAP for each in findings_about(material.audit, material.subjects)):
        message = (
            "Some repetitions share samples, so the model was tested on what it had been trained "
            "on. To confirm the design, give whole repetitions that do not overlap."
        )
        reasons.append(Caveat("overlap", message))
    return reasons
