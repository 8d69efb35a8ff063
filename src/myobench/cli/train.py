"""`myobench train`: fit one recipe on one subject of a study, and save the model."""

import argparse
import sys
from pathlib import Path

from myobench.errors import MyobenchError
from myobench.saved.summary import describe

MOST_WARNINGS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("dataset", nargs="?", metavar="DATASET", help="needed if params.yaml has several")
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
    from myobench.parameters.loading import load_params
    from myobench.saved.model_file import check_target, save_model
    from myobench.saved.subjects import load_subject
    from myobench.saved.training import Choices, check_request, train_model

    choices = Choices(**{key: getattr(arguments, key) for key in Choices.__annotations__})
    params = load_params()
    if arguments.dataset is None and len(params.datasets) > 1:
        raise MyobenchError(f"name a data set: {', '.join(params.datasets)}.")
    dataset = arguments.dataset or next(iter(params.datasets))
    check_request(params, dataset, arguments.recipe, choices)
    check_target(arguments.output)
    subject = load_subject(params, dataset, arguments.subject)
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
