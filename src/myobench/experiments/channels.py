"""Which sets of electrodes, and which windows, do best?"""

from collections.abc import Iterator, Mapping
from math import comb, nan

import pandas as pd
from pydantic import Field, PositiveInt

from myobench.config.arms import Arm
from myobench.datasets.cohort import MUSCLES
from myobench.datasets.public import PUBLIC_SETS
from myobench.evaluation.measures import MEASURES
from myobench.experiments.common import printed
from myobench.experiments.common.design import Design, Part, Study, varied
from myobench.experiments.common.settings import ANY_TARGET, ExperimentSettings
from myobench.experiments.common.sweep import best_of, sweep_frame, validated_sweep
from myobench.experiments.common.table import (
    INTERVAL,
    Panel,
    Results,
    Table,
    Titled,
    measured,
    number,
    subject_panel,
    wide,
)
from myobench.experiments.common.thesis import thesis_arm
from myobench.features.catalogue import expand

SETS_SHOWN_BY_SUBJECT = 15
SETS_IN_A_PANEL = 2
THINNED = "In long captures, the sweep scores an evenly spaced sample of the test windows."
THESIS_SETS = {frozenset(name.split("+")): figures for name, figures in printed.CHANNELS.items()}


class Settings(ExperimentSettings):
    targets = ANY_TARGET

    exhaustive_up_to: int = Field(default=8, ge=1, le=12)
    search_up_to: PositiveInt = 8


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.channels
    arm = _continuous_arm(study) if study.dataset.target else thesis_arm(study)
    sizes = study.dataset.windows
    count = _channel_count(study)
    mixing = any(spec.mixes_channels for spec in expand(arm.recipe.features))
    return study.design(
        [
            Part(
                str(windows.length),
                [varied(arm, {"window": windows.length}, windows=windows)],
                "myobench.evaluation.sweep:sweep",
                settings.model_dump(),
                stored_features=not mixing,
                signals=(arm.recipe.filters,) if mixing else (),
                # A search picks each channel for the whole cohort.
                whole_cohort=count is None or count > settings.exhaustive_up_to,
            )
            for windows in (study.placed(length, sizes.step) for length in sizes.lengths)
        ]
    )


def _continuous_arm(study: Study) -> Arm:
    """The thesis splits by repetition, which the captures of a continuous target may not have."""
    recipe = study.suited(study.dataset.recipe)[0]
    arm = study.protocol_arm(study.sliding_protocol, recipe, max_splits=1)
    return arm.model_copy(update={"condition": {"recipe": recipe}})


def _channel_count(study: Study) -> int | None:
    dataset = study.dataset
    if dataset.public:
        return len(PUBLIC_SETS[dataset.public].channels)
    return len(MUSCLES) if dataset.simulate else len(dataset.channels or ()) or None


def table(results: Results) -> Table:
    frame = sweep_frame(results)
    windows = frame["window"].unique().tolist()
    metric, measure, first = results.metric, results.measure, results.runs["channels"][0]
    tidy = frame[["subject", "channels", "window", "recipe", *first.scores]].assign(
        in_time=frame["window"].map(results.in_time)
    )
    beside = pd.Series(map(_printed, frame["members"], frame["window"]), dtype=float)
    if comparable := beside.notna().any() and not first.continuous:
        tidy["printed_mean_other_subjects"] = beside

    header = ["Channels"]
    for window in windows:
        header += [results.window_label(window), INTERVAL]
        if comparable:
            header.append("Thesis*")
    rows = []
    sets = list(frame.sort_values("electrodes", kind="stable").groupby("members", sort=False))
    for members, own in sets:
        rows.append(["+".join(members)])
        for window in windows:
            rows[-1] += measured(own[metric][own["window"] == window], measure)
            if comparable:
                rows[-1].append(number(_printed(members, window), 1))
    panels = [Panel(f"Mean {measure.heading} by window in samples", header, rows)]
    if len(sets) <= SETS_SHOWN_BY_SUBJECT:
        panels += _by_subject(frame, metric)
    notes = [f"* {printed.OTHER_SUBJECTS_NOTE}" if comparable else printed.OTHER_SUBJECTS_NOTE]
    if first.continuous:
        thinned = any("thinned_test" in run.details for run in results.runs["channels"])
        notes = [THINNED] if thinned else []
    elif not comparable:
        figures = [[name, *(number(f, 1) for f in row)] for name, row in printed.CHANNELS.items()]
        header = ["Channels", *(f"{window} ms" for window in printed.CHANNEL_WINDOWS)]
        panels.append(Panel(f"{printed.OTHER_SUBJECTS}: mean accuracy (%)", header, figures))

    if not all(map(results.in_time, windows)):
        notes.append(f"† Too long for a decision within {results.deadline_ms:g} ms.")
    if len(sets) < 2 ** len(results.channels) - 1:
        notes.append(
            f"With {len(results.channels)} channels the sweep is a search, not exhaustive: it "
            "adds the channel that helps most on the training repetitions, one at a time."
        )
    everything = frame[frame["electrodes"] == len(results.channels)]
    by_window = everything.groupby("window", sort=False)[metric].mean()
    metrics = {f"all_{w}": round(score, measure.digits) for w, score in by_window.items()}
    return Table(tidy, panels, notes, metrics)


def _printed(members: tuple[str, ...], window: int) -> float | None:
    figures = THESIS_SETS.get(frozenset(members), ())
    return dict(zip(printed.CHANNEL_WINDOWS, figures, strict=False)).get(window)


def _by_subject(frame: pd.DataFrame, metric: str) -> Iterator[Panel]:
    measure = MEASURES[metric]
    frame = frame.assign(column=frame["channels"] + ", " + frame["window"].astype(str))
    for count, own in frame.groupby("electrodes"):
        names = own["channels"].unique().tolist()
        for first in range(0, len(names), SETS_IN_A_PANEL):
            shown = [own[own["channels"] == n] for n in names[first : first + SETS_IN_A_PANEL]]
            noun = "channels" if count > 1 else "channel"
            caption = f"{measure.label} with {count} {noun}, by subject"
            yield subject_panel(caption, wide(pd.concat(shown), "column", metric), measure=measure)


def best_channels(results: Results) -> Table:
    frame, metric, measure = validated_sweep(results), results.metric, results.measure
    parts, rows, metrics = [], [], {}
    for window, sweep in frame.groupby("window", sort=False):
        for size, sets in [*sweep.groupby("electrodes"), ("any", sweep)]:
            honest, flattering = best_of(sets, "validation"), best_of(sets, metric)
            parts += [
                picked.assign(electrodes=str(size), picked_on=name)
                for name, picked in (("training", honest), ("test", flattering))
            ]
            rows.append(
                [
                    *(results.window_label(window), str(size)),
                    *(honest["channels"].iloc[0], flattering["channels"].iloc[0]),
                    *measured(honest[metric], measure),
                    number(flattering[metric].mean(), measure.digits),
                ]
            )
        metrics[f"honest_{window}"] = round(honest[metric].mean(), measure.digits)
    header = ["Window", "Electrodes", "Picked on training", "Picked on test"]
    header += ["Honest", INTERVAL, "Optimistic"]
    columns = ["subject", "window", "electrodes", "picked_on", "channels", "recipe", metric]
    note = (
        "Both figures are test scores of one set for the whole cohort. The honest one belongs "
        "to the set that did best within the training repetitions; the optimistic one to the set "
        "that did best on the test rows themselves. Quote the honest one."
    )
    panel = Panel(f"Mean {measure.heading}", header, rows, labels=4)
    return Table(pd.concat(parts)[columns], [panel], [note], metrics)


def shapley_value(accuracy: Mapping[frozenset[str], float], channel: str, count: int) -> float:
    """The channel's gain, averaged over every order in which `count` channels could be added."""
    return sum(
        (accuracy[others | {channel}] - value) / (count * comb(count - 1, len(others)))
        for others, value in accuracy.items()
        if channel not in others
    )


def contributions(results: Results) -> Table:
    frame, metric, measure = sweep_frame(results), results.metric, results.measure
    window = frame["window"].iloc[0]
    runs = {
        run.subject: run
        for run in results.runs["channels"]
        if (run.condition["stage"], run.condition["window"]) == ("test", window)
    }
    everything, records = frozenset(results.channels), []
    for subject, own in frame[frame["window"] == window].groupby("subject", sort=False):
        scores = dict(zip(own["members"].map(frozenset), own[metric], strict=True))
        scores[frozenset()] = runs[subject].chance()
        exhaustive = len(scores) == 2 ** len(everything)
        records += [
            {
                "subject": subject,
                "channel": channel,
                "window": window,
                "recipe": own["recipe"].iloc[0],
                "alone": scores[frozenset([channel])],
                "loss_without": scores[everything] - scores.get(everything - {channel}, nan),
                "shapley": shapley_value(scores, channel, len(everything)) if exhaustive else nan,
            }
            for channel in results.channels
        ]
    tidy = pd.DataFrame(records)
    rows = [
        [channel, *measured(own["alone"], measure)]
        + [c for key in ("loss_without", "shapley") for c in measured(own[key], measure, False)]
        for channel, own in tidy.groupby("channel", sort=False)
    ]
    header = ["Channel", "Alone", INTERVAL, "Loss without it", INTERVAL, "Shapley", INTERVAL]
    note = (
        "The loss is how far the full set's score drops without the channel. The Shapley value is "
        "its gain averaged over all sets; these add up to the full set's lead over chance. Both "
        "need the exhaustive sweep."
    )
    caption = (
        f"Test {measure.heading} and its changes, at a window of {results.window_label(window)}"
    )
    return Table(tidy, [Panel(caption, header, rows)], [note])


TABLES = {
    "channels": Titled("Accuracy by channels and window", table, thesis="tables 7-1 to 7-5"),
    "best_channels": Titled("The best channels, picked honestly", best_channels),
    "contributions": Titled("What each electrode adds", contributions),
}
