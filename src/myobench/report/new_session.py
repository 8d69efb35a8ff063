"""What putting the device on again costs, and what calibration gives back."""

from typing import Any

from myobench.experiments.wear import HARM, guarded_recipes, same_session, session_changes
from myobench.report.figures.material import Material

GIVEN_BACK = {"unlabelled": "without labels", "labelled": "with them"}
MEAN_HARM = 1  # points of balanced accuracy


def new_session(material: Material, recipe: str | None) -> dict[str, Any] | None:
    """Mean balanced accuracy by adaptation, for this recipe or else the last one listed."""
    if "wear" not in material.tables:
        return None
    tidy = material.tidy("wear")
    if recipe not in (listed := list(tidy["recipe"])):
        guarded = guarded_recipes(material.results)
        recipe = ([each for each in listed if each not in guarded] or listed)[-1]
    own = tidy[(tidy["recipe"] == recipe) & (tidy["adaptation"] != "none")]
    if own.empty:
        return None
    protocol = own["protocol"].iloc[0]
    own = tidy[(tidy["recipe"] == recipe) & (tidy["protocol"] == protocol)]
    means = own.groupby("adaptation", sort=False)["balanced_accuracy"].mean().to_dict()
    means["same_session"] = same_session(material.results).get((protocol, recipe))
    figures = {key: round(float(mean), 2) for key, mean in means.items() if mean is not None}
    worn = {"protocol": protocol, "recipe": recipe, **figures}
    changes = session_changes(material.results)
    changes = changes[(changes["recipe"] == recipe) & (changes["protocol"] == protocol)]
    harmful = {  # a large loss in one session is borne only for as large a gain on average
        adaptation: {"mean": round(change.mean(), 2), "worst": round(change.min(), 2)}
        for adaptation, change in changes.groupby("adaptation", sort=False)["change"]
        if change.mean() < -MEAN_HARM or (change.min() < -HARM and change.mean() < HARM)
    }
    return worn | ({"advised_against": harmful} if harmful else {})


def new_session_in_words(worn: dict[str, Any]) -> str:
    new = "a new session" if "unlabelled" in worn else "a new user"
    said = f"With {new}, “{worn['recipe']}” on all electrodes has {worn['none']:.1f}% balanced"
    said += " accuracy"
    if "same_session" in worn:
        cost = worn["same_session"] - worn["none"]
        said += (
            f", {abs(cost):.1f} points {'below' if cost >= 0 else 'above'} the first session's own"
        )
    back = ", and ".join(
        f"{worn[key]:.1f}% {how}" for key, how in GIVEN_BACK.items() if key in worn
    )
    back = back if "unlabelled" in worn else back.replace("them", "labels")
    said += f". Calibration on one second of each movement gives {back}."
    for adaptation, change in worn.get("advised_against", {}).items():
        how = "with" if adaptation == "labelled" else "without"
        said += (
            f" Do not calibrate {how} labels on such captures: it does harm, changing the score by "
            f"{change['mean']:+.1f} points on average and {change['worst']:+.1f} in the worst "
            "session."
        )
    return said
