"""How a new study will split each subject's repetitions, and whether it can."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import ceil

import pandas as pd

from myobench.errors import MyobenchError
from myobench.survey.findings import Survey
from myobench.survey.tally import UNUSABLE

MOST_PLANS = 3  # different splits that are spelt out


def obstacles(found: Survey) -> dict[str, str]:
    """By subject, why nothing can be trained and then tested."""
    needed = 1 if found.source.target else 2
    reasons = {s: _obstacle(own, found, needed) for s, own in found.made().groupby("subject")}
    return {subject: reasons[subject] for subject in found.names("subject") if reasons[subject]}


def _obstacle(own: pd.DataFrame, found: Survey, needed: int) -> str:
    if own["movement"].nunique() < needed:
        return (
            f"has only the movement '{own['movement'].iloc[0]}'. Check that {{subject}} in the "
            "pattern stands for a person"
        )
    unit = "session" if own["session"].nunique() > 1 else "repetition"
    if (own.groupby("movement")[unit].nunique() > 1).sum() >= needed:
        return ""
    if unit == "session":
        return (
            "has other movements in each session, so what trains would not be tested. Put * in "
            "place of {session} in the pattern"
        )
    return (
        "has one repetition of each movement, which leaves nothing to test on. With * in place of "
        "{repetition} in the pattern, each file is cut into blocks"
    )


def check_evaluable(found: Survey) -> None:
    """Raises if no subject can be evaluated."""
    reasons = obstacles(found)
    if len(reasons) == len(found.names("subject")):
        subject, reason = next(iter(reasons.items()))
        who = f"no subject can be evaluated: {subject}" if len(reasons) > 1 else "the subject"
        raise MyobenchError(f"{who} {reason}.", kind=UNUSABLE)


def describe_splits(found: Survey) -> Iterator[str]:
    """A sentence for each set of subjects that have the same sessions."""
    order, plans, left_out = found.names("session"), defaultdict(list), obstacles(found)
    sessions = found.made().groupby("subject")["session"].unique()
    for subject in (name for name in found.names("subject") if name not in left_out):
        plans[tuple(sorted(sessions[subject], key=order.index))].append(subject)
    if len(plans) > MOST_PLANS:
        yield (
            "The subjects' sessions have different names. For each subject, the recipes train on "
            "the earlier half of their own sessions and test on the later half; with one session, "
            "its repetitions are halved."
        )
    for own, subjects in list(plans.items())[: MOST_PLANS if len(plans) <= MOST_PLANS else 1]:
        who = "The" if len(plans) == 1 and not left_out else f"For {_some(subjects)}, the"
        yield f"{who} recipes {_plan(own)}."


def _plan(sessions: Sequence[str]) -> str:
    if len(sessions) == 1:
        return "train on the first half of the repetitions and test on the rest"
    half = ceil(len(sessions) / 2)
    return f"train on session {', '.join(sessions[:half])} and test on {', '.join(sessions[half:])}"


def _some(names: Sequence[str], most: int = 6) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
