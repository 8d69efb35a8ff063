"""What about the recordings makes a figure mean less than it seems to."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from myobench.datasets.capture import UNLABELLED
from myobench.datasets.findings import SERIOUS, findings_about
from myobench.evaluation.folds import POOLED
from myobench.evaluation.inference import FEWEST_SUBJECTS

SIMULATED = "Simulated data: these figures say nothing about accuracy on real recordings."
LEAST_UNSCORED = 0.005  # below this, the share would round to nothing


@dataclass(frozen=True)
class Caveat:
    """A sentence that belongs beside a score, and a short name by which a program knows it."""

    kind: str
    message: str


def data_caveats(audit: Mapping[str, Any], subjects: Collection[str]) -> list[Caveat]:
    """`subjects` are those behind the figure. No caveat cites another."""
    if audit["source"] == "simulated":
        return [Caveat("simulated", SIMULATED)]
    if set(subjects) == {POOLED} != set(audit["subjects"]):
        subjects = audit["subjects"]
    caveats = [
        Caveat(each["kind"], f"The audit warns that {each['message']}.{_example(each)}")
        for each in findings_about(audit, subjects)
        if each["kind"] in SERIOUS
    ]
    if blocks := [name for name in audit.get("blocks", ()) if name != UNLABELLED]:
        which = "" if len(blocks) == len(audit["movements"]) else f" of {', '.join(blocks)}"
        message = (
            f"Blocks of one recording stand in for the repetitions{which}. They are more alike "
            "than true repetitions, so the figure is optimistic."
        )
        caveats.append(Caveat("blocks", message))
    if audit.get("sessions") == 1:
        message = "Each person was recorded in one sitting. Expect less once the electrodes are "
        caveats.append(Caveat("one_sitting", message + "put on again."))
    if (count := len(subjects)) < FEWEST_SUBJECTS:
        who = "one subject" if count == 1 else f"{count} subjects"
        message = f"With {who}, the score says little about other people."
        caveats.append(Caveat("few_subjects", message))
    return caveats


def _example(finding: Mapping[str, Any]) -> str:
    if not finding["cases"]:
        return ""
    which = "The case" if finding["count"] == 1 else f"The first of {finding['count']} cases"
    return f" {which} is {finding['cases'][0].rstrip('.')}."


def assumptions(audit: Mapping[str, Any], dataset: Mapping[str, Any]) -> list[Caveat]:
    """What `init` assumed, and the share of the signal that no score covers."""
    assumed = [Caveat(each["kind"], each["message"]) for each in dataset.get("assumptions", ())]
    if (share := audit.get("unscored") or 0) >= LEAST_UNSCORED:
        if audit.get("cut") or dataset.get("public"):
            message = (
                f"Cutting left {share:.0%} of the signal unscored, such as the onset and the "
                "release of each contraction. A device must decide there too."
            )
        else:
            message = f"{share:.0%} of the signal has no label that is used, and is unscored."
        assumed.append(Caveat("unscored", message))
    return assumed
