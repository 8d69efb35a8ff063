"""What the experiments on post-processed streams of decisions share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from myobench.config.arms import Arm
from myobench.config.describe import describe_postprocess
from myobench.config.recipes import Automaton, Postprocess
from myobench.evaluation.control import active_error, instability, rejection_rate
from myobench.evaluation.runs import Run
from myobench.evaluation.use_scores import Decisions
from myobench.experiments.common.design import Study


def say_variants(variants: Mapping[str, Postprocess]) -> str:
    listed = "; ".join(f"{name}: {describe_postprocess(each)}" for name, each in variants.items())
    return f"Post-processing. {listed}."


def say_automaton(arm: Arm) -> str:
    steps = Postprocess(automaton=arm.recipe.postprocess.automaton or Automaton())
    return f"After the classifier: {describe_postprocess(steps)}."


def stream_options(study: Study, variants: Mapping[str, Postprocess]) -> dict[str, Any]:
    dumped = {name: steps.model_dump() for name, steps in variants.items()}
    return {"variants": dumped, **study.dataset.model_dump(include={"rest", "transitions"})}


def stretches_of(run: Run) -> list[tuple[np.ndarray, np.ndarray]]:
    cuts = np.cumsum(run.details["stretches"])[:-1]
    return list(zip(np.split(run.truth, cuts), np.split(run.predicted, cuts), strict=True))


def rest_of(run: Run) -> int | None:
    return run.classes.index(run.details["rest"]) if run.details["rest"] in run.classes else None


def control_measures(run: Run) -> dict[str, float]:
    stretches = stretches_of(run)
    decided = [np.count_nonzero(decisions >= 0) for _, decisions in stretches]
    changes = np.dot([instability(*stretch) for stretch in stretches], decided)
    return {
        "active_error": active_error(run.truth, run.predicted, rest_of(run)),
        "instability": float(changes) / max(1, int(np.sum(decided))),
        "rejection_rate": rejection_rate(run.predicted),
    }


def use_scores(run: Run) -> dict[str, float]:
    """The scores of a run of `use`, by the kind of test that its details name."""
    timing = run.details["step_ms"], run.details["overlap_ms"]
    decisions = Decisions(run.truth, run.predicted, run.details["stretches"], rest_of(run), *timing)
    return getattr(decisions, run.details["test"])()
