"""`myobench calibrate`: fit a saved model to how the electrodes lie today."""

import argparse
import sys
from pathlib import Path

from myobench.cli.reading import add_read_arguments, read_options
from myobench.errors import MyobenchError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL", help="a file that `myobench train` wrote")
    add(
        "--captures",
        required=True,
        type=Path,
        metavar="PATH",
        help="a capture, or a folder of them, with a second of each movement or with the targets",
    )
    add("--pattern", help="the files' paths in that folder; with {movement}, labels are used")
    add("--events", type=Path, metavar="FILE", help="a table of labelled times, for one capture")
    add("--ring", action="store_true", help="the electrodes form a ring (default: as in training)")
    add("-o", "--output", required=True, type=Path, metavar="NEW", help="the model file to write")
    add_read_arguments(parser)


def main(arguments: argparse.Namespace) -> None:
    from myobench.saved.calibrating import calibrate
    from myobench.saved.model_file import check_target, load_model, save_model
    from myobench.saved.summary import describe

    model, options, output = load_model(arguments.model), read_options(arguments), arguments.output
    if output.exists() and output.samefile(arguments.model):
        raise MyobenchError(f"{output} is the model to calibrate. Give -o another name.")
    check_target(output)
    calibrated, warnings = calibrate(
        model,
        arguments.captures,
        options,
        arguments.pattern,
        arguments.events,
        arguments.ring or None,
    )
    save_model(calibrated, output)
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
    print(f"{output}: {describe(calibrated)}")
