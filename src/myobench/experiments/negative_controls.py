"""Does the headline's score come from the muscles? It is repeated where it should fail or hold."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import pandas as pd
from pydantic import PositiveFloat

from myobench.errors import UnsupportedError
from myobench.evaluation.evidence import by_subject, subject_scores
from myobench.evaluation.measures import MEASURES
from myobench.evaluation.runs import Run
from myobench.evaluation.task import RECORDED
from myobench.experiments.common.design import Design, Study
from myobench.experiments.common.settings import ExperimentSettings
from myobench.experiments.common.table import (
    INTERVAL,
    NOT_APPLICABLE,
    Panel,
    Results,
    Table,
    Titled,
    measured,
)
from myobench.experiments.headline import SOURCES, Headline, follow_headline, headline_of, matching

NAME = "negative_controls"
PAUSES, MAINS_NOTCH = "pauses", "mains_notch"
SINGLE_RECORDING = "single_recording"  # the kind of omission that leaves a score unconfirmed
TITLES = {PAUSES: "Pauses alone", MAINS_NOTCH: "Mains lines removed"}
NOTES = {
    PAUSES: "A pause holds no movement, and takes the label of the movement beside it. A high "
    "score on pauses means that something other than the muscles tells the recordings apart.",
    MAINS_NOTCH: "Narrow bands around 50 Hz, 60 Hz and their harmonics were removed from the "
    "signal. A large drop means that the model was reading the hum.",
}


class Settings(ExperimentSettings):
    targets: ClassVar[tuple[str, ...]] = ("classes", "continuous")

    margin: PositiveFloat = 10  # points: the pauses must fall this far, and the notch no further


def with_controls(experiments: Sequence[str]) -> list[str]:
    """Every list of experiments that gives a headline also gives its controls."""
    if NAME in experiments or not SOURCES.keys() & set(experiments):
        return list(experiments)
    return [*experiments, NAME]


def design(study: Study) -> Design:
    """One job that repeats the advised design, with the same splits."""
    dataset = study.dataset
    runner = "myobench.experiments.negative_controls_runner:negative_controls"
    part = follow_headline(study, "headline", runner, rest=dataset.rest)
    options = {
        "mains": None if dataset.signal == "envelope" else dataset.mains,
        "chains": {n: study.params.chain(study.name, n).model_dump() for n in part.signals},
    }
    part = replace(part, options=part.options | options, signals=(*part.signals, RECORDED))
    return Design([part], [])


@dataclass(frozen=True)
class Control:
    """One control's scores beside the headline's, for the subjects that have both."""

    kind: str
    scores: pd.DataFrame  # subjects down; `score`, `headline` and `chance` across

    @property
    def gap(self) -> float:
        """How far the control's mean score lies below the headline's."""
        return float((self.scores["headline"] - self.scores["score"]).mean())


def controls_of(runs: Sequence[Run], headline: Headline) -> list[Control]:
    """The controls that could be run."""
    controls, metric = [], headline.metric
    for kind in TITLES:
        own = matching(runs, control=kind)
        columns = {
            "score": subject_scores(own, metric),
            "headline": subject_scores(headline.runs, metric),
            "chance": {name: each[0].chance(metric) for name, each in by_subject(own).items()},
        }
        if len(scores := pd.DataFrame(columns, dtype=float).dropna()):
            controls.append(Control(kind, scores))
    return controls


def table(results: Results) -> Table:
    """Each control beside the headline."""
    headline = headline_of(results.runs, results.settings)
    if headline is None or not (controls := controls_of(results.runs.get(NAME, ()), headline)):
        raise UnsupportedError("the recordings allow no negative control", kind=NOT_APPLICABLE)
    measure = MEASURES[headline.metric]
    tidy = pd.concat(
        each.scores.rename_axis("subject").reset_index().assign(control=each.kind)
        for each in controls
    ).assign(metric=headline.metric)
    rows = [
        [
            *(TITLES[each.kind], str(len(each.scores)), *measured(each.scores["score"], measure)),
            *(measured(each.scores[column], measure)[0] for column in ("headline", "chance")),
        ]
        for each in controls
    ]
    header = ["Control", "Subjects", "Score", INTERVAL, "The answer", "Chance"]
    return Table(
        tidy[["control", "subject", "metric", "score", "headline", "chance"]],
        [Panel(f"{measure.label}, mean over subjects", header, rows)],
        ["Each control repeats the answer's design, with the same splits."]
        + [NOTES[each.kind] for each in controls],
        {each.kind: round(float(each.scores["score"].mean()), measure.digits) for each in controls},
    )


TABLES = {NAME: Titled("Negative controls", table, reads=(NAME, *SOURCES))}
