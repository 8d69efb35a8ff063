"""What is left when the device is put on again, and what does calibration give back?"""

from collections.abc import Iterator

import pandas as pd

from myobench.experiments.common.design import Design, Study
from myobench.experiments.common.paired import METHOD, Family, paired_panels
from myobench.experiments.common.settings import ExperimentSettings, Recipes
from myobench.experiments.common.summary import summary
from myobench.experiments.common.table import (
    Panel,
    Results,
    Table,
    Titled,
    number,
    subject_panel,
    wide,
)
from myobench.experiments.common.wear_protocol import (
    MEASURES,
    over_folds,
    scores,
    wear_design,
    wear_protocols,
)

KEYS = ["protocol", "recipe", "adaptation"]
PAIRS = [("unlabelled", "none"), ("labelled", "none"), ("labelled", "retrained")]
HARM = 5  # points of balanced accuracy that calibration should never cost a session
ADAPTATIONS = (
    "Adaptation none uses the training part; unlabelled adds the calibration signal without its "
    "labels; retrained uses the calibration part alone; labelled uses both parts. Balanced "
    "accuracy is the mean of the movements' recalls. False activations are rest windows taken for "
    "a movement."
)
# The method's settings were chosen on these, so the other subjects' means are given apart.
DEVELOPED_ON = {
    "ciil_shift": [f"subject{number}" for number in range(10)],
    "kanoga_days": ["sub1", "sub2"],
    "kanoga_users": [f"sub{number}" for number in range(1, 13)],
}


class Settings(ExperimentSettings):
    recipes: Recipes = ["hudgins_lda", "thesis_scaled", "recommended"]


def design(study: Study) -> Design:
    recipes = study.params.experiments.wear.recipes
    return wear_design(study, wear_protocols(study), recipes, "myobench.adaptation.runners:wear")


def _families(tidy: pd.DataFrame, guarded: set[str]) -> Iterator[Family]:
    for protocol, own in tidy.groupby("protocol", sort=False):
        named = own.assign(name=own["recipe"] + ", " + own["adaptation"])
        grid, recipes = wide(named, "name", "balanced_accuracy"), own["recipe"].unique()
        pairs = [(f"{r}, {first}", f"{r}, {second}") for r in recipes for first, second in PAIRS]
        *others, last = [recipe for recipe in recipes if recipe not in guarded] or recipes
        pairs += [(f"{last}, none", f"{recipe}, none") for recipe in others]
        yield f"paired tests on {protocol}", grid, [p for p in pairs if set(p) <= set(grid)]


def same_session(results: Results) -> pd.Series:
    """By protocol and recipe: the mean within the training session, where it has repetitions."""
    frame = results.frame("wear", "same_session").dropna(subset="same_session")
    by_subject = frame.groupby(["protocol", "recipe", "subject"], sort=False)[
        "same_session"
    ].first()
    return by_subject.astype(float).groupby(["protocol", "recipe"], sort=False).mean()


def guarded_recipes(results: Results) -> set[str]:
    """The recipes whose scores include a guard's rejections."""
    runs = results.runs["wear"]
    return {str(run.condition["recipe"]) for run in runs if run.details.get("guarded")}


def session_changes(results: Results) -> pd.DataFrame:
    """For each calibration of a test session, the `change` in balanced accuracy from `none`."""
    keys, frame = ["protocol", "recipe", "subject", "session"], scores(results, "wear")
    before = frame[frame["adaptation"] == "none"].groupby(keys)["balanced_accuracy"].mean()
    after = frame[frame["adaptation"].isin(["unlabelled", "labelled"])]
    after = after.join(before.rename("none"), on=keys)
    return after.assign(change=after["balanced_accuracy"] - after["none"])


def _harm(changes: pd.DataFrame) -> Panel:
    header = ["Protocol", "Recipe", "Adaptation", "Sessions", f"Lost over {HARM}", "Worst change"]
    rows = [
        [*map(str, (*keys, len(change), (change < -HARM).sum())), number(change.min())]
        for keys, change in changes.groupby(KEYS, sort=False)["change"]
    ]
    return Panel("Single sessions against no adaptation (points)", header, rows, len(KEYS))


def table(results: Results) -> Table:
    tidy = over_folds(scores(results, "wear"), *KEYS)
    panel, metrics = summary("Mean over subjects (%)", tidy, KEYS, MEASURES)
    panels, notes = [panel], [ADAPTATIONS, METHOD]
    developed = DEVELOPED_ON.get(results.public or "", [])
    if developed and len(others := tidy[~tidy["subject"].isin(developed)]):
        caption = "Mean over the subjects that adaptation was not developed on (%)"
        panel, metrics["other_subjects"] = summary(caption, others, KEYS, MEASURES)
        panels.append(panel)
        notes.append(f"Adaptation was developed on {', '.join(developed)}.")
    if len(within := same_session(results)):
        listed = ", ".join(f"{recipe} {number(value)}" for (_, recipe), value in within.items())
        notes.append(
            "Within the training session, where the first half of its repetitions trains, "
            f"balanced accuracy is: {listed}."
        )
    guarded = guarded_recipes(results)
    if guarded:
        notes.append(f"With {', '.join(sorted(guarded))}, a rejected window counts as rest.")
    tried = [run.details["kept"] for run in results.runs["wear"] if "kept" in run.details]
    if any(tried):
        notes.append(
            f"In {sum(tried)} of {len(tried)} calibrations the old model was kept, since a new one "
            "was not shown to be at least as good."
        )
    if len(changes := session_changes(results)):
        panels.append(_harm(changes))
    panels += paired_panels(_families(tidy, guarded))[1]
    for (protocol, recipe), own in tidy.groupby(KEYS[:2], sort=False):
        grid = wide(own, "adaptation", "balanced_accuracy")
        panels.append(subject_panel(f"Balanced accuracy (%) of {recipe} on {protocol}", grid))
    return Table(tidy, panels, notes, metrics)


TABLES = {"wear": Titled("When the device is put on again", table)}
