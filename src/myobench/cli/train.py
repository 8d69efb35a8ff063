"""`myobench train`: fit one recipe on a study's subjects, and save the model."""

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
    add(
        "--subject",
        action="append",
        metavar="S",
        help="needed if the data set has several; a list such as s1,s2, or `all`, pools them",
    )
    add("-o", "--output", required=True, type=Path, metavar="MODEL", help="the file to write")
    add(
        "--hold-out",
        nargs="?",
        const="",
        metavar="LIST",
        help="test on these repetitions (such as 3,11-20), or sessions where there are several, "
        "and train on the rest; without a list, use the protocol's first split",
    )
    add(
        "--background",
        type=Path,
        metavar="PATH",
        help="a file or a folder of captures in which nothing should move, for a recipe's guard",
    )
    add("--inputs", metavar="KINDS", help="such as emg or emg,motion (default: the data set's)")
    add(
        "--dead-band",
        type=float,
        metavar="X",
        help="for a continuous target: values nearer to 0 than this, in its unit, become 0",
    )
    add = parser.add_argument_group("the row of a table").add_argument
    add("--protocol", metavar="NAME", help="its windows (default: the first with sliding windows)")
    add("--channels", metavar="A+B", help="(default: all)")
    add("--window", type=int, metavar="N", help="samples in a window (default: the protocol's)")
    add("--step", type=int, metavar="N", help="samples between windows (default: the protocol's)")
    add("--centred", action="store_true", help="train on one window a repetition, as the thesis")


def main(arguments: argparse.Namespace) -> None:
    from myobench.datasets.ingest import remarks_of
    from myobench.datasets.loading import folder_of, subject_names
    from myobench.parameters.loading import load_params
    from myobench.readers.options import ReadOptions
    from myobench.saved.background import read_background
    from myobench.saved.model_file import check_target, save_model
    from myobench.saved.subjects import chosen_subjects, load_subject
    from myobench.saved.training import Choices, check_request, train_model, untrained_warnings

    choices = Choices(**{key: getattr(arguments, key) for key in Choices.__annotations__})
    params, path = load_params(), arguments.background
    if arguments.dataset is None and len(params.datasets) > 1:
        raise MyobenchError(f"name a data set: {', '.join(params.datasets)}.", option="dataset")
    dataset = arguments.dataset or next(iter(params.datasets))
    check_request(params, dataset, arguments.recipe, choices, background=path is not None)
    check_target(arguments.output)
    settings, background = params.datasets[dataset], {}
    if path is not None:
        options = settings.captures.read if settings.captures else ReadOptions()
        background = read_background(path.expanduser(), options, settings.rate)
    known = subject_names(settings, folder_of(settings, dataset, Path()))
    names = chosen_subjects(arguments.subject, known, dataset, settings.exclude_subjects)
    subjects = [load_subject(params, dataset, name) for name in names]
    remarks = [remark for subject in subjects for remark in remarks_of(subject.recordings)]
    warnings = [f"{remark.file}: {remark.detail}" for remark in remarks]
    warnings += [f"{name}: {text}" for name, each in background.items() for text in each.warnings]
    if len(warnings) > MOST_WARNINGS:
        warnings[MOST_WARNINGS:] = [f"and {len(warnings) - MOST_WARNINGS} more"]
    model = train_model(params, subjects, arguments.recipe, choices, background=background).model
    save_model(model, arguments.output)
    for warning in warnings + untrained_warnings(model, subjects):
        print(f"warning: {warning}", file=sys.stderr)
    print(f"{arguments.output}: {describe(model)}")
