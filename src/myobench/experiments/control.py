"""What do a majority vote and the rejection of unsure decisions change?"""

import pandas as pd
from pydantic import PositiveInt

from myobench.config.recipes import Postprocess
from myobench.experiments.common.design import Design, Study
from myobench.experiments.common.recipe_comparison import grouped, say_cut_splits
from myobench.experiments.common.settings import ExperimentSettings, Recipes, Variants
from myobench.experiments.common.streams import (
    control_measures,
    rest_of,
    say_variants,
    stream_options,
)
from myobench.experiments.common.summary import summary
from myobench.experiments.common.table import Results, Table, Titled, over_trials

KEYS = ["recipe", "postprocess"]
CONTROL = {
    "accuracy": "Accuracy",
    "active_error": "Active error",
    "instability": "Instability",
    "rejection_rate": "Rejection rate",
}


class Settings(ExperimentSettings):
    recipes: Recipes = ["hudgins_lda", "recommended"]
    variants: Variants = {
        "plain": Postprocess(),
        "vote": Postprocess(vote=5),
        "rejection": Postprocess(reject_below=0.9),
        "both": Postprocess(reject_below=0.9, vote=5),
    }
    max_splits: PositiveInt | None = None


def design(study: Study) -> Design:
    settings: Settings = study.params.experiments.control
    protocol = study.sliding_protocol
    arms = [study.protocol_arm(protocol, name, settings.max_splits) for name in settings.recipes]
    parts = grouped(
        arms,
        runner="myobench.experiments.control_runner:postprocessed",
        options=stream_options(study, settings.variants),
    )
    return study.design(parts, say_variants(settings.variants), *say_cut_splits(study, arms))


def table(results: Results) -> Table:
    runs = results.runs["control"]
    frame = results.frame("control").join(pd.DataFrame(map(control_measures, runs)))
    tidy = over_trials(frame, "protocol", *KEYS)
    panel, metrics = summary("Mean over subjects (%)", tidy, KEYS, CONTROL)
    rest = next((run.details["rest"] for run in runs if rest_of(run) is not None), None)
    note = (
        "Post-processing is causal and starts afresh in each test repetition, so no change of "
        "movement shows its delay here. Accuracy counts a rejection as wrong. Active error is the "
        "share of wrong ones among the decisions that are "
        + (
            f"neither {rest} nor rejected"
            if rest
            else "not rejected (no movement is marked as rest)"
        )
        + ". Instability counts needless changes of decision, per decision that is not rejected."
    )
    return Table(tidy, [panel], [note], metrics)


TABLES = {"control": Titled("Majority vote and rejection", table)}
