"""What a table is made from, and what it is made of."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import isnan
from typing import Any

import pandas as pd

from myobench.evaluation.inference import CONFIDENCE, interval
from myobench.evaluation.measures import MEASURES, Measure
from myobench.evaluation.runs import Run

INTERVAL = f"{CONFIDENCE:.0%} CI"
BLANK = "–"
NOT_APPLICABLE = "not_applicable"  # the kind of error that leaves a table out without a word


@dataclass(frozen=True)
class Results:
    """One data set's stored runs, by experiment, and the facts that tables state."""

    runs: Mapping[str, Sequence[Run]]
    settings: Mapping[str, Any]  # of each experiment
    channels: Sequence[str]
    movements: Sequence[str]
    rate: float
    deadline_ms: float
    public: str | None = None
    rest: str | None = None
    simulated: bool = False

    @property
    def metric(self) -> str:
        """The score that leads the tables: "accuracy", or "r2" for a continuous target."""
        first = next((own[0] for own in self.runs.values() if own), None)
        return first.target.metrics[0] if first else "accuracy"

    @property
    def measure(self) -> Measure:
        return MEASURES[self.metric]

    def frame(self, experiment: str, *details: str) -> pd.DataFrame:
        """One row per run: subject, the condition's keys, trial, the scores and named details."""
        return pd.DataFrame(
            {"subject": run.subject, **run.condition, "trial": run.trial, **run.scores}
            | {key: run.details.get(key) for key in details}
            for run in self.runs[experiment]
        )

    def milliseconds(self, samples: int) -> float:
        return 1000 * samples / self.rate

    def in_time(self, samples: int) -> bool:
        """Whether the window leaves any of the deadline for processing."""
        return self.milliseconds(samples) < self.deadline_ms

    def window_label(self, samples: int) -> str:
        label = f"{samples} ({self.milliseconds(samples):.0f} ms)"
        return label if self.in_time(samples) else f"{label}†"


@dataclass(frozen=True)
class Panel:
    """A grid of text, laid out for reading. The first `labels` columns are names."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1


@dataclass(frozen=True)
class Table:
    tidy: pd.DataFrame
    panels: list[Panel]
    notes: list[str] = field(default_factory=list)
    metrics: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Titled:
    """An entry of an experiment's `TABLES`."""

    title: str
    build: Callable[[Results], Table]
    thesis: str = ""  # where the thesis has this table
    reads: tuple[str, ...] = ()  # other experiments' runs in place of its own; any one is enough


def number(value: float | None, digits: int = 2) -> str:
    if value is None or isnan(value):
        return BLANK
    return f"{round(value, digits) + 0.0:.{digits}f}"  # + 0.0 turns -0.0 into 0.0


def span(low: float, high: float, digits: int = 1) -> str:
    return BLANK if isnan(low) else f"{number(low, digits)} to {number(high, digits)}"


def accuracy_interval(values: pd.Series) -> tuple[float, float]:
    low, high = interval(values.dropna())
    return (low, high) if isnan(low) else (max(low, 0), min(high, 100))


def mean_and_interval(values: pd.Series) -> list[str]:
    return [number(values.mean()), span(*accuracy_interval(values))]


def measured(values: Iterable[float], measure: Measure, bounded: bool = True) -> list[str]:
    """The cells of a mean over subjects and of its interval, for any measure.

    A difference of scores is not `bounded` as a score is.
    """
    known = pd.Series(list(values), dtype=float).dropna()
    bounds = measure.clipped(*interval(known)) if bounded else interval(known)
    return [number(known.mean(), measure.digits), span(*bounds, measure.digits - 1)]


def over_trials(frame: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """The mean over splits, for each subject and combination of `keys`."""
    means = frame.drop(columns="trial").groupby(["subject", *keys], sort=False)
    return means.mean(numeric_only=True).reset_index()


def wide(tidy: pd.DataFrame, key: str, value: str = "accuracy") -> pd.DataFrame:
    """Subjects down and `key` across, both in order of appearance."""
    grid = tidy.pivot(index="subject", columns=key, values=value)
    return grid.reindex(index=tidy["subject"].unique(), columns=tidy[key].unique())


def subject_panel(
    caption: str, grid: pd.DataFrame, *more_rows: list[str], measure: Measure = MEASURES["accuracy"]
) -> Panel:
    """As the thesis lays a table out: a row per subject, then the mean."""
    rows = [
        [str(subject), *(number(value, measure.digits) for value in values)]
        for subject, values in grid.iterrows()
    ]
    summaries = zip(*(measured(grid[column], measure) for column in grid), strict=True)
    rows += [[name, *cells] for name, cells in zip(("Mean", INTERVAL), summaries, strict=True)]
    return Panel(caption, ["Subject", *map(str, grid.columns)], [*rows, *more_rows])


def means(grid: pd.DataFrame, digits: int = 2) -> dict[str, float]:
    return {str(column): round(float(mean), digits) for column, mean in grid.mean().items()}
