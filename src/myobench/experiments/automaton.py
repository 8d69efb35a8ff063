"""What does Martínez-Federico's automaton add, on spliced recordings?"""

import numpy as np

from myobench.config.base import Name
from myobench.errors import UnsupportedError
from myobench.evaluation.control import instability
from myobench.evaluation.inference import interval
from myobench.evaluation.runs import Run
from myobench.experiments.common.design import Design, Study, from_signals
from myobench.experiments.common.settings import Counts, ExperimentSettings
from myobench.experiments.common.streams import say_automaton
from myobench.experiments.common.summary import summary
from myobench.experiments.common.table import (
    INTERVAL,
    Panel,
    Results,
    Table,
    Titled,
    number,
    over_trials,
    span,
    subject_panel,
    wide,
)

SPLICED = (
    "Spliced data: these recordings hold no transitions, so whole test repetitions were joined in "
    "an order that the transition matrix allows. Each test window counts once, none spans a joint, "
    "and the changes are abrupt. The control no_matrix waits for confirmation as the automaton "
    "does but allows every change, so the automaton differs from it by the matrix alone."
)


class Settings(ExperimentSettings):
    recipe: Name = "martinez"
    channel_counts: Counts = [1, 2]  # the first so many channels


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.automaton
    transitions = study.dataset.transitions
    if transitions is None:
        raise UnsupportedError(f"it needs a matrix under datasets.{study.name}.transitions")
    arm = study.protocol_arm(study.sliding_protocol, settings.recipe)
    options = {"channel_counts": settings.channel_counts, "transitions": transitions.model_dump()}
    part = from_signals("all", [arm], "myobench.experiments.automaton_runner:spliced", options)
    return study.design([part], say_automaton(arm))


def table(results: Results) -> Table:
    runs, keys = results.runs["automaton"], ["channels", "automaton"]
    frame = results.frame("automaton").assign(
        instability=[instability(run.truth, run.predicted) for run in runs],
        forbidden_changes=list(map(_forbidden, runs)),
    )
    tidy = over_trials(frame, "protocol", "recipe", *keys).assign(sequence="spliced")
    measures = {
        "accuracy": "Accuracy (%)",
        "instability": "Instability (%)",
        "forbidden_changes": "Forbidden changes",
    }
    panel, metrics = summary("Mean over subjects, spliced", tidy, keys, measures)
    gains, details = [], []
    for channels, own in tidy.groupby("channels", sort=False):
        grid = wide(own, "automaton")
        details.append(subject_panel(f"Accuracy (%) with {channels}, spliced", grid))
        for other in ("without", "no_matrix"):
            gain = grid["with"] - grid[other]
            gains.append([channels, other, number(gain.mean()), span(*interval(gain))])
    header = ["Channels", "Against", "Gain", INTERVAL]
    gained = Panel("Points that the automaton adds", header, gains, labels=2)
    return Table(tidy, [panel, gained, *details], [SPLICED], metrics)


def _forbidden(run: Run) -> int:
    allowed = np.array(run.details["allowed"])
    return int(np.count_nonzero(~allowed[run.predicted[:-1], run.predicted[1:]]))


TABLES = {"automaton": Titled("With and without the automaton", table)}
