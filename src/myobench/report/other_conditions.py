"""What the answer says of conditions other than those of its score."""

from collections.abc import Mapping
from typing import Any

from myobench.evaluation.measures import MEASURES
from myobench.experiments.transfer import by_kind, transfer_metric
from myobench.report.figures.material import Material


def transfer(material: Material, recipe: str | None) -> list[dict[str, Any]]:
    """For each factor, the means of `transfer` for this recipe, or else for the last one listed."""
    if "transfer" not in material.tables:
        return []
    tidy = material.tidy("transfer")
    recipe = recipe if recipe in set(tidy["recipe"]) else tidy["recipe"].iloc[-1]
    metric, changes = transfer_metric(tidy), []
    for factor, cells in tidy[tidy["recipe"] == recipe].groupby("factor", sort=False):
        kinds = by_kind(cells)
        means = kinds.assign(cost=kinds["same"] - kinds["other"]).mean().dropna()
        figures = means.round(MEASURES[metric].digits).to_dict()
        changes.append({"factor": factor, "recipe": recipe, "metric": metric, **figures})
    return changes


def transfer_in_words(change: Mapping[str, Any]) -> str:
    """What a change of level costs."""
    measure, factor = MEASURES[change["metric"]], change["factor"]
    has = f"With all electrodes, the {measure.name} of “{change['recipe']}” is"
    if "cost" not in change:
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
