"""The material of a report, from runs whose accuracies are set by hand."""

import numpy as np

from myobench.evaluation.runs import Run
from myobench.report.figures.material import Material

WINDOWS = 200


def run(subject, accuracy, classes=("x", "y"), trial=1, details=None, **condition):
    """Each mistake names the next class."""
    truth = np.arange(WINDOWS) % len(classes)
    right = np.arange(WINDOWS) < accuracy * WINDOWS / 100
    predicted = np.where(right, truth, (truth + 1) % len(classes))
    condition = {"recipe": "hudgins_lda", **condition}
    return Run(
        subject, condition, (*classes,), truth, predicted, truth, trial, details=details or {}
    )


def sweep(scores, subjects=("s",), classes=("x", "y")):
    """From {(channels, window): (validation, test)}. Each further subject scores a point less."""
    return [
        run(
            *(subject, accuracy - number, classes, 1, {"channels": list(members)}),
            **{"window": window, "channels": "+".join(members), "stage": stage},
        )
        for (members, window), pair in scores.items()
        for stage, accuracy in zip(("validation", "test"), pair, strict=True)
        for number, subject in enumerate(subjects)
    ]


def material(tables, names=("A", "B"), source="captures", recordings=None, more=None, **runs):
    every = [each for own in runs.values() for each in own]
    audit = {
        "source": source,
        "sampling_rate": 1000.0,
        "channels": list(names),
        "subjects": list(dict.fromkeys(each.subject for each in every)),
        "movements": list(every[0].classes if every else ()),
    }
    parameters = {
        "seed": 0,
        "deadline_ms": 300,
        "dataset": {"mains": 50},
        "filters": {},
        "recipes": {},
        "protocols": {},
        "experiments": {"recommendation": {"margin": 2, "screening": "hudgins_lda"}},
    }
    return Material(audit, parameters | (more or {}), runs, tables.split(), recordings)
