"""The scores of recipes on a continuous target, as a table."""

from collections.abc import Sequence

import pandas as pd

from myobench.evaluation.measures import MEASURES
from myobench.evaluation.runs import Run
from myobench.experiments.common.table import (
    INTERVAL,
    Panel,
    Results,
    Table,
    means,
    measured,
    number,
    over_trials,
    subject_panel,
    wide,
)

R2 = MEASURES["r2"]
SCORES = ["r2", "rmse", "mae", "correlation", "chance"]
NOTE = (
    "Each score is averaged over the outputs, then over a subject's splits, and then over the "
    "subjects. Chance is the R² of always predicting the training mean."
)
MIXED_UNITS = "The outputs have different units, so read RMSE and MAE for each output alone."


def scores_frame(results: Results, experiment: str, *keys: str) -> pd.DataFrame:
    """`SCORES` for each subject and combination of `keys`."""
    frame = results.frame(experiment).assign(chance=[r.chance() for r in results.runs[experiment]])
    return over_trials(frame, *keys)[[*keys, "subject", *SCORES]]


def means_panel(caption: str, tidy: pd.DataFrame, keys: dict[str, str], unit: str) -> Panel:
    """A row for each combination of `keys`, which gives each column's heading."""
    rows = [
        [*map(str, names), *measured(own["r2"], R2), *(_cell(own[key], key) for key in SCORES[1:])]
        for names, own in tidy.groupby(list(keys), sort=False)
    ]
    errors = (f"{name} ({unit})" if unit else name for name in ("RMSE", "MAE"))
    header = [*keys.values(), "R²", INTERVAL, *errors, "Correlation", "Chance"]
    return Panel(caption, header, rows, labels=len(keys))


def _cell(values: pd.Series, score: str) -> str:
    mean = values.mean()
    return f"{mean:#.4g}".rstrip(".") if score in ("rmse", "mae") else number(mean, R2.digits)


def unit_of(run: Run) -> str:
    """The unit that all outputs share, if there is one."""
    units = set(run.continuous.units if run.continuous else ())
    return units.pop() if len(units) == 1 else ""


def output_frame(runs: Sequence[Run]) -> pd.DataFrame:
    """`SCORES` for each condition, output and subject."""
    records = []
    for run in runs:
        target = run.continuous
        assert target
        scores = {key: target.by_output(run.truth, run.predicted, key) for key in target.metrics}
        scores["chance"] = target.by_output(run.truth, 0 * run.truth + target.mean)
        about = {"subject": run.subject, **run.condition, "trial": run.trial}
        records += [
            about | {"output": name, "unit": unit} | {key: own[at] for key, own in scores.items()}
            for at, (name, unit) in enumerate(zip(target.names, target.units, strict=True))
        ]
    keys = [*runs[0].condition, "output", "unit"]
    return over_trials(pd.DataFrame(records), *keys)[[*keys, "subject", *SCORES]]


def regression_table(results: Results, experiment: str) -> Table:
    """Each recipe on each protocol: the means, and then each subject's R²."""
    runs = results.runs[experiment]
    tidy = scores_frame(results, experiment, "protocol", "recipe")
    keys = {"protocol": "Protocol", "recipe": "Recipe"}
    panels, metrics = [means_panel("Mean over subjects", tidy, keys, unit_of(runs[0]))], {}
    for protocol, own in tidy.groupby("protocol", sort=False):
        grid = wide(own, "recipe", "r2")
        metrics[protocol] = means(grid, R2.digits)
        panels.append(subject_panel(f"R² on {protocol}", grid, measure=R2))
    mixed = runs[0].continuous and len(set(runs[0].continuous.units)) > 1
    return Table(tidy, panels, [NOTE, MIXED_UNITS] if mixed else [NOTE], metrics)
