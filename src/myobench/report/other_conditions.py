"""What the answer says of conditions other than those of its score."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from myobench.evaluation.measures import MEASURES
from myobench.experiments.headline import matching
from myobench.experiments.transfer import by_kind, transfer_metric
from myobench.report.figures.material import Material
from myobench.report.wording import listed

Entry = dict[str, Any]  # figures, and a `message` that words them

CONDITIONS = ("use", "transfer", "sensors", "lead")  # tables, and keys of the answer
DOINGS = {
    "balanced_accuracy": "has {:.1f}% balanced accuracy",
    "moving": "moves {:.0f}% of the time when it should not",
    "false_per_minute": "gives {:.1f} false commands a minute",
}
USE_SCORES = ["kept", *DOINGS]
OCCASIONS = {
    "untrained": "During movements that it was not trained on",
    "daily_life": "During background activity",
    "daily_life_background": "During background activity, with some of it as training data",
    "continuous": "Through whole captures",
}
# The recordings of daily are not from the arms that the models were trained on.
OTHER_ARMS = " That activity is other people's, which may make it easier to reject."
INPUTS = {"emg": "the EMG alone", "motion": "the motion sensors alone", "imu": "the IMU alone"}
LEAD_LOSS = 0.05  # of R²


def featured(material: Material, tidy: pd.DataFrame) -> pd.DataFrame:
    """The rows of the advised recipe, or else of the last one listed."""
    advised = material.headline and material.headline.advised.condition.get("recipe")
    recipe = advised if advised in set(tidy["recipe"]) else tidy["recipe"].iloc[-1]
    return tidy[tidy["recipe"] == recipe]


def other_conditions(material: Material) -> dict[str, list[Entry]]:
    """The answer's keys for those of these tables that were made."""
    makers = dict(zip(CONDITIONS, (_use, _transfer, _sensors, _lead), strict=True))
    made = {key: list(make(material)) for key, make in makers.items() if key in material.tables}
    return {key: entries for key, entries in made.items() if entries}


def _transfer(material: Material) -> Iterator[Entry]:
    tidy = featured(material, material.tidy("transfer"))
    metric, recipe = transfer_metric(tidy), tidy["recipe"].iloc[0]
    for factor, cells in tidy.groupby("factor", sort=False):
        kinds = by_kind(cells)
        means = kinds.assign(cost=kinds["same"] - kinds["other"]).mean().dropna()
        change = {"factor": factor, "recipe": recipe, "metric": metric}
        change |= means.round(MEASURES[metric].digits).to_dict()
        yield change | {"message": _say_transfer(change)}


def _say_transfer(change: Mapping[str, Any]) -> str:
    measure, factor = MEASURES[change["metric"]], change["factor"]
    has = f"With all electrodes, the {measure.name} of “{change['recipe']}” is"
    if "cost" not in change or "all" not in change:
        return (
            f"{has} {measure.say(change['other'])} when the {factor} changes after training. To "
            f"see what the change costs, record each movement twice for each {factor}."
        )
    cost = f"costs {measure.gap(change['cost'])}" if change["cost"] > 0 else "costs nothing"
    return (
        f"A change of {factor} {cost}. {has} {measure.say(change['same'])} for the {factor} that "
        f"it was trained on, and {measure.say(change['other'])} for another. Training on all of "
        f"them gives {measure.say(change['all'])}."
    )


def _use(material: Material) -> Iterator[Entry]:
    """For each protocol, with all its inputs: one recipe without a guard, and one with it."""
    for protocol, own in material.tidy("use").groupby("protocol", sort=False):
        own, runs = own[own["inputs"] == own["inputs"].iloc[-1]], material.runs["use"]
        every = list(material.results.channels)
        channels = matching(runs, protocol=protocol)[0].details.get("channels", every)
        entry: Entry = {"protocol": protocol, "inputs": own["inputs"].iloc[0], "channels": channels}
        for guard, rows in own.groupby("guard"):
            rows = featured(material, rows)
            means = rows[USE_SCORES].astype(float).mean().dropna().round(2).to_dict()
            if means.keys() - {"kept"}:
                key = "with_guard" if guard else "without_guard"
                entry[key] = {"recipe": rows["recipe"].iloc[0], **means}
        if entry.keys() & {"with_guard", "without_guard"}:
            borrowed = OTHER_ARMS if material.dataset.get("public") == "daily" else ""
            yield entry | {"message": _say_use(entry, len(channels) < len(every)) + borrowed}


def _say_use(entry: Mapping[str, Any], narrowed: bool) -> str:
    def does(scores: Mapping[str, Any]) -> str:
        return listed(words.format(scores[key]) for key, words in DOINGS.items() if key in scores)

    bare, guarded = entry.get("without_guard"), entry.get("with_guard")
    occasion = OCCASIONS.get(entry["protocol"], f"In the test {entry['protocol']}")
    first = bare or entry["with_guard"]
    reading = "the advised electrodes" if narrowed else "all electrodes"
    reading = reading if entry["inputs"] == "emg" else f"the inputs {entry['inputs']}"
    text = f"{occasion}, “{first['recipe']}” on {reading} {does(first)}."
    if bare and guarded:
        text += f" With the guard it {does(guarded)}."
    if guarded and "kept" in guarded:
        text += f" The guard keeps {guarded['kept']:.0f}% of meant movement"
        text += f", against {bare['kept']:.0f}% without it." if bare and "kept" in bare else "."
    return text


def _sensors(material: Material) -> Iterator[Entry]:
    tidy = featured(material, material.tidy("sensors"))
    metric, recipe = transfer_metric(tidy), tidy["recipe"].iloc[0]
    measure, means = MEASURES[metric], tidy.groupby("inputs", sort=False)[metric].mean()
    *alone, both = means.index
    scores = [f"{measure.say(means[n])} with {INPUTS.get(n, f'{n} alone')}" for n in alone]
    message = (
        f"The {measure.name} of “{recipe}” is {', '.join(scores)}, and "
        f"{measure.say(means[both])} with both."
    )
    if others := [name for name in alone if name != "emg"]:
        gain = means[both] - means[others].max()
        message += f" The muscles add {measure.gap(gain) if gain > 0 else 'nothing'}."
    figures = means.round(measure.digits).to_dict()
    yield {"recipe": recipe, "metric": metric, "scores": figures, "message": message}


def _lead(material: Material) -> Iterator[Entry]:
    means = material.tidy("lead").pivot_table("r2", "subject", "ahead_ms").mean().dropna()
    if len(means) < 2:
        return
    measure, (nearest, *_, furthest) = MEASURES["r2"], means.index
    reach = float(means.index[(means >= means[nearest] - LEAD_LOSS).cummin()][-1])
    message = (
        f"Predicting the target {furthest:g} ms ahead gives an R² of "
        f"{measure.say(means[furthest])}, against {measure.say(means[nearest])} at {nearest:g} ms."
    )
    if nearest < reach < furthest:
        message += f" Up to {reach:g} ms ahead, less than {LEAD_LOSS} is lost."
    scores = {f"{ahead:g}": round(score, measure.digits) for ahead, score in means.items()}
    yield {"ahead_ms": reach, "scores": scores, "message": message}
