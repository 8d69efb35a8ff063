"""`myobench train`: fit one recipe on one subject of a study, and save the model."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from myobench.export.model import Model

MOST_WARNINGS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("dataset", metavar="DATASET", help="a data set of params.yaml")
    add("--recipe", required=True, metavar="R", help="a recipe of params.yaml")
    add("--subject", metavar="S", help="needed if the data set has several")
    add("-o", "--output", required=True, type=Path, metavar="MODEL", help="the file to write")
    add(
        "--hold-out",
        nargs="?",
        const="",
        metavar="LIST",
        help="test on these repetitions (such as 3,11-20), or sessions where there are several, "
        "and train on the rest; without a list, use the protocol's first split",
    )
    add = parser.add_argument_group("the row of a table").add_argument
    add("--protocol", metavar="NAME", help="its windows (default: the first with sliding windows)")
    add("--channels", metavar="A+B", help="(default: all)")
    add("--window", type=int, metavar="N", help="samples in a window (default: the protocol's)")
    add("--step", type=int, metavar="N", help="samples between windows (default: the protocol's)")
    add("--centred", action="store_true", help="train on one window a repetition, as the thesis")


def main(arguments: argparse.Namespace) -> None:
    from myobench.datasets.ingest import remarks_of
    from myobench.export.model_file import check_target, save_model
    from myobench.export.subjects import load_subject
    from myobench.export.training import Choices, check_request, train_model
    from myobench.parameters.loading import load_params

    choices = Choices(**{key: getattr(arguments, key) for key in Choices.__annotations__})
    params = load_params()
    check_request(params, arguments.dataset, arguments.recipe, choices)
    check_target(arguments.output)
    subject = load_subject(params, arguments.dataset, arguments.subject)
    warnings = [f"{remark.file}: {remark.detail}" for remark in remarks_of(subject.recordings)]
    if len(warnings) > MOST_WARNINGS:
        warnings[MOST_WARNINGS:] = [f"and {len(warnings) - MOST_WARNINGS} more"]
    model = train_model(params, subject, arguments.recipe, choices).model
    movements = dict.fromkeys(subject.recordings["movement"].values.tolist())
    if unknown := [name for name in movements if name not in model.classes]:
        warnings.append(f"no training window holds {', '.join(unknown)}, so it is never decided")
    save_model(model, arguments.output)
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
    print(f"{arguments.output}: {describe(model)}")


def describe(model: "Model") -> str:
    origin, signal = model.origin, model.signal
    window_ms = 1000 * model.window / signal.rate
    late = f"; OVER the deadline of {origin.deadline_ms:g} ms" * (window_ms >= origin.deadline_ms)
    score = "nothing; --hold-out measures the accuracy"
    if origin.accuracy is not None:
        score = f"{origin.test_windows} windows, {origin.held_out}: {origin.accuracy:.2f} % right"
        score += " before post-processing" * any(dict(model.postprocess).values())
    lines = {
        "channels": f"{', '.join(signal.channels)} at {signal.rate:g} Hz",
        "movements": ", ".join(model.classes),
        "window": f"{model.window} samples ({window_ms:g} ms), every {model.step}{late}",
        "trained on": f"{origin.windows} windows, {origin.trained_on}",
        "tested on": score,
    }
    title = f"{origin.recipe} for {origin.subject} of {origin.dataset}"
    title += " (simulated data, which supports no claim about accuracy)" * origin.simulated
    return "\n".join([title, *(f"  {key:<11} {text}" for key, text in lines.items())])
