"""The few lines with which a run ends in the terminal."""

from collections.abc import Iterator, Mapping, Sequence
from textwrap import wrap
from typing import Any

WIDTH = 100


def summary(datasets: Sequence[Mapping[str, Any]], skipped: Mapping[str, str]) -> Iterator[str]:
    for each in datasets:
        label = f"{each['name']} (simulated data)" if each["simulated"] else each["name"]
        if answer := each["answer"]:
            yield f"{label}: {answer['accuracy']}% {answer['measure']} ({answer['sure']})"
            lines = [answer["advice"], answer["chance"], answer["beside"], *answer["caveats"]]
            for line in filter(None, lines):
                yield from wrap(line, WIDTH, initial_indent="  ", subsequent_indent="    ")
        else:
            yield f"{label}: no experiment gave a result"
        counts = {
            "audit warnings": len(each["findings"]),
            "tables left out": len(each["left_out"]),
        }
        if notes := [f"{what}: {number}" for what, number in counts.items() if number]:
            yield f"  See the report for {'; '.join(notes)}."
    if skipped:
        yield f"Not run: {', '.join(skipped)}. The report gives the remedy."
