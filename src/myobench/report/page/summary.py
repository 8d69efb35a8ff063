"""The few lines with which a run ends in the terminal."""

from collections.abc import Iterator, Mapping, Sequence
from textwrap import wrap
from typing import Any

WIDTH = 100


def summary(datasets: Sequence[Mapping[str, Any]], skipped: Mapping[str, str]) -> Iterator[str]:
    """Each data set's answer, with all that the report says beside its score."""
    for each in datasets:
        label = f"{each['name']} (simulated data)" if each["simulated"] else each["name"]
        lines = each["statements"]
        if answer := each["answer"]:
            yield f"{label}: {answer['score']} {answer['measure']} ({answer['sure']})"
            controls = "; ".join(" ".join(control) for control in answer["controls"])
            lines = [
                *(answer["advice"], *answer["reasons"], controls and f"Controls: {controls}."),
                *(answer["chance"], *lines, *answer["caveats"]),
                *(f"Assumption: {assumption}" for assumption in answer["assumptions"]),
            ]
        else:
            yield f"{label}:" if lines else f"{label}: no experiment gave a result"
        for line in filter(None, lines):
            yield from wrap(line, WIDTH, initial_indent="  ", subsequent_indent="    ")
        counts = {
            "audit warnings": len(each["findings"]),
            "tables left out": len(each["left_out"]),
        }
        if notes := [f"{what} ({number})" for what, number in counts.items() if number]:
            yield f"  The report lists the {' and the '.join(notes)}."
    if skipped:
        yield f"Not run: {', '.join(skipped)}. The report gives the remedy."
