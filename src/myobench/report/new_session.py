"""What putting the device on again costs, and what calibration gives back."""

from typing import Any

from myobench.experiments.wear import same_session
from myobench.report.figures.material import Material

GIVEN_BACK = {"unlabelled": "without labels", "labelled": "with them"}


def new_session(material: Material, recipe: str | None) -> dict[str, Any] | None:
    """Mean balanced accuracy by adaptation, for this recipe or else the last one listed."""
    if "wear" not in material.tables:
        return None
    tidy = material.tidy("wear")
    recipe = recipe if recipe in set(tidy["recipe"]) else tidy["recipe"].iloc[-1]
    own = tidy[(tidy["recipe"] == recipe) & (tidy["adaptation"] != "none")]
    if own.empty:
        return None
    protocol = own["protocol"].iloc[0]
    own = tidy[(tidy["recipe"] == recipe) & (tidy["protocol"] == protocol)]
    means = own.groupby("adaptation", sort=False)["balanced_accuracy"].mean().to_dict()
    means["same_session"] = same_session(material.results).get((protocol, recipe))
    figures = {key: round(float(mean), 2) for key, mean in means.items() if mean is not None}
    return {"protocol": protocol, "recipe": recipe, **figures}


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
    return f"{said}. Calibration on one second of each movement gives {back}."
