"""Luna's network: its variants, the search of its options, and its learning curves."""

import pandas as pd
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from myobench.config.base import Section
from myobench.errors import UnsupportedError
from myobench.evaluation.statistics import class_statistics, confusion
from myobench.experiments.common.design import Design, Study, from_signals, varied
from myobench.experiments.common.recipe_comparison import (
    require_classifier,
    say_cut_splits,
    with_rows,
)
from myobench.experiments.common.settings import ExperimentSettings, Recipes
from myobench.experiments.common.summary import summary
from myobench.experiments.common.table import Panel, Results, Table, Titled, number

KEYS = ["recipe", "variant"]
CURVES = {
    "loss": "Loss",
    "accuracy": "Accuracy (%)",
    "validation_loss": "Validation loss",
    "validation_accuracy": "Validation accuracy (%)",
}
EPOCHS_SHOWN = 5
VALIDATION = (
    "The last training repetitions are held out to validate, and no step is fitted on them. "
    "Test windows play no part in a curve or in the search."
)
UNFINISHED = (
    "Training stops when the loss levels off, or else at the recipe's budget. Where it had not "
    "levelled off, a low figure may mean slow learning; see the table learning_curves."
)


class Events(Section):
    """In seconds, within each training repetition."""

    count: PositiveInt
    duration: PositiveFloat
    margin: NonNegativeFloat


class Axis(Section):
    low: float
    high: float
    log: bool = False
    integer: bool = False


class Search(Section):
    evaluations: PositiveInt
    epochs: PositiveInt
    space: dict[str, Axis] = Field(min_length=1)


class Settings(ExperimentSettings):
    """The first recipe is also trained on events alone, and with searched options."""

    recipes: Recipes = ["luna", "luna_minmax", "luna_sgd", "luna_no_denoising"]
    subjects: PositiveInt | None = 3
    train_rows: PositiveInt | None = 800
    events: Events = Events(count=1, duration=2, margin=0.5)
    search: Search = Search(
        evaluations=8,
        epochs=6,
        space={
            "learning_rate": Axis(low=1e-5, high=1e-2, log=True),
            "dropout": Axis(low=0.1, high=0.5),
            "batch_size": Axis(low=16, high=128, log=True, integer=True),
        },
    )


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.network
    require_classifier(study, "network", settings.recipes, "cnn")
    arms = [
        with_rows(study.protocol_arm(study.sliding_protocol, name, 1), settings.train_rows)
        for name in settings.recipes
    ]
    jobs = {
        "plain": [varied(arm, {"variant": "plain"}) for arm in arms],
        "chosen": [varied(arms[0], {"variant": name}) for name in ("events", "searched")],
        "whole": [varied(arms[0], {"variant": "whole_events"})],
    }
    runner = "myobench.experiments.network_runner:network"
    options = settings.model_dump(include={"subjects", "events", "search"})
    parts = [from_signals(n, own, runner, options, whole_cohort=True) for n, own in jobs.items()]
    cut = f"To save time, only the first {settings.subjects} subjects take part."
    notes = [cut] if settings.subjects else []
    return study.design(parts, *notes, *say_cut_splits(study, arms))


def table(results: Results) -> Table:
    runs, settings = results.runs["network"], results.settings["network"]
    tidy = results.frame("network", "steps", "levelled_off").drop(columns="trial")
    tidy["validation_accuracy"] = [r.details["history"]["validation_accuracy"][-1] for r in runs]
    measures = {"accuracy": "Test accuracy", "validation_accuracy": "Validation accuracy"}
    tidy["levelled_off"] = 100.0 * tidy["levelled_off"]
    measures |= {"steps": "Gradient steps (count)", "levelled_off": "Levelled off"}
    panel, metrics = summary("Mean over subjects (%)", tidy, KEYS, measures)
    first = runs[0].condition
    counts = sum(confusion(run, results.movements) for run in runs if run.condition == first)
    shares = class_statistics(counts)  # type: ignore[arg-type]
    classes = Panel(
        f"Each movement, for {first['recipe']} ({first['variant']}) over all test windows (%)",
        ["Movement", "Sensitivity", "Specificity"],
        [
            [name, number(shares["sensitivity"][at]), number(shares["specificity"][at])]
            for at, name in enumerate(results.movements)
        ],
    )
    events = (
        "The variant events trains only on the {count} segment(s) of {duration:g} s with the "
        "highest standard deviation in each repetition, widened by {margin:g} s; the test windows "
        "stay the same. The variant whole_events is the paper's own task: each such event is one "
        "input and gets one decision, so it has far fewer rows to train and to test on. The "
        "variant searched has the best options of the table network_search."
    )
    notes = [VALIDATION, events.format(**settings["events"]), UNFINISHED]
    return Table(tidy, [panel, classes], notes, metrics)


def search(results: Results) -> Table:
    settings = results.settings["network"]["search"]
    tidy = pd.DataFrame(
        {"subject": run.subject, "recipe": run.condition["recipe"], "evaluation": count}
        # As text, because two decimals would lose a learning rate.
        | {name: f"{value:.3g}" for name, value in trial["options"].items()}
        | {"validation_accuracy": trial["validation_accuracy"]}
        for run in results.runs["network"]
        for count, trial in enumerate(run.details.get("search", ()), start=1)
    )
    if tidy.empty:
        raise UnsupportedError("no search could be run")
    best = tidy.groupby("subject", sort=False)["validation_accuracy"].idxmax()
    tidy["chosen"] = tidy.index.isin(best)
    names = ["subject", "evaluation", *settings["space"]]
    rows = [
        [*(str(row[name]) for name in names), number(row["validation_accuracy"])]
        for _, row in tidy[tidy["chosen"]].iterrows()
    ]
    header = ["Subject", "Evaluation", *settings["space"], "Validation accuracy (%)"]
    note = (
        f"A Gaussian process guides {settings['evaluations']} evaluations of {settings['epochs']} "
        "epochs for each subject; the first third, and at least three, are random. Short "
        "evaluations favour options that learn fast. The CSV form lists every evaluation."
    )
    return Table(tidy, [Panel("The options chosen", header, rows)], [VALIDATION, note])


def curves(results: Results) -> Table:
    tidy = pd.concat(
        pd.DataFrame({"subject": run.subject, **run.condition, **run.details["history"]})
        for run in results.runs["network"]
    )
    last = tidy["epoch"].max()
    shown = tidy[tidy["epoch"].isin([1, *range(last, 0, -max(1, last // EPOCHS_SHOWN))])]
    panel, _ = summary("Mean over subjects", shown, [*KEYS, "epoch"], CURVES)
    note = "Loss is the cross-entropy. The CSV form has every epoch."
    return Table(tidy, [panel], [VALIDATION, note])


TABLES = {
    "network": Titled("Variants of the convolutional network", table),
    "network_search": Titled("Search of the network's options", search),
    "learning_curves": Titled("The network's learning curves", curves),
}
