"""What `wear` and `faults` share: their protocols, and the scores of their runs."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from myobench.config.arms import Arm
from myobench.config.describe import describe_windows
from myobench.config.protocols import Protocol
from myobench.evaluation.statistics import false_activations, score
from myobench.experiments.common.design import Design, Part, Study
from myobench.experiments.common.table import Results

MEASURES = {
    "balanced_accuracy": "Balanced accuracy",
    "accuracy": "Accuracy",
    "false_activations": "False activations",
}
CALIBRATIONS = {
    "none": "",
    "spare": " The first second of each movement, in its first spare repetition, calibrates.",
    "each_session": " The first second of each movement's first repetition in a later session "
    "calibrates, and that session's other repetitions test.",
}


def wear_protocols(study: Study) -> dict[str, Protocol]:
    marked = {name: each for name, each in study.protocols.items() if each.calibration}
    own = Protocol(dataset=study.name, windows=study.default_windows, calibration="each_session")
    return marked or {"sessions": own}


def wear_design(
    study: Study,
    protocols: dict[str, Protocol],
    recipes: Sequence[str],
    runner: str,
    **options: Any,
) -> Design:
    parts, methods = [], [*map(study.say_recipe, recipes)]
    for name, protocol in protocols.items():
        given = {"ring": study.dataset.ring, "rest": study.dataset.rest, **options}
        given["calibration"] = protocol.calibration
        shared: dict[str, list[Arm]] = {}  # recipes that differ only after the classifier
        for recipe in recipes:
            arm = Arm(
                condition={"protocol": name, "recipe": recipe},
                recipe=study.recipe(recipe),
                windows=protocol.windows,
                splits=protocol.splits,
            )
            shared.setdefault(arm.recipe.model_dump_json(exclude={"postprocess"}), []).append(arm)
        for arms in shared.values():
            part, signals = f"{name}-{arms[0].condition['recipe']}", (arms[0].recipe.filters,)
            parts.append(Part(part, arms, runner, given, signals=signals))
        said = study.say_protocol(arm)
        if protocol.calibration == "each_session":
            windows = describe_windows(protocol.windows, study.dataset.rate, True)
            first = " and ".join(protocol.splits.train[0]) if protocol.splits.train else None
            said = f"Protocol {name}: {windows}; {first or 'the first session'} trains."
        methods.append(said + CALIBRATIONS[str(protocol.calibration)])
    return Design(parts, methods)


def scores(results: Results, experiment: str) -> pd.DataFrame:
    """A row for each run."""

    def rows() -> Iterator[dict[str, Any]]:
        for run in results.runs[experiment]:
            yield run.condition | {
                "subject": run.subject,
                "session": run.test,
                "test_windows": len(run.truth),
                "accuracy": run.accuracy,
                "balanced_accuracy": score(run, "balanced_accuracy"),
                "false_activations": false_activations(run, results.rest),
            }

    return pd.DataFrame(rows())


def over_folds(frame: pd.DataFrame, *keys: str) -> pd.DataFrame:
    how = {"test_windows": "sum", "accuracy": "mean"} | dict.fromkeys(MEASURES, "mean")
    return frame.groupby([*keys, "subject"], sort=False).agg(how).reset_index()
