"""How few electrodes and how short a window are enough?"""

from typing import Annotated

import pandas as pd
from pydantic import Field, NonNegativeFloat, PositiveFloat

from myobench.config.arms import Arm
from myobench.config.base import Distinct, Name
from myobench.errors import UnsupportedError
from myobench.experiments.common.design import Design, Part, Study
from myobench.experiments.common.settings import ExperimentSettings
from myobench.experiments.common.sweep import validated_sweep
from myobench.experiments.common.table import (
    INTERVAL,
    Panel,
    Results,
    Table,
    Titled,
    mean_and_interval,
    number,
)

DESIGN = ["electrodes", "window", "channels"]


class Settings(ExperimentSettings):
    recipe: Name = "recommended"
    screening: Name = "hudgins_lda"
    windows_ms: Annotated[list[PositiveFloat], Field(min_length=1), Distinct] = [100, 175, 250]
    step_ms: PositiveFloat = 200
    margin: NonNegativeFloat = 2  # points of accuracy that a simpler design may cost


def design(study: Study) -> Design:
    params = study.params
    settings: Settings = params.experiments.recommendation
    recipe, screening = params.recipes[settings.recipe], params.recipes[settings.screening]
    in_time = [ms for ms in sorted(settings.windows_ms) if ms < params.deadline_ms]
    if not in_time:
        raise UnsupportedError(f"none of windows_ms is shorter than {params.deadline_ms:g} ms")
    parts = [
        Part(
            str(windows.length),
            [
                Arm(
                    condition={"recipe": settings.recipe, "window": windows.length},
                    recipe=recipe,
                    windows=windows,
                )
            ],
            "myobench.evaluation.design:design",
            {"screening": screening.model_dump(), **params.experiments.channels.model_dump()},
            stored_features=False,
            signals=tuple(dict.fromkeys([recipe.filters, screening.filters])),
            whole_cohort=True,
            uses=tuple(screening.import_paths()),
        )
        for windows in dict.fromkeys(study.windows(ms, settings.step_ms) for ms in in_time)
    ]
    return study.design(parts, study.say_recipe(settings.screening))


def table(results: Results) -> Table:
    settings = results.settings["recommendation"]
    frame = validated_sweep(results, "recommendation")
    # Sorted by electrodes and then window, so the first that is good enough is the answer.
    scores = frame.groupby(DESIGN)["validation"].mean().round(9)
    chosen = scores[scores >= scores.max() - settings["margin"]].index[0]
    front = {design: _on_front(design, scores) for design in scores.index}
    designs = list(zip(*(frame[key] for key in DESIGN), strict=True))
    tidy = frame.assign(
        window_ms=frame["window"].map(results.milliseconds),
        on_front=[front[design] for design in designs],
        recommended=[design == chosen for design in designs],
    ).sort_values(DESIGN[:2], kind="stable")

    def row(design: tuple[int, int, str], own: pd.DataFrame) -> list[str]:
        verdict = "recommended" if design == chosen else "front" * front[design]
        return [
            *(design[2], verdict, str(design[0]), f"{results.milliseconds(design[1]):.0f}"),
            *(number(scores[design]), *mean_and_interval(own["accuracy"])),
        ]

    rows = {design: row(design, own) for design, own in tidy.groupby(DESIGN)}
    header = ["Channels", "Verdict", "Electrodes", "Window (ms)", "Validation", "Test", INTERVAL]
    panels = [
        Panel("The answer, with accuracy (%)", header, [rows[chosen]], labels=2),
        Panel("The best set of each size at each window", header, list(rows.values()), labels=2),
    ]
    note = (
        f"The answer has the fewest electrodes, and then the shortest window, whose validation "
        f"accuracy is within {settings['margin']:g} points of the best. Sets were screened with "
        f"{settings['screening']}. Every choice was made within the training repetitions; the "
        "test column took no part. A design is on the front if no other is at least as accurate "
        "with no more electrodes and no longer a window."
    )
    metrics = {
        "channels": chosen[2],
        "window_ms": round(results.milliseconds(chosen[1])),
        "accuracy": round(tidy["accuracy"][tidy["recommended"]].mean(), 2),
    }
    columns = ["subject", "channels", "electrodes", "window", "window_ms", "recipe"]
    columns += ["validation", "accuracy", "on_front", "recommended"]
    return Table(tidy[columns], panels, [note], metrics)


def _on_front(design: tuple[int, int, str], scores: pd.Series) -> bool:
    return not any(
        other != design
        and other[0] <= design[0]
        and other[1] <= design[1]
        and score >= scores[design]
        for other, score in scores.items()
    )


TABLES = {"recommendation": Titled("Fewest electrodes and shortest window", table)}
