"""What about the recordings makes a figure mean less than it seems to."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from myobench.evaluation.inference import FEWEST_SUBJECTS

SIMULATED = "Simulated data: these figures say nothing about accuracy on real recordings."
# The audit's findings that can move an accuracy by much.
SERIOUS = (
    *("rest_inside", "no_contraction", "held_rows", "envelope_as_raw", "doubtful_channel"),
    *("duplicate", "flat_channel", "clipped_channel", "overlapping_events", "mixed_units"),
)


@dataclass(frozen=True)
class Caveat:
    kind: str
    message: str


def data_caveats(audit: Mapping[str, Any], subjects: int) -> list[Caveat]:
    """`subjects` counts those behind the figure."""
    if audit["source"] == "simulated":
        return [Caveat("simulated", SIMULATED)]
    caveats = [
        Caveat(each["kind"], f"The audit: {each['message']}.")
        for each in audit.get("findings", ())
        if each["kind"] in SERIOUS
    ]
    if blocks := audit.get("blocks"):
        which = "" if len(blocks) == len(audit["movements"]) else f" of {', '.join(blocks)}"
        message = (
            f"Blocks of one recording stand in for the repetitions{which}. They are more alike "
            "than true repetitions, so the figure is optimistic."
        )
        caveats.append(Caveat("blocks", message))
    if audit.get("sessions") == 1:
        message = "Each person was recorded in one sitting. Expect less once the electrodes are "
        caveats.append(Caveat("one_sitting", message + "put on again."))
    if subjects < FEWEST_SUBJECTS:
        who = "one subject" if subjects == 1 else f"{subjects} subjects"
        caveats.append(Caveat("few_subjects", f"With {who}, it says little about other people."))
    return caveats
